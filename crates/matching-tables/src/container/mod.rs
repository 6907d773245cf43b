//! Stage 1: unpacks a file, and names the formats that are not read.

mod frame;
mod printout;
mod text;
pub(crate) mod workbook;

use std::io::{ErrorKind, Read};

pub use text::{decode, unfenced};
pub use workbook::sheet_names;

use crate::error::{Error, invalid};
use crate::table::Table;

/// The largest input that is read, after unpacking: 1 GiB.
pub const MAX_BYTES: u64 = 1 << 30;

const GZIP: &[u8] = b"\x1f\x8b";

/// How each foreign file starts, what it is, and what to do.
const FOREIGN_BYTES: [(&[u8], &str); 16] = [
    (
        b"\xd0\xcf\x11\xe0",
        "an old Excel workbook (.xls), or one with a password; save the sheet as CSV or .xlsx",
    ),
    (b"\xff\xfe\0\0", "UTF-32; save it as UTF-8"),
    (b"\0\0\xfe\xff", "UTF-32; save it as UTF-8"),
    (b"PAR1\x15", "a Parquet file; save it as CSV"),
    (b"ARROW1\0", "an Arrow or Feather file; save it as CSV"),
    (b"\x89HDF", "an HDF5 file; save the matrix as CSV or .npy"),
    (b"MATLAB 5.0 MAT", "a MATLAB .mat file; save the matrix with writematrix"),
    (b"MATLAB 7.3 MAT", "a MATLAB .mat file; save the matrix with writematrix"),
    (b"SQLite format 3", "an SQLite database; export the table as CSV"),
    (b"%PDF-", "a PDF; save the table as CSV"),
    (b"X\n\0\0\0", "an R data file (.rds); save it with write.csv"),
    (b"RDX3\n", "an R data file (.RData); save it with write.csv"),
    (b"\xfd7zXZ", "compressed with xz; unpack it first"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it first"),
    (b"7z\xbc\xaf", "a 7-Zip archive; unpack it first"),
    (GZIP, "compressed with gzip twice; unpack it first"),
];

/// All the bytes, after unpacking gzip.
///
/// # Errors
/// If they are more than [`MAX_BYTES`], cannot be read, or are of a format that is not read.
pub fn unpack(input: impl Read) -> Result<Vec<u8>, Error> {
    let bytes = unpacked(input)?;
    refuse_foreign_bytes(&bytes)?;
    Ok(bytes)
}

fn unpacked(input: impl Read) -> Result<Vec<u8>, Error> {
    let bytes = limited(input, MAX_BYTES)?;
    if !bytes.starts_with(GZIP) {
        return Ok(bytes);
    }
    limited(flate2::read::MultiGzDecoder::new(&bytes[..]), MAX_BYTES).map_err(|error| match error {
        Error::Io(error) if error.kind() != ErrorKind::OutOfMemory => {
            invalid("the file", format!("its gzip stream is damaged: {error}"))
        }
        other => other,
    })
}

fn limited(input: impl Read, limit: u64) -> Result<Vec<u8>, Error> {
    let (mut input, mut bytes) = (input.take(limit + 1), Vec::new());
    let outcome = input.read_to_end(&mut bytes);
    if outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::OutOfMemory) {
        // Memory may run out before the limit does, and the limit is still the cause to name.
        bytes = Vec::new();
        std::io::copy(&mut input, &mut std::io::sink())?;
    }
    if input.limit() == 0 {
        return Err(too_large());
    }
    Ok(outcome.map(|_| bytes)?)
}

/// The table of text that keeps its cells apart by brackets, as JSON and print-outs do, or the
/// refusal of a foreign format. `None` for any other text.
pub(crate) fn structured(text: &str) -> Option<Result<Table, Error>> {
    if text::looks_like_json(text) {
        let table = frame::table(text);
        return Some(table.or_else(|error| printout::table(text).unwrap_or(Err(error))));
    }
    refuse_foreign_text(text).err().map(Err).or_else(|| printout::table(text))
}

pub(crate) fn too_large() -> Error {
    invalid("the file", "unpacked, it is larger than the limit of 1 GiB")
}

fn refuse_foreign_bytes(bytes: &[u8]) -> Result<(), Error> {
    let kind = match bytes {
        [0x80, 2..=5, ..] => Some("a Python pickle; save it as CSV or .npy"),
        [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..] => {
            Some("compressed with bzip2; unpack it first")
        }
        _ if bytes.get(257..263).is_some_and(|magic| magic == b"ustar\0" || magic == b"ustar ")
            && bytes.contains(&0) =>
        {
            Some("a tar archive; unpack it first")
        }
        _ => {
            FOREIGN_BYTES.iter().find(|(start, _)| bytes.starts_with(start)).map(|(_, kind)| *kind)
        }
    };
    kind.map_or(Ok(()), |kind| Err(invalid("the file", format!("it is {kind}"))))
}

/// `(1,2)  52`
fn is_sparse_entry(line: &str) -> bool {
    let parts = line.trim().strip_prefix('(').and_then(|rest| rest.split_once(')'));
    parts.is_some_and(|(place, value)| {
        let is_place =
            place.split(',').map(|index| index.trim().parse::<u64>().is_ok()).eq([true; 2]);
        is_place && value.trim().parse::<f64>().is_ok()
    })
}

/// A text's format shows within this many characters.
const HEAD: usize = 1000;

fn refuse_foreign_text(text: &str) -> Result<(), Error> {
    let head = text.trim_start().chars().take(HEAD).collect::<String>().to_lowercase();
    let first = head.lines().next().unwrap_or("").trim_end();
    let words: Vec<&str> = head.split_whitespace().collect();
    let is_markup = head.starts_with('<');
    let kind = match words[..] {
        _ if is_markup && head.contains("<graphml") => "GraphML",
        _ if is_markup && head.contains("<gexf") => "GEXF",
        _ if is_markup
            && ["<html", "<table", "<!doctype html"].iter().any(|tag| head.contains(tag)) =>
        {
            "HTML"
        }
        _ if head.starts_with("<?xml") => "XML",
        _ if words.windows(2).take(8).any(|pair| pair == ["graph", "["]) => "GML",
        ["graph" | "digraph" | "strict", ..] if first.contains('{') => "Graphviz DOT",
        ["*vertices" | "*network", ..] => "Pajek",
        _ if head.starts_with("\\begin{") => "LaTeX",
        _ if head.lines().any(|line| line.starts_with("p edge ")) => "DIMACS",
        _ if head.starts_with("<compressed sparse") || head.starts_with("<coordinate sparse") => {
            "SciPy's print-out of a sparse matrix"
        }
        _ if head.lines().filter(|line| is_sparse_entry(line)).count() > 1 => {
            "MATLAB's or SciPy's print-out of a sparse matrix"
        }
        _ if text.chars().take(HEAD).any(|c| c == '\0') => "binary data",
        _ => return Ok(()),
    };
    let cause = format!("it is {kind}, which is not read; save it as a CSV edge list or matrix");
    Err(invalid("the file", cause))
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn the_limit_holds_after_unpacking() {
        let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
        packer.write_all(&[b'0'; 10_000]).unwrap();
        let packed = packer.finish().unwrap();
        let unpack = |limit| limited(flate2::read::MultiGzDecoder::new(&packed[..]), limit);
        assert!(packed.len() < 1000);
        assert!(unpack(1000).is_err());
        assert_eq!(unpack(10_000).unwrap().len(), 10_000);
    }
}
