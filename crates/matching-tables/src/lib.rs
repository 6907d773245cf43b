#![doc = include_str!("../README.md")]
//!
//! # Stages
//!
//! Each decides one thing, and uses only those before it.
//!
//! 1. **Container:** gzip, a workbook, a data frame or text, and the text's encoding.
//! 2. **Rectangle:** the separator, and the titles, footers and margins that fall outside.
//! 3. **Kinds:** each column holds names, times, whole numbers or other amounts.
//! 4. **Roles:** the header, and then a list's two ends and weight, or a matrix's labels.
//! 5. **Content:** the amounts, without summaries. A doubt at any stage is an [`Error::Ambiguous`],
//!    except that a possible summary is only a warning.
//!
//! The words of a header may break a tie, and never overrule the cells.

mod container;
mod content;
mod error;
mod kinds;
mod names;
mod number;
mod options;
mod rectangle;
mod roles;
mod table;
mod words;

pub use container::{MAX_BYTES, decode, sheet_names, unfenced, unpack};
pub use content::{Cell, Content, Reading};
pub use error::{Advice, Error, Note, Place};
pub use names::Names;
pub use options::{DecimalMark, Layout, Options};
pub use table::Table;

impl Table {
    /// The cells of a workbook's sheet, of a data frame in JSON, or of text. [`unpack`] any gzip first.
    ///
    /// # Errors
    /// Names a format that is not read, or what is damaged.
    pub fn from_bytes(bytes: &[u8], options: &Options) -> Result<Self, Error> {
        if let Some(sheet) = container::workbook::table(bytes, options) {
            return sheet;
        }
        let (text, note) = decode(bytes, options.encoding.as_deref())?;
        let mut table = Self::from_text(&text, options)?;
        table.notes.extend(note);
        Ok(table)
    }

    /// The cells of text that is already [decoded](decode).
    ///
    /// # Errors
    /// As [`from_bytes`](Self::from_bytes).
    pub fn from_text(text: &str, options: &Options) -> Result<Self, Error> {
        let text = container::unfenced(text);
        match container::structured(text) {
            Some(table) => table,
            None => rectangle::split(text, options),
        }
    }

    /// Reads the table as a list of pairs or as a matrix.
    ///
    /// # Errors
    /// Names the first cell that is wrong, or a doubt and the option that settles it.
    pub fn read(mut self, options: &Options) -> Result<Reading, Error> {
        self.has_header = options.header.or(self.has_header);
        rectangle::cut_out(&mut self, options)?;
        if self.rows.is_empty() {
            return Ok(Reading::empty("empty table"));
        }
        let roles =
            roles::assign(&self, options).map_err(|error| rectangle::explained(error, &self))?;
        let mut reading = content::read(&self, roles, options)?;
        reading.notes.append(&mut self.notes);
        Ok(reading)
    }

    /// The rows of a table that gives each name some values, such as a capacity. Titles and index
    /// columns are left out. Any header is the first row.
    ///
    /// # Errors
    /// If the table has only a title.
    pub fn into_rows(mut self) -> Result<Vec<Vec<String>>, Error> {
        rectangle::cut_out_lookup(&mut self)?;
        Ok(self.rows.into_iter().map(|row| row.cells).collect())
    }
}
