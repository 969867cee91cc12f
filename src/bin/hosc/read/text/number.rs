//! Numbers as people and spreadsheets write them.

use crate::args::Decimal;
use crate::console::excerpt;

/// How pandas, R, MATLAB, databases and people write "no value", in lower case.
const MISSING: [&str; 16] =
    ["", "na", "n/a", "n.a.", "<na>", "nan", "-nan", "null", "none", "missing", "-", "--", "–", "—", "?", "."];
/// Characters that group thousands in some country and are a decimal mark in none.
const GROUP_MARKS: [char; 7] = [' ', '\u{A0}', '\u{2009}', '\u{202F}', '\'', '’', '_'];
const MINUS_SIGNS: [char; 6] = ['−', '–', '‐', '‑', '‒', '－'];
/// What spreadsheets and people put beside a number.
const DECORATIONS: &str = "$€£¥₹%‰°<>≤≥~≈()=\"' \u{A0}\u{202F}";
const UNITS: [&str; 16] =
    ["nm", "um", "µm", "mm", "cm", "m", "km", "in", "ft", "px", "ms", "s", "g", "kg", "deg", "rad"];
/// More digits than this say nothing that an `f64` can hold, even written without an exponent.
const MAX_NUMBER_BYTES: usize = 1100;

/// What a cell looks like.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CellLook {
    Number,
    /// A number with a unit or another addition, which must not pass for text and be left out.
    Decorated,
    Missing,
    Text,
}

pub fn look(cell: &str) -> CellLook {
    let is_number = |text| [Decimal::Point, Decimal::Comma].iter().any(|&m| parse(text, m).is_some());
    if is_missing(cell) {
        return CellLook::Missing;
    }
    if is_number(cell) {
        return CellLook::Number;
    }
    let bare = cell.trim_matches(|c| DECORATIONS.contains(c) || c == '-');
    let digits = bare.trim_end_matches(char::is_alphabetic);
    let unit = &bare[digits.len()..];
    // "12 mm" and "1.5x" are measurements, where "12b" is a name and "12 Mar" a date.
    let has_unit = UNITS.contains(&unit) || (unit.len() <= 3 && digits.contains(['.', ',']));
    let in_other_script = !cell.is_ascii()
        && cell.chars().any(char::is_numeric)
        && cell.chars().all(|c| c.is_numeric() || "．－.-".contains(c));
    if is_number(bare) || (has_unit && is_number(digits.trim_end())) || in_other_script {
        CellLook::Decorated
    } else {
        CellLook::Text
    }
}

pub fn is_missing(cell: &str) -> bool {
    let is_formula_error = cell.starts_with('#') && (cell == "#N/A" || cell.ends_with(['!', '?']));
    is_formula_error || MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// The cell's value under one decimal mark. Thousands must be in groups of three.
pub fn parse(cell: &str, decimal: Decimal) -> Option<f64> {
    if decimal == Decimal::Point
        && let Ok(value) = cell.parse()
    {
        return Some(value);
    }
    if cell.len() > MAX_NUMBER_BYTES {
        return None;
    }
    let (mark, other) = match decimal {
        Decimal::Point => ('.', ','),
        Decimal::Comma => (',', '.'),
    };
    let unsigned = cell.strip_prefix(|c| c == '-' || MINUS_SIGNS.contains(&c));
    let mut plain = String::with_capacity(cell.len());
    plain.push(if unsigned.is_some() { '-' } else { '+' });
    let unsigned = unsigned.or(cell.strip_prefix('+')).unwrap_or(cell);
    let is_group_mark = |c| c == other || GROUP_MARKS.contains(&c);
    let whole_end = unsigned.find(|c: char| !c.is_ascii_digit() && !is_group_mark(c));
    let (whole, rest) = unsigned.split_at(whole_end.unwrap_or(unsigned.len()));
    if let Some(group_mark) = whole.chars().find(|&c| is_group_mark(c)) {
        let mut groups = whole.split(group_mark);
        let first = groups.next()?;
        plain.push_str(first);
        let leads = (1..=3).contains(&first.len()) && !first.starts_with('0');
        if !leads
            || rest.contains(['e', 'E'])
            || !groups.all(|group| {
                plain.push_str(group);
                group.len() == 3
            })
        {
            return None;
        }
    } else {
        plain.push_str(whole);
    }
    // "1," is a cell cut at the wrong delimiter, not a number.
    if rest.contains(other) || rest == "," {
        return None;
    }
    plain.extend(rest.chars().map(|c| match c {
        _ if c == mark => '.',
        _ if MINUS_SIGNS.contains(&c) => '-',
        // Fortran's exponent, as in 1.5D+03.
        'D' | 'd' if rest.starts_with(mark) => 'e',
        _ => c,
    }));
    plain.parse().ok()
}

/// The decimal marks under which a cell is a number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MarkEvidence {
    /// Neither, or both with the same value.
    None,
    Only(Decimal),
    /// Both, with different values, as for 1,234.
    Ambiguous,
}

pub fn evidence(cell: &str) -> MarkEvidence {
    if !cell.contains(['.', ',']) {
        return MarkEvidence::None;
    }
    match (parse(cell, Decimal::Point), parse(cell, Decimal::Comma)) {
        (Some(_), Some(_)) => MarkEvidence::Ambiguous,
        (Some(_), None) => MarkEvidence::Only(Decimal::Point),
        (None, Some(_)) => MarkEvidence::Only(Decimal::Comma),
        (None, None) => MarkEvidence::None,
    }
}

/// The finite number in a cell, or what is wrong with it.
pub fn read(cell: &str, decimal: Decimal) -> Result<f64, String> {
    let problem = match parse(cell, decimal) {
        Some(value) if value.is_finite() => return Ok(value),
        _ if cell.is_empty() => return Err("the value is missing".into()),
        _ if is_missing(cell) => "is a missing value",
        Some(_) => "is not a finite number",
        None => match evidence(cell) {
            MarkEvidence::Only(Decimal::Comma) => "has a decimal comma, but the file is read with --decimal point",
            MarkEvidence::Only(Decimal::Point) => "has a decimal point, but the file is read with --decimal comma",
            _ => "is not a number",
        },
    };
    Err(format!("'{}' {problem}", excerpt(cell)))
}
