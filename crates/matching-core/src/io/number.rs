//! Numbers as spreadsheets write them.

use super::entries::Place;
use super::{DecimalMark, ReadError, ambiguous, invalid};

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
        semicolons: bool,
        mut cells: impl Iterator<Item = &'a str>,
    ) -> Self {
        let tells = |cell| match (parse(cell, DecimalMark::Point), parse(cell, DecimalMark::Comma))
        {
            (Some(_), None) => Some(DecimalMark::Point),
            (None, Some(_)) => Some(DecimalMark::Comma),
            _ => None,
        };
        Self { mark: stated.or_else(|| cells.find_map(tells)), doubt_points: semicolons }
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
