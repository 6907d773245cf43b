//! NumPy `.npy` files, versions 1 to 3.

use super::entries::Entries;
use super::error::{ReadError, invalid};
use super::rules::Rules;

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";
const CUT_SHORT: &str = "it is missing or cut short";

pub(super) fn parse(bytes: &[u8], rules: &Rules) -> Result<Entries, ReadError> {
    let array = Array::open(bytes)?;
    let &[rows, columns] = &array.shape[..] else {
        return Err(fault("the array must have two dimensions"));
    };
    let values = (0..rows * columns).map(|at| {
        array.value(if array.is_by_column { at % columns * rows + at / columns } else { at })
    });
    Entries::of_array((rows, columns), values, rules)
}

/// The values of an array of any shape, as they are stored.
pub(super) fn values(bytes: &[u8]) -> Result<Vec<f64>, ReadError> {
    let array = Array::open(bytes)?;
    Ok((0..array.data.len() / array.element.size).map(|at| array.value(at)).collect())
}

/// An ASCII word, whether it is stored in one byte a letter or in four.
pub(super) fn word(bytes: &[u8]) -> Result<String, ReadError> {
    let (_, data) = split(bytes).ok_or_else(|| fault(CUT_SHORT))?;
    Ok(data.iter().filter(|&&byte| byte != 0).map(|&byte| char::from(byte)).collect())
}

fn fault(cause: &str) -> ReadError {
    invalid("the .npy header", cause)
}

/// Its data has as many values as its shape says.
struct Array<'a> {
    shape: Vec<usize>,
    is_by_column: bool,
    element: Element,
    data: &'a [u8],
}

impl<'a> Array<'a> {
    fn open(bytes: &'a [u8]) -> Result<Self, ReadError> {
        let (header, data) = split(bytes).ok_or_else(|| fault(CUT_SHORT))?;
        let field = |name: &str| Some(header.split_once(name)?.1.split_once(':')?.1.trim_start());
        let kind = field("descr")
            .and_then(|rest| rest.strip_prefix(['\'', '"'])?.split(['\'', '"']).next());
        let element = kind.and_then(Element::of).ok_or_else(|| {
            let kind = kind.unwrap_or("given");
            fault(&format!("the type {kind} is not float32, float64 or an integer"))
        })?;
        let lengths =
            field("shape").and_then(|rest| Some(rest.strip_prefix('(')?.split_once(')')?.0));
        let lengths = lengths.unwrap_or("").split(',').map(str::trim);
        let lengths = Vec::from_iter(lengths.filter(|length| !length.is_empty()));
        let shape: Option<Vec<usize>> = lengths.iter().map(|length| length.parse().ok()).collect();
        let shape = shape.ok_or_else(|| fault("its shape is not a list of lengths"))?;
        let size = shape.iter().try_fold(element.size, |size, &length| size.checked_mul(length));
        if size != Some(data.len()) {
            let (claimed, found) = (lengths.join(" x "), data.len() / element.size);
            return Err(fault(&format!("{claimed} values are claimed, but {found} follow")));
        }
        let is_by_column = field("fortran_order").is_some_and(|rest| rest.starts_with("True"));
        Ok(Self { shape, is_by_column, element, data })
    }

    fn value(&self, at: usize) -> f64 {
        self.element.read(&self.data[at * self.element.size..][..self.element.size])
    }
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

/// A type such as `<f8`: the order of its bytes, its class and its size in bytes.
struct Element {
    order: u8,
    class: u8,
    size: usize,
}

impl Element {
    fn of(kind: &str) -> Option<Self> {
        let &[order, class, size @ (b'1' | b'2' | b'4' | b'8')] = kind.as_bytes() else {
            return None;
        };
        let size = usize::from(size - b'0');
        let is_read = matches!((class, size), (b'f', 4 | 8) | (b'i' | b'u' | b'b', _));
        is_read.then_some(Self { order, class, size })
    }

    fn read(&self, bytes: &[u8]) -> f64 {
        let push = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
        let word = match self.order {
            b'>' => bytes.iter().fold(0, push),
            _ => bytes.iter().rfold(0, push),
        };
        match (self.class, self.size) {
            (b'f', 8) => f64::from_bits(word),
            // By way of the shortest decimal, so that a float32 0.1 is read as 0.1.
            (b'f', _) => f32::from_bits(word as u32).to_string().parse().unwrap_or(f64::NAN),
            (b'i', size) => ((word << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64,
            _ => word as f64,
        }
    }
}
