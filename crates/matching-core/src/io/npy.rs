//! NumPy `.npy` files, versions 1 to 3.

use super::entries::Entries;
use super::error::{ReadError, invalid};
use super::rules::Rules;

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";

pub(super) fn parse(bytes: &[u8], rules: &Rules) -> Result<Entries, ReadError> {
    let fault = |cause: &str| invalid("the .npy header", cause);
    let (header, data) = split(bytes).ok_or_else(|| fault("it is missing or cut short"))?;
    let field = |name: &str| Some(header.split_once(name)?.1.split_once(':')?.1.trim_start());
    let kind =
        field("descr").and_then(|rest| rest.strip_prefix(['\'', '"'])?.split(['\'', '"']).next());
    let (size, read) = kind.and_then(element).ok_or_else(|| {
        fault(&format!(
            "the type {} is not float32, float64 or an integer",
            kind.unwrap_or("given")
        ))
    })?;
    let shape = field("shape").and_then(|rest| Some(rest.strip_prefix('(')?.split_once(')')?.0));
    let lengths = shape.unwrap_or("").split(',').map(str::trim).filter(|length| !length.is_empty());
    let lengths: Option<Vec<usize>> = lengths.map(|length| length.parse().ok()).collect();
    let Some(&[rows, columns]) = lengths.as_deref() else {
        return Err(fault("the array must have two dimensions"));
    };
    if rows.checked_mul(columns).and_then(|cells| cells.checked_mul(size)) != Some(data.len()) {
        let found = data.len() / size;
        return Err(fault(&format!("{rows} x {columns} values are claimed, but {found} follow")));
    }
    let by_column = field("fortran_order").is_some_and(|rest| rest.starts_with("True"));
    let values = (0..rows * columns).map(|at| {
        let at = if by_column { at % columns * rows + at / columns } else { at };
        read(&data[at * size..][..size])
    });
    Entries::of_array((rows, columns), values, rules)
}

fn split(bytes: &[u8]) -> Option<(&str, &[u8])> {
    let (length, rest) = match bytes.strip_prefix(MAGIC)? {
        [1, _, a, b, rest @ ..] => (u32::from_le_bytes([*a, *b, 0, 0]), rest),
        [2 | 3, _, a, b, c, d, rest @ ..] => (u32::from_le_bytes([*a, *b, *c, *d]), rest),
        _ => return None,
    };
    let (header, data) = rest.split_at_checked(length as usize)?;
    Some((std::str::from_utf8(header).ok()?, data))
}

/// The size of one element of a type such as `<f8`, and how to read it.
fn element(kind: &str) -> Option<(usize, impl Fn(&[u8]) -> f64)> {
    let &[order, class, size @ (b'1' | b'2' | b'4' | b'8')] = kind.as_bytes() else { return None };
    let size = usize::from(size - b'0');
    let read = move |bytes: &[u8]| {
        let push = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
        let word =
            if order == b'>' { bytes.iter().fold(0, push) } else { bytes.iter().rfold(0, push) };
        match (class, size) {
            (b'f', 8) => f64::from_bits(word),
            // By way of the shortest decimal, so that a float32 0.1 is read as 0.1.
            (b'f', _) => f32::from_bits(word as u32).to_string().parse().unwrap_or(f64::NAN),
            (b'i', _) => ((word << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64,
            _ => word as f64,
        }
    };
    matches!((class, size), (b'f', 4 | 8) | (b'i' | b'u' | b'b', _)).then_some((size, read))
}
