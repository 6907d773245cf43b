//! Files: demands in, schedules in and out, and checkpoints.
//!
//! ```
//! use fw_decomp::Decomposer;
//! use fw_decomp::io::{Reader, ScheduleFile};
//!
//! let demand = Reader::new().read_demand("a,b,0.5\nb,c,0.25\n".as_bytes())?.value;
//! let schedule = Decomposer::new().run(&demand)?;
//! let json = ScheduleFile::new(&demand, &schedule).to_json();
//! assert_eq!(ScheduleFile::parse(json.as_bytes())?.to_schedule(&demand)?, schedule);
//! # Ok::<(), fw_decomp::BoxError>(())
//! ```

mod allocations_file;
mod checkpoint;
mod cover_file;
mod header;
mod nodes;
mod qoblib;
mod schedule_file;
mod timetable;

use std::io::Write;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;

pub use allocations_file::AllocationsFile;
pub use checkpoint::Checkpoint;
pub use cover_file::CoverFile;
pub use matching_core::io::{DecimalMark, Format, Loaded, ReadError, Reader};
pub use qoblib::{Submission, qoblib_solution};
pub use schedule_file::ScheduleFile;
pub use timetable::{cover_timetable, csv_text, timetable};

/// A schedule file or checkpoint that cannot be used. Each message includes that of its cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FileError {
    /// The file could not be read or written.
    #[error("{}: {source}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system said.
        source: std::io::Error,
    },
    /// The content is not what the format describes.
    #[error("not a valid file of its kind: {0}")]
    Malformed(String),
    /// The file was written by a later release.
    #[error("the file has format {0}, which is of a later release")]
    Version(u64),
    /// The file belongs to another demand or run, or makes a false claim.
    #[error("{0}")]
    Mismatch(String),
    /// The schedule is not valid for the demand.
    #[error(transparent)]
    Schedule(#[from] crate::Error),
}

/// Replaces a file so that a reader, or a crash, sees either all of the old or all of the new.
/// A device or pipe is simply written to, and a link is followed.
#[doc(hidden)]
pub fn write_atomically(path: &Path, content: &[u8]) -> Result<(), FileError> {
    let write = || {
        let old = std::fs::metadata(path).ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return std::fs::write(path, content);
        }
        let target = std::fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let folder = target.parent().unwrap_or(Path::new("."));
        // Created like any other file, so that it gets the usual permissions.
        let mut file =
            tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
        file.write_all(content)?;
        old.map_or(Ok(()), |old| file.as_file().set_permissions(old.permissions()))?;
        file.as_file().sync_all()?;
        file.persist(target).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(|source| FileError::Io { path: path.to_owned(), source })
}

/// Parses JSON whose `"format"` is from 1 to the `latest`.
fn parse_versioned<T: DeserializeOwned>(bytes: &[u8], latest: u64) -> Result<T, FileError> {
    #[derive(serde::Deserialize)]
    struct Versioned {
        format: u64,
    }
    let malformed = |error: &dyn std::fmt::Display| FileError::Malformed(error.to_string());
    let (text, _) = matching_core::io::decode(bytes, None).map_err(|error| malformed(&error))?;
    match serde_json::from_str::<Versioned>(&text).map_err(|error| malformed(&error))?.format {
        unknown if !(1..=latest).contains(&unknown) => Err(FileError::Version(unknown)),
        _ => serde_json::from_str(&text).map_err(|error| malformed(&error)),
    }
}

/// What a file says that it holds. A schedule does not say.
fn kind(bytes: &[u8]) -> Option<String> {
    #[derive(serde::Deserialize)]
    struct Kind {
        kind: String,
    }
    let (text, _) = matching_core::io::decode(bytes, None).ok()?;
    serde_json::from_str(&text).ok().map(|Kind { kind }| kind)
}

/// Parses a result that must say its kind.
fn parse_kind<T: DeserializeOwned>(
    bytes: &[u8],
    wanted: &str,
    latest: u64,
) -> Result<T, FileError> {
    let (file, kind) = (parse_versioned(bytes, latest)?, kind(bytes).unwrap_or_default());
    let other = || FileError::Malformed(format!("its kind is {kind:?}, not {wanted:?}"));
    if kind == wanted { Ok(file) } else { Err(other()) }
}

/// A figure's name, what the file says, what it is, and how far rounding may set them apart.
type Figure = (&'static str, Option<f64>, f64, f64);

/// The same for a count.
fn counted(name: &'static str, claimed: Option<usize>, actual: usize) -> Figure {
    (name, claimed.map(|count| count as f64), actual as f64, 0.0)
}

fn check_figures(figures: impl IntoIterator<Item = Figure>) -> Result<(), FileError> {
    for (name, claimed, actual, rounding) in figures {
        let is_off = |claimed: &f64| {
            (claimed - actual).abs() > crate::model::rounding::FEW_DIGITS * actual + rounding
        };
        if let Some(claimed) = claimed.filter(is_off) {
            let message = format!("the file gives {name} {claimed:?}, but it is {actual:?}");
            return Err(FileError::Mismatch(message));
        }
    }
    Ok(())
}

fn to_json(value: &impl serde::Serialize) -> String {
    // Our types have only string keys and no custom serialisers, so this cannot fail.
    serde_json::to_string(value).unwrap_or_default() + "\n"
}
