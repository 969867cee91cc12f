//! Telling the delimiter and the decimal mark from a file's first rows.

use super::number::{CellLook, MarkEvidence, evidence, look};
use super::records::Record;
use crate::args::{Decimal, Delimiter};
use crate::console::excerpt;
use crate::failure::{Failure, Result};

/// The delimiter that turns the most digits into numbers.
pub fn delimiter(split: impl Fn(Delimiter) -> Vec<Record>) -> Delimiter {
    let mut best = (0, Delimiter::Comma, Vec::new());
    // The comma comes last and so loses ties: it is also a decimal mark.
    for delimiter in [Delimiter::Tab, Delimiter::Semicolon, Delimiter::Bar, Delimiter::Comma] {
        let records = split(delimiter);
        let digits = digits_in_numbers(&records);
        if digits > best.0 {
            best = (digits, delimiter, records);
        }
    }
    let (digits, delimiter, records) = best;
    let spaced = split(Delimiter::Space);
    let spaced_digits = digits_in_numbers(&spaced);
    if spaced_digits <= digits {
        return delimiter;
    }
    // Spaces also occur inside text and dates. They win only if the other delimiter leaves
    // numbers joined, or splits next to nothing, and they themselves leave none in a cell.
    let joined = |cell: &str| {
        look(cell) == CellLook::Text
            && cell.contains([' ', '\t'])
            && cell.split_whitespace().all(|word| look(word) == CellLook::Number)
    };
    let unsplit = |cell: &str| cell.contains([',', ';', '|']) && look(cell) == CellLook::Text;
    let is_rare = !most(&records, |record| record.width() > 1);
    let leaves_joined = most(&records, |record| record.cells().any(joined));
    if is_rare || (leaves_joined && !most(&spaced, |record| record.cells().any(unsplit))) {
        Delimiter::Space
    } else {
        delimiter
    }
}

fn digits_in_numbers(records: &[Record]) -> usize {
    let split = records.iter().filter(|record| record.width() > 1 && !record.is_marked);
    let numbers =
        split.flat_map(Record::cells).filter(|cell| matches!(look(cell), CellLook::Number | CellLook::Decorated));
    numbers.map(|cell| cell.bytes().filter(u8::is_ascii_digit).count()).sum()
}

/// Whether a test holds for most of the records that have a digit.
fn most(records: &[Record], test: impl Fn(&Record) -> bool) -> bool {
    let has_digit = |cell: &str| cell.bytes().any(|byte| byte.is_ascii_digit());
    let rows = records.iter().filter(|record| !record.is_marked && record.cells().any(has_digit));
    2 * rows.clone().filter(|record| test(record)).count() > rows.count()
}

/// Refuses `0,05,1,25`: integers, where only every second one has leading zeros.
pub fn check_commas(rows: &[Record]) -> Result<()> {
    let is_padded = |cell: &str| cell.len() > 1 && cell.starts_with('0');
    let is_pairs = |row: &Record| {
        row.filled_width().is_multiple_of(2)
            && row.filled_cells().step_by(2).all(|cell| cell.parse::<i64>().is_ok() && !is_padded(cell))
            && row.filled_cells().skip(1).step_by(2).all(|cell| cell.bytes().all(|byte| byte.is_ascii_digit()))
    };
    match rows.iter().find(|row| row.cells().any(is_padded)) {
        Some(row) if rows.iter().all(is_pairs) => Err(Failure::Run(format!(
            "line {}: the commas may be decimal marks: pass --delimiter comma if they are not, or \
             save the file with another delimiter and name it",
            row.line
        ))),
        _ => Ok(()),
    }
}

/// The decimal mark of the given columns, or none while they show only integers.
pub fn decimal(rows: &[Record], columns: &[usize], delimiter: Delimiter) -> Result<Option<Decimal>> {
    let (mut points, mut commas, mut doubt) = (0, 0, None);
    let mut has_ambiguous = false;
    for &column in columns {
        // 1.234 below 987 may well be an integer. Below 9.870 it is the usual fixed format.
        let is_integer = |row: &Record| row.cell(column).parse::<i64>().is_ok();
        let dots_may_group =
            delimiter == Delimiter::Semicolon || (delimiter != Delimiter::Comma && rows.iter().any(is_integer));
        for row in rows {
            let cell = row.cell(column);
            match evidence(cell) {
                MarkEvidence::Only(Decimal::Point) => points += 1,
                MarkEvidence::Only(Decimal::Comma) => commas += 1,
                MarkEvidence::Ambiguous if dots_may_group || cell.contains(',') => {
                    doubt = doubt.or(Some((row.line, column, cell)));
                }
                MarkEvidence::Ambiguous => has_ambiguous = true,
                MarkEvidence::None => {}
            }
        }
    }
    match doubt {
        _ if commas > points => Ok(Some(Decimal::Comma)),
        _ if points > 0 => Ok(Some(Decimal::Point)),
        Some((line, column, cell)) => Err(Failure::Run(format!(
            "line {line}, column {}: the mark in '{}' may start the decimals or group thousands: \
             pass --decimal point or --decimal comma",
            column + 1,
            excerpt(cell)
        ))),
        None => Ok(has_ambiguous.then_some(Decimal::Point)),
    }
}
