//! Reads demands and graphs from the files that people have.
//!
//! ```
//! use matching_core::io::Reader;
//!
//! let file = "Trades in May\nFrom;To;Demand\n007;depot;25 %\ndepot;school;0,5\n";
//! let demand = Reader::new().read_demand(file.as_bytes())?.value;
//! assert_eq!(demand.name(0), "007");
//! assert_eq!(demand.graph().weights(), [0.25, 0.5]);
//! # Ok::<(), matching_core::io::ReadError>(())
//! ```
//!
//! Files packed with gzip and Excel workbooks are unpacked. Input is then limited to [`MAX_BYTES`],
//! [`Graph::MAX_NODES`](crate::Graph::MAX_NODES) nodes and 128 levels of JSON nesting.
//! Nothing is allocated for a size that a header merely claims.

mod dimacs;
mod entries;
mod error;
mod graph6;
mod json;
mod loaded;
mod market;
mod npy;
mod npz;
mod pairs;
mod reader;
mod rules;

pub use error::ReadError;
pub use loaded::Loaded;
pub use reader::{DecimalMark, Format, Reader};

/// The largest input that is read: 1 GiB.
pub const MAX_BYTES: u64 = matching_tables::MAX_BYTES;

/// Decodes text by its byte-order mark, or else by `label`, or else by inspection, and ends every
/// line with `\n`. The second value is a note for the user if the encoding had to be guessed.
///
/// # Errors
/// For an unknown label, or bytes that are not valid in their encoding.
pub fn decode(bytes: &[u8], label: Option<&str>) -> Result<(String, Option<String>), ReadError> {
    let (text, note) = matching_tables::decode(bytes, label)?;
    Ok((text, note.map(|note| note.text)))
}
