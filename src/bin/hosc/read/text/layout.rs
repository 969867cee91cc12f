//! Where a table's data starts, and its columns' names and kinds.

use super::header::{self, lacks_row_names_heading, names};
use super::records::Record;
use super::shape::{RowShape, kind};
use crate::args::{Delimiter, Header};
use crate::failure::Result;
use crate::read::columns::{Column, ColumnKind};

/// What pandas, R and readr call an index column once it has been read and written again.
const INDEX_NAMES: [&str; 7] = ["", "Unnamed: 0", "index", "row.names", "rownames", "...1", "#"];

pub struct TextLayout {
    pub columns: Vec<Column>,
    /// The line of the header, if there is one.
    pub header_line: Option<usize>,
    /// How many of the sampled records come before the data.
    pub preamble: usize,
    /// Whether only x, y and z are coordinates.
    pub is_scan: bool,
}

impl TextLayout {
    /// `records` are the file's first, without the empty ones.
    pub fn of(records: &[Record], delimiter: Delimiter, header: Header) -> Result<Self> {
        let shape = RowShape::of(&records[usize::from(header == Header::Yes)..], delimiter)?;
        let (heading, preamble) = match header {
            Header::Yes => (Some(0), 1),
            Header::No => (None, 0),
            Header::Auto => header::find(records, &shape)?,
        };
        let rows = &records[preamble..];
        let mut names = heading.map_or(Vec::new(), |at| names(&records[at], shape.spaced));
        if heading.is_some_and(|at| lacks_row_names_heading(&records[at], rows, &shape)) {
            names.insert(0, String::new());
        }
        names.resize(names.len().max(shape.width), String::new());
        let full_rows = || rows.iter().filter(|row| !row.is_marked || shape.is_row(row));
        let column = |(at, name): (usize, String)| {
            let is_index = at == 0 && heading.is_some() && INDEX_NAMES.contains(&name.as_str());
            let kind = match kind(full_rows(), at) {
                ColumnKind::Numbers | ColumnKind::Text if is_index => ColumnKind::RowIndex,
                kind => kind,
            };
            Column::new(&name, kind)
        };
        Ok(Self {
            columns: names.into_iter().enumerate().map(column).collect(),
            header_line: heading.map(|at| records[at].line),
            preamble,
            is_scan: false,
        })
    }
}
