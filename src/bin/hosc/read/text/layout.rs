//! Telling title, header and data apart, and what each column holds.

use std::collections::BTreeMap;

use super::number::{Look, look};
use super::records::{Record, after_mark};
use crate::args::{Delimiter, Header};
use crate::failure::{Result, fail};
use crate::read::columns::{Column, Kind, is_reserved};

/// A column is text when words outnumber its numbers by more than this. Short of it, the words
/// are reported as unreadable cells, which is safer than losing a coordinate.
const WORDS_PER_NUMBER: usize = 4;
/// What pandas, R and readr call an index column once it has been read and written again.
const INDEX_NAMES: [&str; 7] = [
    "",
    "Unnamed: 0",
    "index",
    "row.names",
    "rownames",
    "...1",
    "#",
];

pub struct Layout {
    pub columns: Vec<Column>,
    /// The line of the header, if there is one.
    pub header_line: Option<usize>,
    /// How many of the sampled records come before the data.
    pub preamble: usize,
}

/// The shape of the data rows, which outnumber all others.
struct Shape {
    width: usize,
    numeric: Vec<usize>,
    spaced: bool,
}

impl Shape {
    fn of(records: &[Record], delimiter: Delimiter) -> Result<Self> {
        let has_number = |record: &&Record| record.cells().any(|cell| look(cell) == Look::Number);
        let mut rows: Vec<_> = records.iter().filter(has_number).collect();
        if rows.iter().any(|record| !record.is_marked) {
            rows.retain(|record| !record.is_marked);
        }
        let mut widths = BTreeMap::new();
        for row in &rows {
            *widths.entry(row.width()).or_insert(0) += 1;
        }
        let Some((width, _)) = widths.into_iter().max_by_key(|&(_, count)| count) else {
            let example = records.last().map_or("", |record| record.cell(0));
            fail!(
                "no cell holds a plain number (one is '{}'): remove units and symbols, or name \
                 the --delimiter",
                crate::console::excerpt(example)
            );
        };
        rows.retain(|row| row.width() == width);
        let numeric = (0..width).filter(|&at| kind(rows.iter().copied(), at) == Kind::Numbers);
        Ok(Self {
            width,
            numeric: numeric.collect(),
            spaced: delimiter == Delimiter::Space,
        })
    }

    fn looks<'a>(&'a self, record: &'a Record) -> impl Iterator<Item = Look> + 'a {
        self.numeric.iter().map(|&at| look(record.cell(at)))
    }

    fn is_complete(&self, record: &Record) -> bool {
        (!self.spaced || record.width() == self.width)
            && self.looks(record).all(|look| look == Look::Number)
    }

    /// Whether there is a word above every column of numbers, a leading index apart.
    fn is_header(&self, record: &Record) -> bool {
        let is_name = |at: usize| match look(record.cell(at)) {
            Look::Text => true,
            _ => at == 0 && record.cell(0).is_empty() && record.filled_width() > 1,
        };
        // Sodium and "none" are fair names beside others.
        let is_word = |at: usize| {
            record
                .cell(at)
                .chars()
                .next()
                .is_some_and(char::is_alphabetic)
        };
        (!self.spaced || record.width() == self.width)
            && self.numeric.iter().all(|&at| is_name(at) || is_word(at))
            && self
                .numeric
                .iter()
                .any(|&at| look(record.cell(at)) == Look::Text)
    }

    /// Whether a record is a data row, if perhaps a faulty one.
    fn is_row(&self, record: &Record) -> bool {
        let has_number = self.looks(record).any(|look| look == Look::Number);
        let has_text = self.looks(record).any(|look| look == Look::Text);
        if record.width() == self.width {
            has_number || !(has_text || record.is_marked)
        } else {
            has_number && !record.is_marked && self.looks(record).next() != Some(Look::Text)
        }
    }
}

impl Layout {
    /// `records` are the file's first, without the empty ones.
    pub fn of(records: &[Record], delimiter: Delimiter, header: Header) -> Result<Self> {
        let shape = Shape::of(&records[usize::from(header == Header::Yes)..], delimiter)?;
        let (heading, preamble) = match header {
            Header::Yes => (Some(0), 1),
            Header::No => (None, 0),
            Header::Auto => find_header(records, &shape)?,
        };
        let rows = &records[preamble..];
        let mut names = heading.map_or(Vec::new(), |at| names(&records[at], shape.spaced));
        if heading.is_some() && names.len() + 1 == shape.width && starts_with_row_names(rows) {
            names.insert(0, String::new());
        }
        names.resize(names.len().max(shape.width), String::new());
        let full_rows = || {
            rows.iter()
                .filter(|row| !row.is_marked || shape.is_row(row))
        };
        let column = |(at, name): (usize, String)| {
            let is_index = at == 0 && heading.is_some() && INDEX_NAMES.contains(&name.as_str());
            let kind = match kind(full_rows(), at) {
                Kind::Numbers | Kind::Text if is_index => Kind::RowIndex,
                kind => kind,
            };
            Column { name, kind }
        };
        Ok(Self {
            columns: names.into_iter().enumerate().map(column).collect(),
            header_line: heading.map(|at| records[at].line),
            preamble,
        })
    }
}

