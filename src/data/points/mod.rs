//! The input, checked once: finite, in a frame of its own, with repeated rows merged.

mod axes;
mod ball;
mod distinct;
mod frame;
pub(crate) mod halves;
mod metric;
pub(crate) mod order;
mod part;
#[cfg(test)]
pub(crate) mod tests;

use std::sync::Arc;

use ndarray::ArrayView2;

pub(crate) use self::axes::{SAMPLE_ROWS, principal_axes};
pub(crate) use self::ball::Ball;
pub(crate) use self::frame::Frame;
pub(crate) use self::part::Part;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::parallel;
use crate::base::progress::Monitor;
pub(crate) use crate::base::simd::squared_distance;

/// Coordinates in one parallel task: a fraction of a millisecond of work.
const CELLS_PER_TASK: usize = 1 << 15;

/// The distinct rows of the input, row-major, shifted and scaled by a power of two into [-1, 1].
#[derive(Clone, Debug)]
pub(crate) struct Points(Arc<Inner>);

#[derive(Debug)]
struct Inner {
    coords: Vec<f64>,
    columns: usize,
    frame: Frame,
    point_of_row: Vec<u32>,
    repeats: Vec<u32>,
    spatial_order: bool,
}

impl Points {
    /// Checks and converts the input.
    ///
    /// With `spatial_order` the points follow a kd-tree, whatever the order of the rows. Without
    /// it they come in order of first appearance.
    pub(crate) fn new<A: Copy + Into<f64> + Sync>(
        x: ArrayView2<A>,
        standardize: bool,
        spatial_order: bool,
        monitor: &Monitor,
    ) -> Result<Self> {
        let (rows, columns) = x.dim();
        if rows == 0 || columns == 0 {
            return Err(Error::NoPoints);
        }
        check_size(rows, columns)?;
        let frame = Frame::fit(x, standardize, monitor)?;
        let mut coords = frame.convert(x, monitor)?;
        let (mut point_of_row, mut first_rows) = distinct::merge(&coords, columns, monitor)?;
        if spatial_order {
            let order = order::spatial(&coords, columns, &first_rows, monitor)?;
            monitor.check()?;
            let mut place_of_row = vec![0; rows];
            for (place, &row) in order.iter().enumerate() {
                place_of_row[row as usize] = place as u32;
            }
            monitor.check()?;
            point_of_row = parallel::tabulate(rows, CELLS_PER_TASK, |row| {
                place_of_row[first_rows[point_of_row[row] as usize] as usize]
            });
            first_rows = order;
            monitor.check()?;
        }
        if spatial_order || first_rows.len() < rows {
            coords = gather(&coords, columns, &first_rows);
        }
        monitor.check()?;
        let mut repeats = vec![1; first_rows.len()];
        if first_rows.len() < rows {
            repeats.fill(0);
            for &point in &point_of_row {
                repeats[point as usize] += 1;
            }
        }
        Ok(Self(Arc::new(Inner { coords, columns, frame, point_of_row, repeats, spatial_order })))
    }

    /// Takes coordinates as they are: no merging, scaling or reordering.
    pub(crate) fn from_coords(coords: Vec<f64>, columns: usize) -> Self {
        Self::in_frame(coords, columns, Frame::identity(columns))
    }

    /// The points of an earlier fit, from what its accessors gave. Each row must name one of `coords`.
    pub(crate) fn restore(coords: Vec<f64>, frame: Frame, point_of_row: Vec<u32>, spatial_order: bool) -> Self {
        let columns = frame.origin.len();
        let mut repeats = vec![0; coords.len() / columns];
        point_of_row.iter().for_each(|&point| repeats[point as usize] += 1);
        Self(Arc::new(Inner { coords, columns, frame, point_of_row, repeats, spatial_order }))
    }

    /// The listed points in the same frame, one row each.
    pub(crate) fn subset(&self, kept: &[u32]) -> Self {
        self.with_coords(gather(self.coords(), self.columns(), kept))
    }

    /// Other coordinates in the same frame, one row each.
    pub(crate) fn with_coords(&self, coords: Vec<f64>) -> Self {
        Self::in_frame(coords, self.columns(), self.0.frame.clone())
    }

    /// The same points moved by about their spacing at most, and any others after them. Without others their order
    /// still serves a tree, whose boxes are measured anew.
    pub(crate) fn nudged(&self, coords: Vec<f64>) -> Self {
        let spatial_order = self.has_spatial_order() && coords.len() == self.coords().len();
        let point_of_row = (0..(coords.len() / self.columns()) as u32).collect();
        Self::restore(coords, Frame::identity(self.columns()), point_of_row, spatial_order)
    }

