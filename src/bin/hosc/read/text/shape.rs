//! What the data rows look like, by majority.

use std::collections::BTreeMap;

use super::number::{CellLook, look};
use super::records::Record;
use crate::args::Delimiter;
use crate::console::excerpt;
use crate::failure::{Result, fail};
use crate::read::columns::ColumnKind;

/// A column is text when words outnumber its numbers by more than this. Short of it, the words
/// are reported as unreadable cells, which is safer than losing a coordinate.
const WORDS_PER_NUMBER: usize = 4;

/// The shape of the data rows, which outnumber all others.
pub struct RowShape {
    pub width: usize,
    /// The width without the empty columns that trailing separators make.
    pub filled_width: usize,
    pub numeric: Vec<usize>,
    pub spaced: bool,
}

impl RowShape {
    pub fn of(records: &[Record], delimiter: Delimiter) -> Result<Self> {
        let has_number = |record: &&Record| record.cells().any(|cell| look(cell) == CellLook::Number);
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
                excerpt(example)
            );
        };
        rows.retain(|row| row.width() == width);
        let numeric = (0..width).filter(|&at| kind(rows.iter().copied(), at) == ColumnKind::Numbers);
        let filled_width = rows.iter().map(|row| row.filled_width()).max().unwrap_or(width);
        Ok(Self { width, filled_width, numeric: numeric.collect(), spaced: delimiter == Delimiter::Space })
    }

    fn looks<'a>(&'a self, record: &'a Record) -> impl Iterator<Item = CellLook> + 'a {
        self.numeric.iter().map(|&at| look(record.cell(at)))
    }

    pub fn is_complete(&self, record: &Record) -> bool {
        (!self.spaced || record.width() == self.width) && self.looks(record).all(|look| look == CellLook::Number)
    }

    /// Whether there is a word above every column of numbers, a leading index apart.
    pub fn is_header(&self, record: &Record) -> bool {
        let is_name = |at: usize| match look(record.cell(at)) {
            CellLook::Text => true,
            _ => at == 0 && record.cell(0).is_empty() && record.filled_width() > 1,
        };
        // Sodium and "none" are fair names beside others.
        let is_word = |at: usize| record.cell(at).chars().next().is_some_and(char::is_alphabetic);
        (!self.spaced || record.width() == self.width)
            && self.numeric.iter().all(|&at| is_name(at) || is_word(at))
            && self.numeric.iter().any(|&at| look(record.cell(at)) == CellLook::Text)
    }

    /// Whether a record is a data row, if perhaps a faulty one.
    pub fn is_row(&self, record: &Record) -> bool {
        let has_number = self.looks(record).any(|look| look == CellLook::Number);
        let has_text = self.looks(record).any(|look| look == CellLook::Text);
        if record.width() == self.width {
            has_number || !(has_text || record.is_marked)
        } else {
            has_number && !record.is_marked && self.looks(record).next() != Some(CellLook::Text)
        }
    }
}

pub fn kind<'a>(rows: impl Iterator<Item = &'a Record>, column: usize) -> ColumnKind {
    let (mut numbers, mut words, mut gaps) = (0, 0, 0);
    for cell in rows.map(|row| row.cell(column)).filter(|cell| !cell.is_empty()) {
        match look(cell) {
            CellLook::Number | CellLook::Decorated => numbers += 1,
            CellLook::Text => words += 1,
            CellLook::Missing => gaps += 1,
        }
    }
    match numbers + words + gaps {
        0 => ColumnKind::Empty,
        _ if words > WORDS_PER_NUMBER * numbers => ColumnKind::Text,
        _ => ColumnKind::Numbers,
    }
}
