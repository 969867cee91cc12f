//! Tables that are scans: x, y and z with attributes, under lines that count the points.

use super::header::names;
use super::layout::TextLayout;
use super::number::{CellLook, look};
use super::records::Record;
use crate::args::{Delimiter, Header, Input};
use crate::console::counted;
use crate::read::Request;
use crate::read::columns::{self, ColumnKind, is_reserved};
use crate::space::AXES;

const ENDINGS: [&str; 6] = ["xyz", "xyzi", "xyzn", "xyzrgb", "pts", "ptx"];
/// A row of .pts: the position, the intensity, and a colour.
const PTS_COLOUR: std::ops::Range<usize> = 4..7;

fn is_named_as_scan(input: &Input) -> bool {
    ENDINGS.contains(&input.ending().as_str())
}

fn is_cloud_compares_header(record: &Record) -> bool {
    let starts_with_axes =
        |names: Vec<String>| names.len() >= 3 && names.iter().zip(AXES).all(|(a, b)| a.eq_ignore_ascii_case(b));
    record.cell(0).starts_with("//") && starts_with_axes(names(record, true))
}

/// Whether the file's name, CloudCompare's header, or the very layout of .pts says so.
pub fn is_scan(records: &[Record], layout: &TextLayout, is_counted: bool, input: &Input) -> bool {
    let (above, rows) = records.split_at(layout.preamble);
    let has_colour = |row: &Record| {
        row.filled_width() == PTS_COLOUR.end && PTS_COLOUR.clone().all(|at| row.cell(at).parse::<u8>().is_ok())
    };
    let is_pts = is_counted && rows.iter().all(has_colour) && rows.iter().any(|row| row.cell(0).contains('.'));
    is_named_as_scan(input) || above.iter().any(is_cloud_compares_header) || is_pts
}

/// Makes attributes of all columns but x, y and z, or else of all but the first three with numbers.
pub fn keep_position(layout: &mut TextLayout, records: &[Record], request: Request) {
    let columns = &mut layout.columns;
    if layout.header_line.is_none() && columns.len() > AXES.len() && starts_with_numbering(&records[layout.preamble..])
    {
        columns[0].kind = ColumnKind::RowIndex;
    }
    let is_carried = |at: usize| {
        let names_it = |word: &str| word.eq_ignore_ascii_case(&columns[at].name) || word.parse() == Ok(at + 1);
        [request.id, request.truth].into_iter().flatten().any(names_it)
    };
    let numeric: Vec<_> = (0..columns.len())
        .filter(|&at| columns[at].kind == ColumnKind::Numbers && !is_reserved(&columns[at].name))
        .collect();
    let free = numeric.iter().copied().filter(|&at| !is_carried(at));
    let axes = columns::axes(columns).unwrap_or_else(|| free.take(AXES.len()).collect());
    for at in numeric {
        match axes.iter().position(|&axis| axis == at) {
            Some(axis) if layout.header_line.is_none() => columns[at].name = AXES[axis].into(),
            Some(_) => {}
            None => columns[at].kind = ColumnKind::Attribute,
        }
    }
    layout.is_scan = true;
}

/// Whether the first column numbers the points. Along a line of a grid x counts up too, but y stays.
fn starts_with_numbering(rows: &[Record]) -> bool {
    const ENOUGH: usize = 10;
    let number = |row: &Record| row.cell(0).parse::<u32>().ok().map(u64::from);
    let is_next = |pair: &[Record]| number(&pair[0]).is_some_and(|above| number(&pair[1]) == Some(above + 1));
    let varies = |at: usize| rows.iter().any(|row| row.cell(at) != rows[0].cell(at));
    rows.len() >= ENOUGH
        && rows.windows(2).all(is_next)
        && varies(1)
        && rows.iter().all(|row| row.filled_width() > AXES.len())
}

/// The lines of a .pts file that each say how many points follow.
pub struct Counts {
    first_line: usize,
    /// The last such line, and the number of rows that the file should have at its scan's end.
    promise: (usize, usize),
}

impl Counts {
    /// Takes the counts out of a file's first records, if one stands above the first point.
    pub fn take_from(records: &mut Vec<Record>, delimiter: Delimiter, input: &Input) -> Option<Self> {
        let is_point = |record: &Record| {
            !record.is_marked
                && record.cells().filter(|cell| look(cell) != CellLook::Text && !cell.is_empty()).count() >= 3
        };
        let first = records.iter().position(|record| count(record).is_some() || is_point(record))?;
        let promised = count(&records[first])?;
        let scan = records[first + 1..].iter().take_while(|record| count(record).is_none());
        let points = scan.filter(|record| is_point(record)).count();
        // In another table, a lone number is more likely a faulty row.
        let is_plausible = delimiter == Delimiter::Space && (1..=promised).contains(&points);
        let is_scan = is_named_as_scan(input) || records[..first].iter().any(is_cloud_compares_header);
        if !(is_plausible || (is_scan && records.iter().any(is_point))) {
            return None;
        }
        let first_line = records[first].line;
        let is_header = first == 0 && input.header == Some(Header::Yes);
        records.retain(|record| count(record).is_none() || (is_header && record.line == first_line));
        Some(Self { first_line, promise: (first_line, 0) })
    }

    /// Whether a record is a count, given the number of rows above it. One is due only where the
    /// scan above is complete.
    pub fn take(&mut self, record: &Record, rows: usize) -> bool {
        let count = count(record).filter(|_| record.line >= self.first_line && rows >= self.promise.1);
        count.inspect(|count| self.promise = (record.line, rows.saturating_add(*count))).is_some()
    }

    pub fn doubt(&self, rows: usize) -> Option<String> {
        let (line, promised) = self.promise;
        let (points, how) = (counted(rows.abs_diff(promised), "point"), if rows < promised { "fewer" } else { "more" });
        (rows != promised)
            .then(|| format!("there are {points} {how} than line {line} counts: check that the file is whole"))
    }
}

fn count(record: &Record) -> Option<usize> {
    record.cell(0).parse().ok().filter(|_| record.filled_width() == 1)
}
