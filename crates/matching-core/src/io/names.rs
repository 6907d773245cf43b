//! Node names, and which of them are the same.

use std::borrow::Cow;
use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

/// Numbers node names in the order they are met, and keeps the first spelling of each.
#[derive(Debug, Default)]
pub(super) struct Names {
    pub list: Vec<String>,
    index: HashMap<String, usize>,
}

/// An accent may be part of its letter or follow it, and no reader can tell which.
fn key(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { name.into() } else { name.nfc().collect() }
}

impl Names {
    pub fn number(&mut self, name: &str) -> usize {
        self.find(name).unwrap_or_else(|| {
            self.index.insert(key(name).into_owned(), self.list.len());
            self.list.push(name.to_owned());
            self.list.len() - 1
        })
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.index.get(&*key(name)).copied()
    }

    /// A warning about the first two names that may be one node typed in two ways.
    pub fn look_alikes(&self) -> Option<String> {
        let mut seen = HashMap::new();
        let mut lettered = self.list.iter().filter(|name| name.contains(char::is_alphabetic));
        lettered.find_map(|name| {
            let other = seen.insert(name.to_lowercase(), name)?;
            Some(format!("{other:?} and {name:?} differ only in case, and were read as two nodes"))
        })
    }
}
