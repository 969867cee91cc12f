//! The points of a file, and the one place where their rows are checked and collected.

use std::fmt::Write;

use hosc::limits;
use hosc::ndarray::Array2;

use super::Request;
use super::columns::{Column, Selection};
use crate::console::{self, Console, counted, listed, spelled_out};
use crate::failure::{Result, fail};

/// Above this, neighbouring integers share one `f64`.
const EXACT_INTEGERS: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// What was read.
pub struct Table {
    /// The rows that have all their coordinates.
    pub points: Array2<f64>,
    /// The title of each column of `points`.
    pub names: Vec<String>,
    /// Columns left out unasked, each with the reason.
    pub left_out: Vec<String>,
    /// The rows that are not in `points`, ascending and counted from 0.
    pub skipped: Vec<usize>,
    /// One identifier for each row, skipped or not.
    pub id: Option<TextColumn>,
    /// One known label for each point.
    pub truth: Option<TextColumn>,
    pub notices: Vec<String>,
    pub warnings: Vec<String>,
}

impl Table {
    /// Says what was read, and what was not.
    pub fn announce(&self, console: Console) {
        let (points, columns) = self.points.dim();
        let (points, columns) = (counted(points, "point"), counted(columns, "column"));
        console.notice(&format!("read {points} in {columns}: {}", listed(&self.names)));
        if !self.left_out.is_empty() {
            console.notice(&format!("left out: {}", spelled_out(&self.left_out, String::clone)));
        }
        self.notices.iter().for_each(|notice| console.notice(notice));
        self.warnings.iter().for_each(|doubt| console::warning(doubt));
    }
}

/// Many short strings in one allocation.
pub struct TextColumn {
    pub name: String,
    text: String,
    ends: Vec<usize>,
}

impl TextColumn {
    pub fn get(&self, row: usize) -> &str {
        let start = row.checked_sub(1).map_or(0, |above| self.ends[above]);
        &self.text[start..self.ends[row]]
    }

    fn push(&mut self, cell: &str) -> Result<()> {
        self.text.try_reserve(cell.len())?;
        self.ends.try_reserve(1)?;
        self.text.push_str(cell);
        self.ends.push(self.text.len());
        Ok(())
    }
}

/// Refuses a size past the library's limits.
pub fn check_size(rows: u64, columns: usize) -> Result<()> {
    let sizes = [
        ("points", rows, limits::POINTS),
        ("columns", columns as u64, limits::COLUMNS),
        ("coordinates", rows.saturating_mul(columns as u64), limits::CELLS),
    ];
    match sizes.into_iter().find(|&(_, found, limit)| found > limit as u64) {
        Some((what, found, limit)) => {
            fail!("{found} {what} are past the limit of {limit}: cluster a part of the data")
        }
        None => Ok(()),
    }
}

/// Builds a [`Table`] row by row.
pub struct Collector {
    pub selection: Selection,
    skip_missing: bool,
    coordinates: Vec<f64>,
    rows: usize,
    skipped: Vec<usize>,
    first_gap: Option<String>,
    id: Option<TextColumn>,
    truth: Option<TextColumn>,
}

/// One row of any format.
pub trait Row {
    /// The finite number in a column, or what is wrong with the cell.
    fn number(&mut self, column: usize) -> Result<f64, String>;
    fn text(&mut self, column: usize) -> Result<&str>;
    /// Where the row is, in words.
    fn place(&self) -> String;
}

