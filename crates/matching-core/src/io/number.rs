//! Numbers as spreadsheets write them.

use super::entries::Place;
use super::table::Table;
use super::{DecimalMark, ReadError, ambiguous, invalid};

/// A total that was added up before its parts were rounded is off by at most this share.
const TOTAL_ROUNDING: f64 = 0.02;
/// The units of data, time, energy and money, without their prefixes.
const UNITS: [&str; 26] = [
    "b", "byte", "bytes", "bit", "bits", "bps", "b/s", "bit/s", "s", "sec", "min", "h", "hr",
    "hours", "w", "wh", "j", "g", "t", "pps", "k", "m", "eur", "usd", "gbp", "chf",
];
const PREFIXES: [&str; 12] = ["", "k", "m", "g", "t", "p", "ki", "mi", "gi", "ti", "µ", "u"];

/// Reads the numbers of one table, which all use the same decimal mark.
#[derive(Debug, Clone, Copy)]
pub(super) struct Numbers {
    /// `None` if nothing in the table tells.
    mark: Option<DecimalMark>,
    /// Whether `1.234` might be a thousand or more: semicolons suggest a decimal-comma locale.
    doubt_points: bool,
}

impl Numbers {
    /// Takes the mark from the first cell that can be read in only one way.
    pub fn detect<'a>(
        stated: Option<DecimalMark>,
        table: &Table,
        mut cells: impl Iterator<Item = &'a str>,
    ) -> Self {
        let tells = |cell| match (parse(cell, DecimalMark::Point), parse(cell, DecimalMark::Comma))
        {
            (Some(_), None) => Some(DecimalMark::Point),
            (None, Some(_)) => Some(DecimalMark::Comma),
            _ => None,
        };
        Self {
            mark: stated.or_else(|| cells.find_map(tells)),
            doubt_points: table.delimiter == Some(b';'),
        }
    }

    pub fn read(self, cell: &str, place: Place) -> Result<f64, ReadError> {
        if is_blank(cell) {
            return Ok(0.0);
        }
        let doubtful = cell.contains(',') || (self.doubt_points && cell.contains('.'));
        match parse(cell, self.mark.unwrap_or(DecimalMark::Point)) {
            Some(_) if self.mark.is_none() && doubtful => {
                let cause = format!("{cell:?} may have a decimal mark or a thousands separator");
                Err(ambiguous(place, cause, "--decimal point or --decimal comma"))
            }
            Some(value) => Ok(value),
            None if is_number(cell) => {
                Err(invalid(place, format!("{cell:?} has a different decimal mark from the rest")))
            }
            None => Err(invalid(place, format!("{cell:?} is not a finite number"))),
        }
    }
}

/// Whether a cell stands for no demand. Accounting formats show zero as a dash.
pub(super) fn is_blank(cell: &str) -> bool {
    matches!(cell, "" | "-" | "–" | "—")
}

/// How R, pandas, JSON and spreadsheets write a value that is not there.
pub(super) fn is_missing(cell: &str) -> bool {
    matches!(cell, "NA" | "NaN" | "nan" | "<NA>" | "N/A" | "n/a" | "#N/A" | "null" | "NULL")
}

/// The value, if it is a whole number that could count nodes, however it is written.
pub(super) fn whole(cell: &str) -> Option<u64> {
    let is_whole = |value: &f64| value.fract() == 0.0 && (0.0..1e15).contains(value);
    cell.parse().ok().or_else(|| cell.parse().ok().filter(is_whole).map(|value| value as u64))
}

/// Whether a number is written as a program writes a float, even if its value is whole.
pub(super) fn has_decimals(cell: &str) -> bool {
    cell.contains(['.', ',', 'e', 'E']) && is_number(cell)
}

pub(super) fn is_unit(word: &str) -> bool {
    let word = word.to_lowercase();
    PREFIXES
        .iter()
        .any(|prefix| word.strip_prefix(prefix).is_some_and(|rest| UNITS.contains(&rest)))
}

/// `12 MB` as its number and its unit.
pub(super) fn split_unit(cell: &str) -> Option<(&str, &str)> {
    let amount = cell.trim_end_matches(|c: char| c.is_alphabetic() || c == '/');
    let unit = &cell[amount.len()..];
    (!unit.is_empty() && is_unit(unit) && is_number(amount.trim_end()))
        .then(|| (amount.trim_end(), unit))
}

/// Whether a figure is the sum of the parts, or their mean, which pandas gives by default.
pub(super) fn adds_up(parts: &[f64], figure: f64) -> bool {
    let sum: f64 = parts.iter().sum();
    [sum, sum / parts.len().max(1) as f64]
        .iter()
        .any(|total| (total - figure).abs() <= TOTAL_ROUNDING * figure.abs())
}

pub(super) fn is_number(cell: &str) -> bool {
    parse(cell, DecimalMark::Point).or_else(|| parse(cell, DecimalMark::Comma)).is_some()
}

fn parse(cell: &str, mark: DecimalMark) -> Option<f64> {
    let value = if let Some((above, below)) = cell.split_once('/') {
        above.trim().parse::<i64>().ok()? as f64 / below.trim().parse::<u64>().ok()? as f64
    } else if let Some(percent) = cell.strip_suffix('%') {
        // Shifting the exponent keeps 7.3% the same number as 0.073; dividing would not.
        let plain = plain(percent.trim_end(), mark)?;
        let (digits, exponent) = plain.split_once(['e', 'E']).unwrap_or((&plain, "0"));
        format!("{digits}e{}", i32::from(exponent.parse::<i16>().ok()?) - 2).parse().ok()?
    } else if !cell.contains(if mark == DecimalMark::Point { ',' } else { '.' })
        && let Ok(value) = cell.parse()
    {
        value
    } else {
        plain(cell, mark)?.parse().ok()?
    };
    f64::is_finite(value).then_some(value)
}

/// Rewrites a number with a decimal point and without thousands separators.
fn plain(cell: &str, mark: DecimalMark) -> Option<String> {
    let (point, group) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let (sign, unsigned) = cell.strip_prefix(['-', '−']).map_or(("", cell), |rest| ("-", rest));
    let (whole, fraction) =
        unsigned.split_once(point).map_or((unsigned, None), |(w, f)| (w, Some(f)));
    let groups: Vec<_> = whole.split([group, ' ', '\u{a0}', '\u{202f}', '\'', '’']).collect();
    if let [first, rest @ ..] = &groups[..]
        && !rest.is_empty()
    {
        let leads = (1..=3).contains(&first.len()) && !first.starts_with('0');
        let digits = groups.iter().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()));
        if !leads || !digits || rest.iter().any(|group| group.len() != 3) {
            return None;
        }
    }
    let fraction = fraction.map_or(String::new(), |digits| format!(".{digits}"));
    Some(format!("{sign}{}{fraction}", groups.concat()))
}