    fn in_frame(coords: Vec<f64>, columns: usize, frame: Frame) -> Self {
        let len = coords.len() / columns;
        Self(Arc::new(Inner {
            coords,
            columns,
            frame,
            point_of_row: (0..len as u32).collect(),
            repeats: vec![1; len],
            spatial_order: false,
        }))
    }

    pub(crate) fn len(&self) -> usize {
        self.0.repeats.len()
    }

    #[inline]
    pub(crate) fn columns(&self) -> usize {
        self.0.columns
    }

    #[inline]
    pub(crate) fn row(&self, point: usize) -> &[f64] {
        &self.0.coords[point * self.0.columns..][..self.0.columns]
    }

    /// All rows, one after another.
    pub(crate) fn coords(&self) -> &[f64] {
        &self.0.coords
    }

    pub(crate) fn view(&self) -> ArrayView2<'_, f64> {
        ArrayView2::from_shape((self.len(), self.columns()), self.coords()).expect("the coordinates fill whole rows")
    }

    /// The point that each input row became.
    pub(crate) fn point_of_row(&self) -> &[u32] {
        &self.0.point_of_row
    }

    /// The points in the order in which the input first has them.
    pub(crate) fn by_first_appearance(&self) -> Vec<u32> {
        let mut seen = vec![false; self.len()];
        self.point_of_row()
            .iter()
            .copied()
            .filter(|&point| !std::mem::replace(&mut seen[point as usize], true))
            .collect()
    }

    /// The number of input rows that each point stands for.
    pub(crate) fn repeats(&self) -> &[u32] {
        &self.0.repeats
    }

    pub(crate) fn has_spatial_order(&self) -> bool {
        self.0.spatial_order
    }

    pub(crate) fn frame(&self) -> &Frame {
        &self.0.frame
    }

    /// The user's length of an internal length of one.
    pub(crate) fn unit(&self) -> f64 {
        self.0.frame.unit()
    }

    /// A point in the user's coordinates, each divided by its deviation if standardised.
    pub(crate) fn user_row(&self, point: usize, user: &mut [f64]) {
        self.to_user(self.row(point), user);
    }

    /// As [`Self::user_row`], for any position in the internal frame.
    pub(crate) fn to_user(&self, internal: &[f64], user: &mut [f64]) {
        self.0.frame.to_user(internal, user);
    }

    /// Checks new rows and moves them into the internal frame.
    pub(crate) fn to_internal<A: Copy + Into<f64> + Sync>(&self, new: ArrayView2<A>) -> Result<Vec<f64>> {
        if new.ncols() != self.columns() {
            return Err(Error::ColumnMismatch { expected: self.columns(), found: new.ncols() });
        }
        check_size(new.nrows(), new.ncols())?;
        check_finite(new)?;
        self.0.frame.convert(new, &Monitor::silent())
    }
}

pub(crate) fn check_size(rows: usize, columns: usize) -> Result<()> {
    let (fewer_rows, fewer_columns) = ("pass a sample of the rows", "pass fewer columns");
    limits::check("the number of rows", rows, limits::POINTS, fewer_rows)?;
    limits::check("the number of columns", columns, limits::COLUMNS, fewer_columns)?;
    let cells = rows.saturating_mul(columns);
    limits::check("rows times columns", cells, limits::CELLS, fewer_rows)
}

/// Names the first coordinate that is NaN or infinite.
pub(crate) fn check_finite<A: Copy + Into<f64>>(x: ArrayView2<A>) -> Result<()> {
    if x.fold(true, |finite, &value| finite & value.into().is_finite()) {
        return Ok(());
    }
    x.indexed_iter()
        .map(|(place, &value)| (place, value.into()))
        .find(|(_, value)| !value.is_finite())
        .map_or(Ok(()), |((row, column), value)| Err(Error::NotFinite { row, column, value }))
}

fn rows_per_task(columns: usize) -> usize {
    (CELLS_PER_TASK / columns).max(1)
}

/// The listed rows of a row-major table.
fn gather(coords: &[f64], columns: usize, rows: &[u32]) -> Vec<f64> {
    let mut gathered = vec![0.0; rows.len() * columns];
    parallel::for_rows(&mut gathered, columns, rows_per_task(columns), |place, to| {
        to.copy_from_slice(&coords[rows[place] as usize * columns..][..columns])
    });
    gathered
}