impl Collector {
    pub fn new(columns: &[Column], request: Request) -> Result<Self> {
        let selection = Selection::new(columns, request)?;
        let text = |at: usize, unnamed: &str| TextColumn {
            name: if columns[at].name.is_empty() { unnamed } else { &columns[at].name }.into(),
            text: String::new(),
            ends: Vec::new(),
        };
        Ok(Self {
            id: selection.id.map(|at| text(at, "id")),
            truth: selection.truth.map(|at| text(at, "truth")),
            selection,
            skip_missing: request.input.skip_missing,
            coordinates: Vec::new(),
            rows: 0,
            skipped: Vec::new(),
            first_gap: None,
        })
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn push(&mut self, row: &mut impl Row) -> Result<()> {
        let (start, width) = (self.coordinates.len(), self.selection.coordinates.len());
        check_size(self.rows as u64 + 1, width)?;
        self.coordinates.try_reserve(width)?;
        if let (Some(ids), Some(at)) = (&mut self.id, self.selection.id) {
            ids.push(row.text(at)?)?;
        }
        self.rows += 1;
        for &at in &self.selection.coordinates {
            match row.number(at) {
                Ok(value) => self.coordinates.push(value),
                Err(problem) => {
                    self.coordinates.truncate(start);
                    let column = self.selection.describe(at);
                    return self.skip(format!("{}, {column}: {problem}", row.place()));
                }
            }
        }
        if let (Some(truth), Some(at)) = (&mut self.truth, self.selection.truth) {
            truth.push(row.text(at)?)?;
        }
        Ok(())
    }

    fn skip(&mut self, gap: String) -> Result<()> {
        if !self.skip_missing {
            fail!(
                "{gap}. Correct it, pass --skip-missing to leave such rows unlabelled, or choose \
                 other --columns"
            );
        }
        self.skipped.try_reserve(1)?;
        self.skipped.push(self.rows - 1);
        self.first_gap.get_or_insert(gap);
        Ok(())
    }

    pub fn finish(mut self) -> Result<Table> {
        let shape = (self.rows - self.skipped.len(), self.selection.coordinates.len());
        let mut coordinates = std::mem::take(&mut self.coordinates);
        coordinates.shrink_to_fit();
        let points = Array2::from_shape_vec(shape, coordinates).expect("rows are pushed whole");
        self.finish_with(points)
    }

    /// Takes the points whole, from a reader that has checked them and pushed no row.
    pub fn finish_with(self, points: Array2<f64>) -> Result<Table> {
        let warning = match (points.nrows(), self.first_gap) {
            (0, None) => fail!("there are no points in it"),
            (0, Some(gap)) => fail!("no row is complete, starting at {gap}"),
            (_, gap) => {
                gap.map(|gap| format!("{} left unlabelled, starting at {gap}", counted(self.skipped.len(), "row")))
            }
        };
        let Selection { titles, coordinates, left_out, empty, .. } = self.selection;
        let lost = (!empty.is_empty()).then(|| format!("left out for having no values: column {}", listed(&empty)));
        Ok(Table {
            points,
            names: coordinates.iter().map(|&at| titles[at].clone()).collect(),
            left_out,
            skipped: self.skipped,
            id: self.id,
            truth: self.truth,
            notices: Vec::new(),
            warnings: lost.into_iter().chain(warning).collect(),
        })
    }
}

/// A row of a binary format, where every cell is a number.
pub struct NumericRow<F> {
    /// The format's word for a row.
    noun: &'static str,
    index: usize,
    cell: F,
    text: String,
}

impl<F: Fn(usize) -> f64> NumericRow<F> {
    pub fn new(noun: &'static str, index: usize, cell: F) -> Self {
        Self { noun, index, cell, text: String::new() }
    }
}

impl<F: Fn(usize) -> f64> Row for NumericRow<F> {
    fn number(&mut self, column: usize) -> Result<f64, String> {
        let value = (self.cell)(column);
        if value.is_finite() { Ok(value) } else { Err(format!("{value} is not a finite number")) }
    }

    fn text(&mut self, column: usize) -> Result<&str> {
        let value = (self.cell)(column);
        if value.abs() >= EXACT_INTEGERS {
            fail!("{}: {value:e} is too large to carry exactly as an id or label", self.place());
        }
        self.text.clear();
        if !value.is_nan() {
            write!(self.text, "{value}").expect("a String takes any text");
        }
        Ok(&self.text)
    }

    fn place(&self) -> String {
        format!("{} {}", self.noun, self.index + 1)
    }
}
