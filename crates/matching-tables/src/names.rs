//! Names, and which of them are the same.

use std::borrow::Cow;
use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

/// Numbers names in the order in which they are met, and keeps the first spelling of each. Names that
/// differ only in how an accent is composed, or in the kind and number of their spaces, are one.
#[derive(Debug, Default)]
pub struct Names {
    pub(crate) list: Vec<String>,
    index: HashMap<String, usize>,
    /// The first name that was met in a second spelling, and that spelling.
    respelled: Option<(usize, String)>,
}

/// What is left of a name without the differences that no reader can see: how an accent is composed,
/// and the kind and number of spaces. A column of floats also writes node 1 as `1.0`.
pub(crate) fn key(name: &str) -> Cow<'_, str> {
    if let Some(number) = name.strip_suffix(".0").filter(|number| number.parse::<u64>().is_ok()) {
        return number.into();
    }
    if name.is_ascii() && !name.contains("  ") && !name.contains(['\t', '\n']) {
        return name.into();
    }
    let seen: String =
        name.nfc().filter(|c| !matches!(c, '\u{200b}' | '\u{feff}' | '\u{ad}')).collect();
    Vec::from_iter(seen.split_whitespace()).join(" ").into()
}

impl Names {
    /// The names, by number.
    pub fn list(&self) -> &[String] {
        &self.list
    }

    /// A name's number, which is the next one if the name is new.
    pub fn number(&mut self, name: &str) -> usize {
        let Some(number) = self.find(name) else {
            self.index.insert(key(name).into_owned(), self.list.len());
            self.list.push(name.to_owned());
            return self.list.len() - 1;
        };
        if self.respelled.is_none() && self.list[number] != name {
            self.respelled = Some((number, name.to_owned()));
        }
        number
    }

    /// A name's number, if it has been met.
    pub fn find(&self, name: &str) -> Option<usize> {
        self.index.get(&*key(name)).copied()
    }

    /// Notes on the first names that were taken as one, and on the first that perhaps should be.
    pub fn notes(&self) -> impl Iterator<Item = String> {
        let joined = self.respelled.as_ref().map(|(number, other)| {
            format!("{:?} and {other:?} were read as one name", self.list[*number])
        });
        joined.into_iter().chain(self.look_alikes())
    }

    fn look_alikes(&self) -> Option<String> {
        let mut seen = HashMap::new();
        let mut lettered = self.list.iter().filter(|name| name.contains(char::is_alphabetic));
        lettered.find_map(|name| {
            let plain = String::from_iter(name.nfkc()).to_lowercase();
            let other = seen.insert(plain.trim_end_matches(['.', ',']).to_owned(), name)?;
            Some(format!(
                "{other:?} and {name:?} differ only in case or spelling, and were read as two names"
            ))
        })
    }
}
