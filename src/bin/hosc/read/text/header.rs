//! Telling title, header and data apart.

use super::number::{CellLook, look};
use super::records::{Record, after_mark};
use super::shape::RowShape;
use crate::console::counted;
use crate::failure::{Result, fail};
use crate::read::columns::is_reserved;

/// The position of the header, and of the first data row.
pub fn find(records: &[Record], shape: &RowShape) -> Result<(Option<usize>, usize)> {
    let complete = records.iter().position(|record| shape.is_complete(record));
    let above = &records[..complete.unwrap_or(records.len())];
    let is_header = |at: usize| !above[at].is_marked && shape.is_header(&above[at]);
    if let Some(mut at) = (0..above.len()).rfind(|&at| is_header(at)) {
        // Of two such lines together, the lower may be a faulty row, which must not vanish.
        while at > 0 && is_header(at - 1) && above[at - 1].line + 1 == above[at].line {
            at -= 1;
        }
        return Ok((Some(at), at + 1));
    }
    let first = records.iter().position(|record| shape.is_row(record)).unwrap_or(0);
    check_years(&records[first..], shape)?;
    if has_numbered_names(&records[first..])? {
        return Ok((Some(first), first + 1));
    }
    let Some(at) = first.checked_sub(1) else {
        return Ok((None, 0));
    };
    let (line, words) = (records[at].line, names(&records[at], shape.spaced));
    if records[at].is_marked {
        // NumPy and CloudCompare write the header as a comment.
        let is_name = |word: &String| look(word) != CellLook::Number;
        let fits = (shape.filled_width..=shape.width).contains(&words.len()) && words.iter().all(is_name);
        // "# cluster data" is a remark: as a header it would leave a single coordinate.
        let coordinates = words.iter().filter(|word| !is_reserved(word)).count();
        let fits = fits && coordinates >= shape.filled_width.min(2);
        return Ok((fits.then_some(at), first));
    }
    if lacks_row_names_heading(&records[at], &records[first..], shape) {
        return Ok((Some(at), first));
    }
    let is_digits = |cell: &str| cell.parse::<i64>().is_ok();
    let may_be_names = if shape.spaced {
        words.iter().any(|word| is_reserved(word))
    } else {
        // One name above "1,5" may head a single column with decimal commas.
        let all_integers = || records[first..].iter().all(|row| row.filled_cells().all(is_digits));
        line + 1 == records[first].line && (words.len() > 1 || (shape.filled_width == 2 && all_integers()))
    };
    if may_be_names {
        fail!(
            "line {line} has {} and the rows below have {} cells: if it is a title, pass \
             --skip-lines {line}; if it is the header, name every column, or pass --delimiter if \
             the numbers have decimal commas",
            counted(words.len(), "name"),
            shape.filled_width
        );
    }
    Ok((None, first))
}

/// Refuses a first row of consecutive years, unless the second has such numbers too.
fn check_years(rows: &[Record], shape: &RowShape) -> Result<()> {
    let years = |row: &Record| -> Option<Vec<u32>> {
        let year = |&at: &usize| row.cell(at).parse().ok().filter(|year| (1900..2100).contains(year));
        shape.numeric.iter().map(year).collect()
    };
    let is_run = |years: Vec<u32>| years.len() > 1 && years.windows(2).all(|pair| pair[0] + 1 == pair[1]);
    if years(&rows[0]).is_some_and(is_run) && rows.get(1).is_some_and(|row| years(row).is_none()) {
        fail!("line {} may be a point or a header of years: pass --header no or --header yes", rows[0].line);
    }
    Ok(())
}

/// Whether the first row is pandas' header for unnamed columns: 0, 1, 2 and so on.
fn has_numbered_names(rows: &[Record]) -> Result<bool> {
    let index = usize::from(rows[0].cell(0).is_empty());
    let count = rows[0].filled_width() - index;
    if rows.len() < 2 || !(0..count).all(|at| rows[0].cell(index + at) == at.to_string()) {
        return Ok(false);
    }
    let is_integer = |cell: &str| cell.parse::<i64>().is_ok();
    let all_integers = rows.iter().all(|row| row.filled_cells().all(is_integer));
    match (index, count) {
        (1, _) => Ok(true),
        (_, 3..) if !all_integers => Ok(true),
        (_, 1) => Ok(false),
        _ => fail!(
            "line {} counts from 0, so it may be a point or the columns' names: pass --header no \
             or --header yes",
            rows[0].line
        ),
    }
}

/// R's `write.table` gives the row names no heading, so its header is one cell short. The empty cell
/// after a trailing separator is no such surplus.
pub fn lacks_row_names_heading(header: &Record, rows: &[Record], shape: &RowShape) -> bool {
    let is_short = header.width() < shape.width && names(header, shape.spaced).len() + 1 == shape.filled_width;
    is_short && starts_with_row_names(rows)
}

/// Row names are quoted, words, or count from 1.
fn starts_with_row_names(rows: &[Record]) -> bool {
    let counts = |(at, row): (usize, &Record)| row.cell(0).parse() == Ok(at + 1);
    let is_name = |row: &Record| row.starts_quoted || look(row.cell(0)) == CellLook::Text;
    rows.len() > 1 && (rows.iter().enumerate().all(counts) || rows.iter().all(is_name))
}

pub fn names(record: &Record, spaced: bool) -> Vec<String> {
    let mut names: Vec<_> = record.filled_cells().map(String::from).collect();
    if record.is_marked
        && let Some(rest) = names.first().and_then(|first| after_mark(first))
    {
        names[0] = rest.trim().to_owned();
        if spaced && names[0].is_empty() {
            names.remove(0);
        }
    }
    names
}
