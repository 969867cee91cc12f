//! The one place where the rows of every format are checked and collected.

use std::fmt::Write;

use hosc::limits;
use hosc::ndarray::Array2;

use super::columns::{Column, ColumnRoles};
use super::filter::Filter;
use super::{Original, Request, Table, TextColumn};
use crate::console::{counted, listed};
use crate::failure::{Result, fail};
use crate::space::MapSpace;

/// Above this, neighbouring integers share one `f64`.
const EXACT_INTEGERS: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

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

/// One row of any format.
pub trait InputRow {
    /// The finite number in a column, or what is wrong with the cell.
    fn number(&mut self, column: usize) -> Result<f64, String>;
    /// A cell as the file has it.
    fn text(&mut self, column: usize) -> Result<&str>;
    /// Where the row is, in words.
    fn place(&self) -> String;
}

/// Why the file itself says that a row is not a point.
#[derive(Clone, Copy)]
pub enum Unmeasured {
    Invalid,
    Withheld,
}

/// Builds a [`Table`] row by row.
pub struct Collector {
    pub selection: ColumnRoles,
    skip_missing: bool,
    coordinates: Vec<f64>,
    skipped: Vec<usize>,
    positions: Vec<[f64; 3]>,
    id: Option<TextColumn>,
    truth: Option<TextColumn>,
    rows: usize,
    /// The first faulty row, and how many there are.
    gaps: Option<(String, usize)>,
    unmeasured: Option<(Unmeasured, usize)>,
    /// The flags `--where` in words, and how many rows they have left out.
    conditions: String,
    unmatched: usize,
}

impl Collector {
    pub fn new(columns: &[Column], request: Request) -> Result<Self> {
        let selection = ColumnRoles::new(columns, request)?;
        let text =
            |at: usize, unnamed| TextColumn::new(if columns[at].name.is_empty() { unnamed } else { &columns[at].name });
        let (id, truth) = (selection.id.map(|at| text(at, "id")), selection.truth.map(|at| text(at, "truth")));
        Ok(Self {
            selection,
            skip_missing: request.input.skip_missing,
            coordinates: Vec::new(),
            skipped: Vec::new(),
            positions: Vec::new(),
            id,
            truth,
            rows: 0,
            gaps: None,
            unmeasured: None,
            conditions: request.input.conditions_text(),
            unmatched: 0,
        })
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn push(&mut self, row: &mut impl InputRow) -> Result<()> {
        self.push_unless(None, row)
    }

    /// A row that is not a point keeps its place, and gets an empty label.
    pub fn push_unless(&mut self, unmeasured: Option<Unmeasured>, row: &mut impl InputRow) -> Result<()> {
        self.rows += 1;
        check_size(self.rows as u64, self.selection.coordinates.len())?;
        let selection = &mut self.selection;
        carry(&mut self.id, selection.id, row)?;
        if let Some(columns) = &selection.position {
            let value = |axis: usize| columns.get(axis).map_or(0.0, |&at| row.number(at).unwrap_or(f64::NAN));
            self.positions.push([0, 1, 2].map(value));
        }
        if let Some(reason) = unmeasured {
            self.unmeasured.get_or_insert((reason, 0)).1 += 1;
            self.skipped.push(self.rows - 1);
            return Ok(());
        }
        // Every filter sees every row, to learn what its column holds.
        if selection.filters.iter_mut().map(|filter| filter.accepts(row)).filter(|accepted| !accepted).count() > 0 {
            self.unmatched += 1;
            self.skipped.push(self.rows - 1);
            return Ok(());
        }
        let start = self.coordinates.len();
        for &at in &selection.coordinates {
            let problem = match row.number(at) {
                Ok(value) => {
                    self.coordinates.push(value);
                    continue;
                }
                Err(problem) => problem,
            };
            let gap = format!("{}, {}: {problem}", row.place(), selection.describe(at));
            if !self.skip_missing {
                fail!(
                    "{gap}. Correct it, pass --skip-missing to leave such rows unlabelled, or choose \
                     other --columns"
                );
            }
            self.gaps.get_or_insert((gap, 0)).1 += 1;
            self.coordinates.truncate(start);
            self.skipped.push(self.rows - 1);
            return Ok(());
        }
        carry(&mut self.truth, selection.truth, row)
    }

    pub fn finish(mut self) -> Result<Table> {
        let width = self.selection.coordinates.len();
        let mut coordinates = std::mem::take(&mut self.coordinates);
        coordinates.shrink_to_fit();
        let shape = (self.rows - self.skipped.len(), width);
        self.finish_with(Array2::from_shape_vec(shape, coordinates).expect("rows are pushed whole"))
    }

    /// Takes the points whole, from a reader that has checked them and pushed no row.
    pub fn finish_with(self, points: Array2<f64>) -> Result<Table> {
        self.selection.filters.iter().try_for_each(Filter::check_words)?;
        let unmeasured = self.unmeasured.map(|(reason, count)| match reason {
            Unmeasured::Invalid => counted(count, "invalid point"),
            Unmeasured::Withheld => counted(count, "withheld point"),
        });
        match (points.nrows(), &self.gaps, &unmeasured) {
            (0, Some((gap, _)), _) => fail!("no row is complete, starting at {gap}"),
            (0, None, _) if self.unmatched > 0 => {
                fail!("no row matches {}: see the column's values with --id", self.conditions)
            }
            (0, None, Some(unmeasured)) => fail!("there are no points in it but {unmeasured}"),
            (0, None, None) => fail!("there are no points in it"),
            _ => {}
        }
        let gaps =
            self.gaps.map(|(gap, count)| format!("{} left unlabelled, starting at {gap}", counted(count, "row")));
        let unmeasured = unmeasured.map(|points| format!("{points} left unlabelled"));
        let unmatched = format!("{} left unlabelled by {}", counted(self.unmatched, "row"), self.conditions);
        let ColumnRoles { titles, coordinates, is_named, position, left_out, empty, .. } = self.selection;
        let lost = (!empty.is_empty()).then(|| format!("left out for having no values: column {}", listed(&empty)));
        let Self { skipped, positions, id, truth, .. } = self;
        Ok(Table {
            points,
            names: coordinates.iter().map(|&at| titles[at].clone()).collect(),
            is_named,
            left_out,
            skipped,
            id,
            truth,
            original: position.map(|_| Original::Positions(positions)),
            coordinate_system: None,
            space: MapSpace::default(),
            notices: unmeasured.into_iter().chain((self.unmatched > 0).then_some(unmatched)).collect(),
            warnings: lost.into_iter().chain(gaps).collect(),
        })
    }
}

/// Adds a row's cell to a column that is carried along.
fn carry(column: &mut Option<TextColumn>, at: Option<usize>, row: &mut impl InputRow) -> Result<()> {
    if let (Some(column), Some(at)) = (column, at) {
        column.push(row.text(at)?);
    }
    Ok(())
}

/// A row of a format in which every cell is a number.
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

impl<F: Fn(usize) -> f64> InputRow for NumericRow<F> {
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
