//! Results go to standard output or a file, and everything else to standard error.

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use fw_decomp::report::text::printable;

use crate::failure::Failure;

/// Every file that the flags name for output, noted as they are parsed.
static OUTPUTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Output")]
pub struct Destination {
    /// Write to this file, atomically, instead of standard output
    #[arg(long, short, value_name = "FILE", value_parser = writable)]
    pub output: Option<PathBuf>,
}

/// Refuses a path in a missing folder before a long run, not after it.
pub fn writable(text: &str) -> Result<PathBuf, String> {
    let path = PathBuf::from(text);
    match path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        Some(folder) => Err(format!("the folder {} does not exist", folder.display())),
        None if path.is_dir() => Err("it is a folder".into()),
        None => {
            OUTPUTS.lock().unwrap_or_else(PoisonError::into_inner).push(path.clone());
            Ok(path)
        }
    }
}

/// Whether any flag names this file for output, under whatever name.
pub fn is_output(path: &Path) -> bool {
    let Ok(own) = path.canonicalize() else { return false };
    let outputs = OUTPUTS.lock().unwrap_or_else(PoisonError::into_inner);
    own.is_file()
        && outputs.iter().any(|output| output.canonicalize().is_ok_and(|output| output == own))
}

impl Destination {
    pub fn write(&self, content: &str) -> Result<(), Failure> {
        match self.output.as_deref().filter(|path| *path != Path::new("-")) {
            // If the file cannot be written, the result is at least not lost.
            Some(path) => save(path, content).or_else(|failure| print(content).and(Err(failure))),
            None => print(content),
        }
    }
}

pub fn save(path: &Path, content: &str) -> Result<(), Failure> {
    fw_decomp::io::write_atomically(path, content.as_bytes()).map_err(Failure::component)
}

/// A reader that has gone away, as `head` does, is not a failure.
pub fn print(content: &str) -> Result<(), Failure> {
    let mut out = std::io::stdout().lock();
    match out.write_all(content.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::component(format!("standard output: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn tell(message: impl Display) {
    // There is nowhere left to report that this failed.
    let _ = writeln!(std::io::stderr(), "{}", printable(&message.to_string()));
}
