//! Excel workbooks (.xlsx).

use std::collections::{BTreeMap, BTreeSet};
use std::io::{Cursor, Read};

use calamine::{DataRef, Reader as _, SheetType, SheetVisible, Xlsx};

use super::{MAX_BYTES, too_large};
use crate::error::{Advice, Error, Place, ambiguous, invalid};
use crate::options::Options;
use crate::table::{Row, Table, trimmed};

const MAGIC: &[u8] = b"PK\x03\x04";

/// The most cells in the rectangle that a sheet fills. Each takes 24 bytes even when it is empty.
const MAX_CELLS: usize = MAX_BYTES as usize / 24;

type Book<'a> = Xlsx<Cursor<&'a [u8]>>;

/// `None` if the bytes are no workbook.
pub(crate) fn table(bytes: &[u8], options: &Options) -> Option<Result<Table, Error>> {
    bytes.starts_with(MAGIC).then(|| chosen_sheet(bytes, options))
}

fn chosen_sheet(bytes: &[u8], options: &Options) -> Result<Table, Error> {
    let mut book = open(bytes)?;
    let names = filled_sheets(&mut book);
    let listed = names.join(", ");
    let name = match (&options.sheet, &names[..]) {
        (None, []) => return Err(invalid("the workbook", "no sheet holds anything")),
        (None, [only]) => only.clone(),
        (None, _) => {
            let cause = format!("it has the sheets {listed}");
            return Err(ambiguous("the workbook", cause, Advice::Sheet));
        }
        (Some(wanted), _) if book.sheet_names().contains(wanted) => wanted.clone(),
        (Some(wanted), _) => {
            let cause = format!("{wanted:?} is not one of the sheets {listed}");
            return Err(invalid("the sheet", cause));
        }
    };
    Ok(Table { sheet: Some(name.clone()), ..sheet(&mut book, &name)? })
}

/// The visible sheets of a workbook that hold anything, or `None` if the bytes are no workbook.
///
/// # Errors
/// If the workbook is damaged.
pub fn sheet_names(bytes: &[u8]) -> Result<Option<Vec<String>>, Error> {
    bytes.starts_with(MAGIC).then(|| Ok(filled_sheets(&mut open(bytes)?))).transpose()
}

fn damaged(error: impl std::fmt::Display) -> Error {
    invalid("the workbook", format!("it cannot be read ({error}); save it as CSV"))
}

fn open(bytes: &[u8]) -> Result<Book<'_>, Error> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    if archive.index_for_name("xl/workbook.xml").is_none() {
        let has = |end: &str| archive.file_names().flatten().any(|name| name.ends_with(end));
        let kind = match () {
            () if has(".npy") => "a NumPy or SciPy .npz archive; save it as CSV",
            () if has("content.xml") => "an OpenDocument file (.ods); save it as CSV or .xlsx",
            () if has("workbook.bin") => "a binary workbook (.xlsb); save it as CSV or .xlsx",
            () => "a zip archive; unpack it, or save it as CSV",
        };
        return Err(invalid("the file", format!("it is {kind}")));
    }
    // The sizes that an archive claims prove nothing, so its parts are unpacked and counted.
    let mut room = MAX_BYTES;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let size =
            std::io::copy(&mut part.take(room + 1), &mut std::io::sink()).map_err(damaged)?;
        room = room.checked_sub(size).ok_or_else(too_large)?;
    }
    Xlsx::new(Cursor::new(bytes)).map_err(damaged)
}

fn filled_sheets(book: &mut Book<'_>) -> Vec<String> {
    let shown = book.sheets_metadata().iter().filter(|sheet| {
        sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
    });
    let mut names: Vec<String> = shown.map(|sheet| sheet.name.clone()).collect();
    names.retain(|name| {
        // A sheet that cannot be read stays, so that its fault is reported.
        let Ok(mut cells) = book.worksheet_cells_reader(name) else { return true };
        std::iter::from_fn(|| cells.next_cell().transpose())
            .any(|cell| cell.map_or(true, |cell| !text(cell.get_value()).is_empty()))
    });
    names
}

fn sheet(book: &mut Book<'_>, name: &str) -> Result<Table, Error> {
    let mut unsolved = formulas(book, name)?;
    let merged = book.merge_cells_by_sheet_name(name).map_err(damaged)?;
    let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
    let (mut lines, mut width, mut room) = (BTreeMap::<usize, Vec<_>>::new(), 0, MAX_BYTES);
    while let Some(cell) = cells.next_cell().map_err(damaged)? {
        let ((row, column), text) = (cell.get_position(), text(cell.get_value()));
        if *cell.get_value() != DataRef::Empty {
            unsolved.remove(&(row, column));
        }
        // Many cells can share one long string.
        room = room.checked_sub(text.len() as u64).ok_or_else(too_large)?;
        if !text.is_empty() {
            width = width.max(column as usize + 1);
            lines.entry(row as usize + 1).or_default().push((column as usize, text));
        }
    }
    if let Some(&(row, column)) = unsolved.first() {
        let place = Place::Cell { row: row as usize + 1, column: column as usize + 1 };
        let cause =
            "its formula has no stored value; open the workbook in a spreadsheet, and save it";
        return Err(invalid(place, cause));
    }
    let last = lines.keys().last().copied().unwrap_or(0);
    if last.saturating_mul(width) > MAX_CELLS {
        return Err(too_large());
    }
    let hollow_lines = (1..last).filter(|line| !lines.contains_key(line)).collect();
    let mut rows = Vec::new();
    for (line, filled) in lines {
        let mut cells = vec![String::new(); width];
        for (column, text) in filled {
            cells[column] = text;
        }
        rows.push(Row::new(line, cells));
    }
    // A label that is merged down a column holds for each of its rows. An amount does not.
    for area in merged
        .iter()
        .filter(|area| area.start.1 == area.end.1 && (area.start.1 as usize) + 1 < width)
    {
        let [first, end] = [area.start.0, area.end.0.saturating_add(1)]
            .map(|at| rows.partition_point(|row| row.line <= at as usize));
        let column = area.start.1 as usize;
        if let Some([top, below @ ..]) = rows.get_mut(first..end) {
            let size = (top.cell(column).len() * below.len()) as u64;
            room = room.checked_sub(size + below.len() as u64).ok_or_else(too_large)?;
            for row in below.iter_mut() {
                row.cells[column] = top.cell(column).to_owned();
            }
        }
    }
    Ok(Table { rows, hollow_lines, ..Table::default() })
}

/// The places of a sheet's formulas.
fn formulas(book: &mut Book<'_>, name: &str) -> Result<BTreeSet<(u32, u32)>, Error> {
    let (mut cells, mut places) =
        (book.worksheet_cells_reader(name).map_err(damaged)?, BTreeSet::new());
    while let Some(cell) = cells.next_formula().map_err(damaged)? {
        if !cell.get_value().is_empty() {
            places.insert(cell.get_position());
        }
    }
    Ok(places)
}

fn text(value: &DataRef<'_>) -> String {
    match value {
        DataRef::Empty => String::new(),
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::SharedString(text) => trimmed(text).to_owned(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            trimmed(text).to_owned()
        }
        DataRef::DateTime(time) => {
            let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")
        }
        DataRef::Error(error) => error.to_string(),
    }
}
