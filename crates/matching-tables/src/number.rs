//! Numbers as spreadsheets write them.

use crate::error::{Advice, Error, Place, ambiguous, invalid};
use crate::options::DecimalMark;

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
pub(crate) struct Numbers {
    /// `None` if nothing in the table tells.
    mark: Option<DecimalMark>,
    /// Whether `1.234` might be a thousand or more: semicolons suggest a decimal-comma locale.
    doubt_points: bool,
}

impl Numbers {
    /// Takes the mark from the first cell that can be read in only one way.
    pub fn detect<'a>(
        stated: Option<DecimalMark>,
        delimiter: Option<u8>,
        cells: impl Iterator<Item = &'a str>,
    ) -> Self {
        let tells = |cell| match (parse(cell, DecimalMark::Point), parse(cell, DecimalMark::Comma))
        {
            (Some(_), None) => Some(DecimalMark::Point),
            (None, Some(_)) => Some(DecimalMark::Comma),
            _ => None,
        };
        Self {
            mark: stated.or_else(|| cells.map(without_unit).find_map(tells)),
            doubt_points: delimiter == Some(b';'),
        }
    }

    pub fn read(self, cell: &str, place: Place) -> Result<f64, Error> {
        if is_blank(cell) {
            return Ok(0.0);
        }
        let cell = without_unit(cell);
        let doubtful = cell.contains(',') || (self.doubt_points && cell.contains('.'));
        match parse(cell, self.mark.unwrap_or(DecimalMark::Point)) {
            Some(_) if self.mark.is_none() && doubtful => {
                let cause = format!("{cell:?} may have a decimal mark or a thousands separator");
                Err(ambiguous(place, cause, Advice::Decimal))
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
pub(crate) fn is_blank(cell: &str) -> bool {
    matches!(cell, "" | "-" | "–" | "—")
}

/// How R, pandas, JSON and spreadsheets write a value that is not there.
pub(crate) fn is_missing(cell: &str) -> bool {
    matches!(cell, "NA" | "NaN" | "nan" | "<NA>" | "N/A" | "n/a" | "#N/A" | "null" | "NULL")
        || is_infinite(cell)
}

pub(crate) fn is_infinite(cell: &str) -> bool {
    let size = cell.trim_start_matches(['-', '+']);
    size == "∞" || size.eq_ignore_ascii_case("inf") || size.eq_ignore_ascii_case("infinity")
}

/// Whether a cell could be a name or a heading. Namibia is `NA`.
pub(crate) fn is_word(cell: &str) -> bool {
    !is_blank(cell) && !is_amount(cell) && (!is_missing(cell) || cell == "NA")
}

/// The value, if it is a whole number that could count nodes, however it is written.
pub(crate) fn whole(cell: &str) -> Option<u64> {
    let is_whole = |value: &f64| value.fract() == 0.0 && (0.0..1e15).contains(value);
    cell.parse().ok().or_else(|| cell.parse().ok().filter(is_whole).map(|value| value as u64))
}

/// Whether a number is written as a program writes a float, even if its value is whole.
pub(crate) fn has_decimals(cell: &str) -> bool {
    cell.contains(['.', ',', 'e', 'E']) && is_number(cell)
}

pub(crate) fn is_known_unit(word: &str) -> bool {
    let word = word.to_lowercase();
    word.contains(is_currency)
        || PREFIXES
            .iter()
            .any(|prefix| word.strip_prefix(prefix).is_some_and(|rest| UNITS.contains(&rest)))
}

fn is_currency(sign: char) -> bool {
    matches!(sign, '$' | '¢'..='¥' | '฿' | '₠'..='⃀' | '円' | '元')
}

/// `12 MB`, `12 Std.` or `$12` as its number and its unit. Only a currency may come first, or "Team 1"
/// would be an amount, and a unit that we do not know must be a word of its own, or "10A" would.
pub(crate) fn split_unit(cell: &str) -> Option<(&str, &str)> {
    let is_unit = |c: char| c.is_alphabetic() || is_currency(c);
    if cell.ends_with(|c: char| c.is_ascii_digit()) {
        let amount = cell.trim_start_matches(is_unit);
        let unit = &cell[..cell.len() - amount.len()];
        let is_money =
            unit.contains(is_currency) || ["CHF", "EUR", "USD", "GBP", "kr"].contains(&unit);
        return (is_money && is_number(amount.trim_start())).then(|| (amount.trim_start(), unit));
    }
    let (amount, unit) = cell.split_at(cell.rfind(|c: char| c.is_ascii_digit())? + 1);
    let (word, is_apart) = (unit.trim_start(), unit.starts_with(char::is_whitespace));
    let is_word = word.starts_with(is_unit) && word.chars().all(|c| is_unit(c) || "/.".contains(c));
    (is_word && (is_apart || is_known_unit(word)) && is_number(amount)).then_some((amount, word))
}

fn without_unit(cell: &str) -> &str {
    split_unit(cell).map_or(cell, |split| split.0)
}

/// Whether a cell is a number, with or without a unit. `5B` is more often a class or a gate than
/// five bytes, so a single letter with no space before it counts only as hours or seconds.
pub(crate) fn is_amount(cell: &str) -> bool {
    let is_code = |(amount, unit): (&str, &str)| {
        cell.len() == amount.len() + 1 && !["h", "s", "$"].contains(&unit)
    };
    is_number(cell) || split_unit(cell).is_some_and(|split| !is_code(split))
}

/// The size of an amount, under whichever decimal mark reads it.
pub(crate) fn size(cell: &str) -> Option<f64> {
    let cell = without_unit(cell);
    parse(cell, DecimalMark::Point).or_else(|| parse(cell, DecimalMark::Comma)).map(f64::abs)
}

/// Whether a figure is the sum of the parts, or their mean, which pandas gives by default.
pub(crate) fn adds_up(parts: &[f64], figure: f64) -> bool {
    let sum: f64 = parts.iter().sum();
    [sum, sum / parts.len().max(1) as f64]
        .iter()
        .any(|total| (total - figure).abs() <= TOTAL_ROUNDING * figure.abs())
}

pub(crate) fn is_number(cell: &str) -> bool {
    parse(cell, DecimalMark::Point).or_else(|| parse(cell, DecimalMark::Comma)).is_some()
}

fn parse(cell: &str, mark: DecimalMark) -> Option<f64> {
    if cell.starts_with(char::is_alphabetic) {
        return None;
    }
    let value = if let Some((above, below)) = cell.split_once('/') {
        above.trim().parse::<i64>().ok()? as f64 / below.trim().parse::<u64>().ok()? as f64
    } else if let Some(percent) = cell.strip_suffix('%') {
        // Shifting the exponent keeps 7.3% the same number as 0.073; dividing would not.
        let plain = plain(percent.trim_end(), mark)?;
        let (digits, exponent) = plain.split_once(['e', 'E']).unwrap_or((&plain, "0"));
        format!("{digits}e{}", i32::from(exponent.parse::<i16>().ok()?) - 2).parse().ok()?
    } else if let (false, Ok(value)) =
        (cell.contains(if mark == DecimalMark::Point { ',' } else { '.' }), cell.parse())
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
    if groups.len() > 1 {
        let (first, rest) = (groups[0], &groups[1..]);
        let leads = (1..=3).contains(&first.len()) && !first.starts_with('0');
        let digits = groups.iter().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()));
        if !leads || !digits || rest.iter().any(|group| group.len() != 3) {
            return None;
        }
    }
    let fraction = fraction.map_or(String::new(), |digits| format!(".{digits}"));
    Some(format!("{sign}{}{fraction}", groups.concat()))
}
