//! Holding each row to the layout that the first rows showed.

use super::dialect;
use super::layout::TextLayout;
use super::number::{self, CellLook, look};
use super::records::{self, Record};
use crate::args::{Decimal, Delimiter};
use crate::console::counted;
use crate::failure::{Result, fail};
use crate::read::collector::{Collector, InputRow, Unmeasured};
use crate::read::columns::{ColumnKind, is_reserved};

/// What spreadsheets put at the start of a closing row.
const TOTALS: [&str; 6] = ["total", "totals", "grand total", "sum", "mean", "average"];

/// The rows below the header.
pub struct Body {
    pub collector: Collector,
    delimiter: Delimiter,
    decimal: Option<Decimal>,
    width: usize,
    /// A row may lack text at its end, but no number: the others may have moved up.
    least_width: usize,
    /// Columns that were left out because their first rows are empty.
    presumed_empty: Vec<usize>,
    /// The columns that show the decimal mark.
    numeric: Vec<usize>,
    /// The columns of a scan's position.
    axes: Vec<usize>,
    /// Lines passed over since the last row, and between rows.
    open_gaps: usize,
    pub inner_gaps: usize,
    /// The line of the last row, if it reads as a sum of the others.
    pub total_line: Option<usize>,
}

impl Body {
    pub fn new(
        layout: &TextLayout,
        collector: Collector,
        delimiter: Delimiter,
        decimal: Option<Decimal>,
        columns_inferred: bool,
    ) -> Self {
        let (width, kind) = (layout.columns.len(), |at: usize| layout.columns[at].kind);
        let tested = collector.selection.filters.iter().map(|filter| Some(filter.column));
        let carried: Vec<_> = tested.chain([collector.selection.id, collector.selection.truth]).collect();
        let is_presumed_empty = |&at: &usize| {
            let is_described = is_reserved(&layout.columns[at].name);
            columns_inferred && kind(at) == ColumnKind::Empty && !is_described && !carried.contains(&Some(at))
        };
        Self {
            least_width: (0..width)
                .rfind(|&at| matches!(kind(at), ColumnKind::Numbers | ColumnKind::Attribute))
                .map_or(0, |at| at + 1),
            presumed_empty: (0..width).filter(is_presumed_empty).collect(),
            axes: if layout.is_scan {
                (0..width).filter(|&at| kind(at) == ColumnKind::Numbers).collect()
            } else {
                Vec::new()
            },
            numeric: collector.selection.numeric().collect(),
            collector,
            delimiter,
            decimal,
            width,
            open_gaps: 0,
            inner_gaps: 0,
            total_line: None,
        }
    }

    pub fn push(&mut self, record: &Record) -> Result<()> {
        let selection = &self.collector.selection;
        let filled = record.filled_width();
        let fits = record.width() >= self.least_width && filled <= self.width;
        let is_number = |&at: &usize| look(record.cell(at)) == CellLook::Number;
        // A comment mark also starts `#N/A` and identifiers such as `#12`.
        let is_row = || {
            let starts_with_gap = number::is_missing(record.cell(0));
            let is_remark = self.delimiter == Delimiter::Space && records::after_mark(record.cell(0)) == Some("");
            fits && !is_remark && (starts_with_gap || selection.coordinates.iter().any(is_number))
        };
        if filled == 0 || (record.is_marked && !is_row()) {
            self.open_gaps += 1;
            return Ok(());
        }
        self.inner_gaps += std::mem::take(&mut self.open_gaps);
        let is_total = |cell: &str| TOTALS.iter().any(|word| cell.eq_ignore_ascii_case(word));
        self.total_line = record.cells().take(2).any(is_total).then_some(record.line);
        if filled > self.width {
            fail!(
                "line {} has {filled} cells and the table has {} columns: put quotes around cells \
                 that hold the delimiter, or name another --delimiter",
                record.line,
                self.width
            );
        }
        if let Some(&at) = self.presumed_empty.iter().find(|at| is_number(at)) {
            fail!(
                "line {}, {}: a number in a column whose first rows are empty. Choose the \
                 coordinates with --columns",
                record.line,
                selection.describe(at)
            );
        }
        if self.decimal.is_none() {
            let row = std::slice::from_ref(record);
            // Only integers so far, so that a first 1.234 is as doubtful as between semicolons.
            let like = if self.delimiter == Delimiter::Comma { self.delimiter } else { Delimiter::Semicolon };
            self.decimal = dialect::decimal(row, &self.numeric, like)?;
        }
        let last_coordinate = selection.coordinates.last().copied().unwrap_or(0);
        let is_nan = |&at: &usize| record.cell(at).trim_start_matches('-').eq_ignore_ascii_case("nan");
        let is_invalid = !self.axes.is_empty() && self.axes.iter().all(is_nan);
        self.collector.push_unless(
            is_invalid.then_some(Unmeasured::Invalid),
            &mut TextRow {
                record,
                last_coordinate,
                decimal: self.decimal.unwrap_or(Decimal::Point),
                lacking: self.least_width.saturating_sub(record.width()),
            },
        )
    }
}

struct TextRow<'a> {
    record: &'a Record,
    decimal: Decimal,
    /// How many cells too short the row is.
    lacking: usize,
    /// The column that a short row is blamed on when it has all of its coordinates.
    last_coordinate: usize,
}

impl InputRow for TextRow<'_> {
    fn number(&mut self, column: usize) -> Result<f64, String> {
        let is_absent = column >= self.record.width();
        if self.lacking > 0 && (is_absent || column == self.last_coordinate) {
            return Err(format!("the row is {} short", counted(self.lacking, "cell")));
        }
        number::read(self.record.cell(column), self.decimal)
    }

    fn text(&mut self, column: usize) -> Result<&str> {
        Ok(self.record.cell(column))
    }

    fn place(&self) -> String {
        format!("line {}", self.record.line)
    }
}
