//! The rows to be grouped, contiguous in memory.

use std::borrow::Cow;

use ndarray::ArrayView2;

use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::parallel;
use crate::base::progress::Monitor;
use crate::base::simd::vectorized;
use crate::data::points::check_finite;

/// Rows in one parallel task. It is fixed, so that threads do not change the rounding of sums.
pub(super) const ROWS_PER_TASK: usize = 4_096;
/// Partial sums of the centres, which bounds their memory.
const PARTIAL_SUMS: usize = 32;
/// Entries whose largest lies in this range have squares that neither overflow nor vanish.
const SAFE_SIZES: std::ops::Range<f64> = 1e-100..1e100;

pub(super) struct Rows<'a> {
    cells: Cow<'a, [f64]>,
    len: usize,
    columns: usize,
}

impl<'a> Rows<'a> {
    pub(super) fn new(rows: ArrayView2<'a, f64>) -> Self {
        let copied = || Cow::Owned(rows.iter().copied().collect());
        Self { cells: rows.to_slice().map_or_else(copied, Cow::Borrowed), len: rows.nrows(), columns: rows.ncols() }
    }

    /// Rows that can make `clusters` groups, rescaled if their size is extreme.
    pub(super) fn checked(rows: ArrayView2<'a, f64>, clusters: usize) -> Result<Self> {
        if rows.is_empty() {
            return Err(Error::NoPoints);
        }
        if clusters == 0 {
            return Err(Error::invalid("clusters", 0, "at least 1"));
        }
        let distinct = rows.nrows();
        if clusters > distinct {
            return Err(Error::TooManyClusters { clusters, distinct });
        }
        limits::check("clusters", clusters, limits::CLUSTERS, "ask for fewer")?;
        limits::check("rows times columns", rows.len(), limits::CELLS, "pass fewer rows")?;
        check_finite(rows)?;
        let mut rows = Self::new(rows);
        let largest = rows.cells.iter().fold(0.0, |top, x| x.abs().max(top));
        if largest > 0.0 && !SAFE_SIZES.contains(&largest) {
            rows.cells.to_mut().iter_mut().for_each(|x| *x /= largest);
        }
        Ok(rows)
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn columns(&self) -> usize {
        self.columns
    }

    #[inline(always)]
    pub(super) fn row(&self, row: usize) -> &[f64] {
        &self.cells[row * self.columns..][..self.columns]
    }

    pub(super) fn select(&self, rows: &[usize]) -> Rows<'static> {
        Rows {
            cells: rows.iter().flat_map(|&row| self.row(row)).copied().collect(),
            len: rows.len(),
            columns: self.columns,
        }
    }

    /// Calls `visit`, vectorised and in parallel, on each row and its slot of `states`.
    #[inline(always)]
    pub(super) fn visit<T: Send>(
        &self,
        states: &mut [T],
        monitor: &Monitor,
        visit: impl Fn(&[f64], &mut T) + Sync,
    ) -> Result<()> {
        let tasks = self.cells.chunks(ROWS_PER_TASK * self.columns);
        parallel::try_map(tasks.zip(states.chunks_mut(ROWS_PER_TASK)), |(cells, states)| {
            vectorized(
                #[inline(always)]
                || {
                    for (row, state) in cells.chunks_exact(self.columns).zip(states) {
                        visit(row, state);
                    }
                },
            );
            monitor.check()
        })
        .map(drop)
    }

    /// The mean of each group; zero for an empty one.
    pub(super) fn centres(&self, labels: &[u32], groups: usize) -> Rows<'static> {
        let columns = self.columns;
        let share = self.len.div_ceil(PARTIAL_SUMS).max(ROWS_PER_TASK);
        let part = |(task, labels): (usize, &[u32])| {
            let (mut sums, mut sizes) = (vec![0.0; groups * columns], vec![0usize; groups]);
            for (row, &label) in (task * share..).zip(labels) {
                sizes[label as usize] += 1;
                for (sum, x) in sums[label as usize * columns..].iter_mut().zip(self.row(row)) {
                    *sum += x;
                }
            }
            (sums, sizes)
        };
        let parts: Vec<_> = parallel::map(labels.chunks(share).enumerate(), part);
        let mean = |cell: usize| {
            let size: usize = parts.iter().map(|part| part.1[cell / columns]).sum();
            parts.iter().map(|part| part.0[cell]).sum::<f64>() / size.max(1) as f64
        };
        Rows { cells: (0..groups * columns).map(mean).collect(), len: groups, columns }
    }
}

/// The place of the greatest value, the first among equals.
pub(super) fn place_of_greatest(values: impl IntoIterator<Item = f64>) -> usize {
    let mut best = (0, f64::NEG_INFINITY);
    for (place, value) in values.into_iter().enumerate() {
        if value > best.1 {
            best = (place, value);
        }
    }
    best.0
}
