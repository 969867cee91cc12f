//! Lines split into cells.

use std::io::BufRead;
use std::ops::Range;

use csv_core::ReadFieldResult;
use hosc::limits;

use crate::args::Delimiter;
use crate::failure::{Result, fail};
use crate::read::lines::{Lines, MAX_LINE_BYTES};

const COMMENT_MARKS: [&str; 3] = ["#", "//", "%"];

/// The cells of one line, or of several where a quoted cell has line breaks.
#[derive(Clone, Default)]
pub struct Record {
    /// The number of its first line.
    pub line: usize,
    /// Whether it starts as a comment does. So does `#N/A`, so this alone decides nothing.
    pub is_marked: bool,
    /// Whether its first cell is in quotes.
    pub starts_quoted: bool,
    text: String,
    cells: Vec<Range<usize>>,
}

impl Record {
    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// The width without empty cells at the end.
    pub fn filled_width(&self) -> usize {
        (0..self.width()).rfind(|&at| !self.cell(at).is_empty()).map_or(0, |at| at + 1)
    }

    /// A cell without the blanks around it. Past the end, cells are empty.
    pub fn cell(&self, at: usize) -> &str {
        let cell = self.cells.get(at).map_or("", |range| &self.text[range.clone()]);
        let is_plain = |byte: Option<u8>| byte.is_some_and(|byte| byte.is_ascii_digit() || byte == b'-');
        if is_plain(cell.bytes().next()) && is_plain(cell.bytes().next_back()) {
            return cell;
        }
        unquoted(cell.trim_matches(is_blank))
    }

    /// The cells without the empty ones that trailing separators make.
    pub fn filled_cells(&self) -> impl Iterator<Item = &str> {
        self.cells().take(self.filled_width())
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.width()).map(|at| self.cell(at))
    }
}

/// Quotes that follow a blank are not quotes to the CSV parser.
fn unquoted(cell: &str) -> &str {
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell)
}

/// White space, invisible characters that pasting leaves, and the end-of-file mark of DOS.
fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200B}'..='\u{200F}' | '\u{FEFF}' | '\u{1A}')
}

/// The rest of a line that starts with a comment mark.
pub fn after_mark(line: &str) -> Option<&str> {
    COMMENT_MARKS.iter().find_map(|mark| line.trim_start().strip_prefix(mark))
}

pub struct Records<R> {
    lines: Lines<R>,
    delimiter: Delimiter,
    quoted: csv_core::Reader,
}

impl<R: BufRead> Records<R> {
    /// Splits `source`, which follows `lines_before` lines of its file.
    pub fn new(source: R, lines_before: usize, delimiter: Delimiter) -> Self {
        let mut lines = Lines::new(source);
        lines.number = lines_before;
        let quoted = csv_core::ReaderBuilder::new().delimiter(delimiter.byte()).build();
        Self { lines, delimiter, quoted }
    }

    /// Replaces `record` by the next one. Returns false when there is none.
    pub fn read(&mut self, record: &mut Record) -> Result<bool> {
        record.cells.clear();
        if !self.lines.read(&mut record.text)? {
            return Ok(false);
        }
        record.line = self.lines.number;
        record.is_marked = after_mark(&record.text).is_some();
        record.starts_quoted = record.text.starts_with('"');
        if self.delimiter == Delimiter::Space && !record.text.is_ascii() {
            record.text = record.text.replace('\u{A0}', " ");
        }
        if record.text.contains('"') {
            self.split_quoted(record)?;
        } else {
            self.split_plain(record);
        }
        if record.width() > limits::COLUMNS + 1 {
            let (line, limit) = (record.line, limits::COLUMNS);
            fail!("line {line} is past the limit of {limit} columns: write one point a line");
        }
        Ok(true)
    }

    fn split_plain(&self, Record { text, cells, .. }: &mut Record) {
        let (byte, merge) = (self.delimiter.byte(), self.delimiter == Delimiter::Space);
        let stops = memchr::memchr2_iter(byte, if merge { b'\t' } else { byte }, text.as_bytes());
        let mut start = 0;
        for stop in stops.chain([text.len()]) {
            if !merge || stop > start {
                cells.push(start..stop);
            }
            start = stop + 1;
        }
    }

    fn split_quoted(&mut self, record: &mut Record) -> Result<()> {
        let merge = self.delimiter == Delimiter::Space;
        let mut line = std::mem::take(&mut record.text);
        let (mut text, mut start, mut end) = (Vec::new(), 0, 0);
        self.quoted.reset();
        'record: loop {
            if merge {
                line = line.replace('\t', " ");
            }
            line.push('\n');
            text.resize(end + line.len() + 1, 0);
            let mut rest = line.as_bytes();
            while !rest.is_empty() {
                let (outcome, read, written) = self.quoted.read_field(rest, &mut text[end..]);
                (rest, end) = (&rest[read..], end + written);
                if let ReadFieldResult::Field { record_end } = outcome {
                    // Between runs of spaces, only a cell in quotes can be empty.
                    if !merge || read > 1 {
                        record.cells.push(start..end);
                    }
                    start = end;
                    if record_end {
                        break 'record;
                    }
                }
            }
            if record.is_marked {
                // A comment's quotes need not be closed.
                record.cells.push(start..end);
                break;
            }
            if end + record.width() > MAX_LINE_BYTES || !self.lines.read(&mut line)? {
                fail!("line {}: a quote is opened and never closed", record.line);
            }
        }
        text.truncate(end);
        record.text = String::from_utf8(text).expect("only whole characters were removed");
        Ok(())
    }
}