/// The position of the header, and of the first data row.
fn find_header(records: &[Record], shape: &Shape) -> Result<(Option<usize>, usize)> {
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
    let first = records
        .iter()
        .position(|record| shape.is_row(record))
        .unwrap_or(0);
    if shape.spaced && shape.width > 2 && starts_with_count(&records[first..]) {
        return Ok((None, first + 1));
    }
    if has_numbered_names(&records[first..])? {
        return Ok((Some(first), first + 1));
    }
    let Some(at) = first.checked_sub(1) else {
        return Ok((None, 0));
    };
    let (line, words) = (records[at].line, names(&records[at], shape.spaced));
    if records[at].is_marked {
        // NumPy and CloudCompare write the header as a comment.
        let is_name = |word: &String| look(word) != Look::Number;
        let fits = words.len() == shape.width && words.iter().all(is_name);
        return Ok((fits.then_some(at), first));
    }
    if words.len() + 1 == shape.width && starts_with_row_names(&records[first..]) {
        return Ok((Some(at), first));
    }
    let is_digits = |cell: &str| cell.parse::<i64>().is_ok();
    let may_be_names = if shape.spaced {
        words.iter().any(|word| is_reserved(word))
    } else {
        // One name above "1,5" may head a single column with decimal commas.
        let all_integers = || {
            records[first..]
                .iter()
                .all(|row| row.cells().all(is_digits))
        };
        line + 1 == records[first].line && (words.len() > 1 || (shape.width == 2 && all_integers()))
    };
    if may_be_names {
        fail!(
            "line {line} has {} and the rows below have {} cells: if it is a title, pass \
             --skip-lines {line}; if it is the header, name every column, or pass --delimiter if \
             the numbers have decimal commas",
            crate::console::counted(words.len(), "name"),
            shape.width
        );
    }
    Ok((None, first))
}

/// A scanner's `.pts` file starts with its number of points.
fn starts_with_count(rows: &[Record]) -> bool {
    let is_count = |count: usize| rows.len() > 1 && count >= rows.len() - 1;
    rows[0].width() == 1 && rows[0].cell(0).parse().is_ok_and(is_count)
}

/// Whether the first row is pandas' header for unnamed columns: 0, 1, 2 and so on.
fn has_numbered_names(rows: &[Record]) -> Result<bool> {
    let index = usize::from(rows[0].cell(0).is_empty());
    let count = rows[0].filled_width() - index;
    if rows.len() < 2 || !(0..count).all(|at| rows[0].cell(index + at) == at.to_string()) {
        return Ok(false);
    }
    let is_integer = |cell: &str| cell.parse::<i64>().is_ok();
    let all_integers = rows.iter().all(|row| row.cells().all(is_integer));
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

/// R's `write.table` gives the row names no heading. They are quoted, words, or count from 1.
fn starts_with_row_names(rows: &[Record]) -> bool {
    let counts = |(at, row): (usize, &Record)| row.cell(0).parse() == Ok(at + 1);
    let is_name = |row: &Record| row.starts_quoted || look(row.cell(0)) == Look::Text;
    rows.len() > 1 && (rows.iter().enumerate().all(counts) || rows.iter().all(is_name))
}

fn names(record: &Record, spaced: bool) -> Vec<String> {
    let mut names: Vec<_> = record
        .cells()
        .take(record.filled_width())
        .map(String::from)
        .collect();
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

fn kind<'a>(rows: impl Iterator<Item = &'a Record>, column: usize) -> Kind {
    let (mut numbers, mut words, mut gaps) = (0, 0, 0);
    for cell in rows
        .map(|row| row.cell(column))
        .filter(|cell| !cell.is_empty())
    {
        match look(cell) {
            Look::Number | Look::Decorated => numbers += 1,
            Look::Text => words += 1,
            Look::Missing => gaps += 1,
        }
    }
    match numbers + words + gaps {
        0 => Kind::Empty,
        _ if words > WORDS_PER_NUMBER * numbers => Kind::Text,
        _ => Kind::Numbers,
    }
}
