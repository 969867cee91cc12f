//! Tables of text. The first rows settle the layout, and every later row is held to it.

mod body;
mod dialect;
mod header;
mod layout;
mod number;
mod records;
mod scan;
mod shape;

use std::io::{BufRead, Read};

use super::collector::Collector;
use super::lines::Lines;
use super::{Request, Table, attributes};
use crate::args::Delimiter;
use crate::console::counted;
use crate::failure::{Failure, Result, fail};
use body::Body;
use layout::TextLayout;
pub use number::{CellLook, look};
use records::{Record, Records};
use scan::Counts;

/// Lines with data that settle the layout: many more than any title has.
const SAMPLE_ROWS: usize = 500;
/// Wide tables are sampled by size instead, down to [`MIN_SAMPLE_ROWS`].
const SAMPLE_BYTES: usize = 1 << 18;
const MIN_SAMPLE_ROWS: usize = 8;
/// Comments and blank lines count towards this bound alone.
const MAX_SAMPLE_BYTES: usize = 16 << 20;
const MAX_SAMPLE_LINES: usize = 100_000;

pub fn read(source: &mut dyn BufRead, request: Request) -> Result<Table> {
    let input = request.input;
    let skipped_lines = input.skip_lines.unwrap_or(0);
    let head = read_head(source, skipped_lines)?;
    let split = |delimiter| sample(&head, skipped_lines, delimiter);
    let delimiter = input.delimiter.unwrap_or_else(|| dialect::delimiter(|d| split(d).0));
    let (mut records, failure) = split(delimiter);
    if records.len() < 2 {
        match failure {
            Some(failure) => return Err(failure),
            None if !records.iter().flat_map(Record::cells).any(|cell| look(cell) == CellLook::Number) => {
                fail!("there are no points in it")
            }
            None => {}
        }
    }
    let mut counts = Counts::take_from(&mut records, delimiter, input);
    let mut layout = TextLayout::of(&records, delimiter, input.header.unwrap_or_default())?;
    if scan::is_scan(&records, &layout, counts.is_some(), input) {
        scan::keep_position(&mut layout, &records, request);
    }
    let rows = &records[layout.preamble..];
    let Some(first_line) = rows.first().map(|row| row.line) else {
        fail!("there are no points in it");
    };
    if input.delimiter.is_none() && delimiter == Delimiter::Comma && layout.header_line.is_none() {
        dialect::check_commas(rows)?;
    }
    let collector = Collector::new(&layout.columns, request)?;
    let decimal = match input.decimal {
        None => dialect::decimal(rows, &collector.selection.numeric().collect::<Vec<_>>(), delimiter)?,
        given => given,
    };
    let mut body = Body::new(&layout, collector, delimiter, decimal, input.columns.is_empty());

    let mut all = Records::new(head.as_slice().chain(source), skipped_lines, delimiter);
    let mut record = Record::default();
    while all.read(&mut record)? {
        if counts.as_mut().is_some_and(|counts| counts.take(&record, body.collector.rows())) {
            continue;
        }
        if record.line == first_line && !input.skip_missing {
            body.push(&record).map_err(|failure| match failure {
                Failure::Run(message) if record.cells().any(|cell| look(cell) == CellLook::Text) => {
                    Failure::Run(format!("{message}. If the table starts elsewhere, pass --skip-lines and --header"))
                }
                other => other,
            })?;
        } else if record.line >= first_line {
            body.push(&record)?;
        }
    }
    let miscount = counts.and_then(|counts| counts.doubt(body.collector.rows()));
    let mut table = body.collector.finish()?;
    table.warnings.extend(miscount);
    if input.columns.is_empty() {
        table.warnings.extend(attributes::doubt(&table));
    }
    let is_title = |record: &&Record| !record.is_marked && Some(record.line) != layout.header_line;
    let titles = records[..layout.preamble].iter().filter(is_title).count();
    if titles > 0 {
        table.notices.push(format!("passed over {} above the table", counted(titles, "line")));
    }
    if body.inner_gaps > 0 {
        let gaps = counted(body.inner_gaps, "empty or comment line");
        table.notices.push(format!("passed over {gaps} within the table"));
    }
    if let Some(line) = body.total_line {
        table.warnings.push(format!("line {line} looks like a total, not a point: remove it"));
    }
    Ok(table)
}

/// The first lines after those to be skipped.
fn read_head(source: &mut dyn BufRead, skipped_lines: usize) -> Result<Vec<u8>> {
    let mut lines = Lines::new(source);
    let (mut head, mut line, mut rows) = (Vec::new(), Vec::new(), 0);
    while lines.number < skipped_lines && lines.read_bytes(&mut line)? {}
    while rows < if head.len() < SAMPLE_BYTES { SAMPLE_ROWS } else { MIN_SAMPLE_ROWS }
        && head.len() < MAX_SAMPLE_BYTES
        && lines.number - skipped_lines.min(lines.number) < MAX_SAMPLE_LINES
        && lines.read_bytes(&mut line)?
    {
        let has_digit = line.iter().any(u8::is_ascii_digit);
        rows += usize::from(has_digit && !line.starts_with(b"# "));
        head.extend_from_slice(&line);
        head.push(b'\n');
    }
    Ok(head)
}

/// The head's records that are not empty, up to the first that cannot be split.
fn sample(head: &[u8], lines_before: usize, delimiter: Delimiter) -> (Vec<Record>, Option<Failure>) {
    let mut records = Records::new(head, lines_before, delimiter);
    let (mut sample, mut record) = (Vec::new(), Record::default());
    loop {
        match records.read(&mut record) {
            Ok(true) if record.filled_width() == 0 => {}
            Ok(true) => sample.push(record.clone()),
            outcome => return (sample, outcome.err()),
        }
    }
}
