//! The `.npz` archives of SciPy, which hold a sparse matrix, and those of NumPy that hold one array.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};

use matching_tables::Place;
use zip::ZipArchive;

use super::entries::{Entries, Entry};
use super::error::{ReadError, invalid};
use super::rules::Rules;
use super::{MAX_BYTES, npy};

pub(super) struct Archive<'a> {
    parts: ZipArchive<Cursor<&'a [u8]>>,
    /// How many more bytes may be unpacked. The sizes that an archive claims prove nothing.
    room: u64,
}

fn damaged(cause: impl std::fmt::Display) -> ReadError {
    invalid("the .npz archive", cause)
}

impl<'a> Archive<'a> {
    /// `None` unless the bytes are an archive of arrays alone.
    pub fn open(bytes: &'a [u8]) -> Option<Self> {
        let parts =
            ZipArchive::new(Cursor::new(bytes.starts_with(b"PK").then_some(bytes)?)).ok()?;
        let has_arrays =
            parts.file_names().all(|name| name.is_ok_and(|name| name.ends_with(".npy")));
        (has_arrays && !parts.is_empty()).then_some(Self { parts, room: MAX_BYTES })
    }

    pub fn parse(mut self, rules: &Rules) -> Result<Entries, ReadError> {
        if self.parts.index_for_name("format.npy").is_some() {
            return self.sparse(rules);
        }
        let names = self.parts.file_names().flatten();
        let names = Vec::from_iter(names.map(|name| name.trim_end_matches(".npy").to_owned()));
        match &names[..] {
            [only] => npy::parse(&self.part(only)?, rules),
            _ => Err(damaged(format!(
                "it holds the arrays {}; save the matrix alone, or with scipy.sparse.save_npz",
                names.join(", ")
            ))),
        }
    }

    fn part(&mut self, name: &str) -> Result<Vec<u8>, ReadError> {
        let part = self.parts.by_name(&format!("{name}.npy"));
        let part = part.map_err(|error| damaged(format!("{name:?} cannot be read ({error})")))?;
        let mut bytes = Vec::new();
        part.take(self.room + 1).read_to_end(&mut bytes).map_err(damaged)?;
        let room = self.room.checked_sub(bytes.len() as u64);
        self.room =
            room.ok_or_else(|| damaged("unpacked, it is larger than the limit of 1 GiB"))?;
        Ok(bytes)
    }

    fn indices(&mut self, name: &str) -> Result<Vec<usize>, ReadError> {
        let values = npy::values(&self.part(name)?)?;
        match values.iter().find(|value| value.fract() != 0.0 || **value < 0.0) {
            Some(value) => Err(damaged(format!("{name:?} holds {value}, which is no index"))),
            None => Ok(values.into_iter().map(|value| value as usize).collect()),
        }
    }

    /// The line and the place in it of each stored value, where `indptr` says where each line starts.
    fn compressed(&mut self) -> Result<[Vec<usize>; 2], ReadError> {
        let (starts, places) = (self.indices("indptr")?, self.indices("indices")?);
        if !starts.is_sorted() || starts.first() != Some(&0) || starts.last() != Some(&places.len())
        {
            return Err(damaged("\"indptr\" does not run from 0 to the number of entries"));
        }
        let mut lines = Vec::with_capacity(places.len());
        for (line, &end) in starts[1..].iter().enumerate() {
            lines.resize(end, line);
        }
        Ok([lines, places])
    }

    fn sparse(&mut self, rules: &Rules) -> Result<Entries, ReadError> {
        let layout = npy::word(&self.part("format")?)?;
        let [rows, columns] = match &*layout {
            "coo" => [self.indices("row")?, self.indices("col")?],
            "csr" => self.compressed()?,
            "csc" => self.compressed().map(|[columns, rows]| [rows, columns])?,
            _ => return Err(damaged(format!("{layout:?} is not read; save its tocsr()"))),
        };
        let &[height, width] = &self.indices("shape")?[..] else {
            return Err(damaged("the array must have two dimensions"));
        };
        let values = npy::values(&self.part("data")?)?;
        if rows.len() != values.len() || columns.len() != values.len() {
            return Err(damaged("its indices and its values differ in number"));
        }
        // To SciPy, a cell that is stored twice holds the sum.
        let mut sums = BTreeMap::<_, f64>::new();
        for ((u, v), value) in rows.into_iter().zip(columns).zip(values) {
            if u >= height || v >= width {
                return Err(damaged(format!("the index ({u}, {v}) is outside {height} x {width}")));
            }
            *sums.entry((u, v)).or_default() += value;
        }
        let cell = |((u, v), weight): ((usize, usize), f64)| Entry {
            u,
            v,
            weight,
            place: Place::Cell { row: u + 1, column: v + 1 },
        };
        let mut entries =
            Entries::from_matrix((height, width), sums.into_iter().map(cell).collect(), rules)?;
        entries.what += ", SciPy sparse";
        Ok(entries)
    }
}
