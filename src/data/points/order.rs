//! The order of the leaves of a kd-tree, which puts neighbours near each other in memory.
//!
//! Where a range of points splits depends on its length alone, so the order is the whole tree.

use std::cmp::Ordering;

use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Monitor;

/// Points in a leaf: four vectors of coordinates, and fewer than a usual neighbourhood.
pub(crate) const LEAF: usize = 16;
/// The most columns a tree splits on. Beyond it boxes overlap too much to prune.
pub(crate) const TREE_COLUMNS: usize = 8;
/// Ranges shorter than this are not worth a task.
const PARALLEL_POINTS: usize = 1 << 12;

/// How many of `len > LEAF` points go to the left child. All leaves but the last are full.
pub(crate) fn left_len(len: usize) -> usize {
    len.div_ceil(LEAF).div_ceil(2) * LEAF
}

/// `rows` of a row-major table in tree order. Distinct rows give the same sequence of points
/// however they are listed.
pub(crate) fn spatial(coords: &[f64], columns: usize, rows: &[u32], monitor: &Monitor) -> Result<Vec<u32>> {
    let table = RowMajor { coords, columns };
    match columns {
        ..=2 => table.order::<2>(rows, monitor),
        3 => table.order::<3>(rows, monitor),
        4 => table.order::<4>(rows, monitor),
        _ => table.order::<TREE_COLUMNS>(rows, monitor),
    }
}

/// A row with its splitting coordinates beside it, so that partitioning reads memory in order.
/// It is a tuple since a list of those, all zeros, is not written before the threads fill it.
type Item<const D: usize> = ([f64; D], u32);

struct RowMajor<'a> {
    coords: &'a [f64],
    columns: usize,
}

impl RowMajor<'_> {
    fn row(&self, row: u32) -> &[f64] {
        &self.coords[row as usize * self.columns..][..self.columns]
    }

    fn order<const D: usize>(&self, rows: &[u32], monitor: &Monitor) -> Result<Vec<u32>> {
        let keys = self.widest_columns();
        let mut items = vec![([0.0; D], 0); rows.len()];
        parallel::for_rows(&mut items, 1, PARALLEL_POINTS, |place, item| {
            let row = rows[place];
            item[0] = (std::array::from_fn(|k| keys.get(k).map_or(0.0, |&key| self.row(row)[key])), row);
        });
        monitor.check()?;
        self.split(&mut items, monitor)?;
        Ok(items.iter().map(|&(_, row)| row).collect())
    }

    fn widest_columns(&self) -> Vec<usize> {
        let mut columns: Vec<usize> = (0..self.columns).collect();
        if self.columns > TREE_COLUMNS {
            let (mut lows, mut highs) = (vec![f64::MAX; self.columns], vec![f64::MIN; self.columns]);
            for row in self.coords.chunks_exact(self.columns) {
                widen(&mut lows, &mut highs, row);
            }
            columns.sort_by(|&a, &b| (highs[b] - lows[b]).total_cmp(&(highs[a] - lows[a])));
            columns.truncate(TREE_COLUMNS);
        }
        columns
    }

    fn split<const D: usize>(&self, items: &mut [Item<D>], monitor: &Monitor) -> Result<()> {
        let (mut lows, mut highs) = ([f64::MAX; D], [f64::MIN; D]);
        for (at, _) in items.iter() {
            widen(&mut lows, &mut highs, at);
        }
        let extent = |axis: &usize| highs[*axis] - lows[*axis];
        let widest = (0..D).max_by(|a, b| extent(a).total_cmp(&extent(b)));
        let axis = widest.unwrap_or(0);
        let compare = |a: &Item<D>, b: &Item<D>| {
            if a.0[axis] == b.0[axis] {
                self.break_tie(a, b)
            } else if a.0[axis] < b.0[axis] {
                Ordering::Less
            } else {
                Ordering::Greater
            }
        };
        let len = items.len();
        if len <= LEAF {
            items.sort_unstable_by(compare);
            return Ok(());
        }
        items.select_nth_unstable_by(left_len(len), compare);
        let (left, right) = items.split_at_mut(left_len(len));
        if len < PARALLEL_POINTS {
            self.split(left, monitor)?;
            return self.split(right, monitor);
        }
        monitor.check()?;
        parallel::try_map([left, right], |half| self.split(half, monitor)).map(drop)
    }

    /// Rounded values tie all the time, and the items spare most of them a look at the rows.
    #[inline(never)]
    fn break_tie<const D: usize>(&self, &(at, row): &Item<D>, &(other_at, other): &Item<D>) -> Ordering {
        let by_rows = || self.row(row).partial_cmp(self.row(other)).unwrap_or(Ordering::Equal).then(row.cmp(&other));
        if self.columns > D {
            by_rows()
        } else {
            at.partial_cmp(&other_at).unwrap_or(Ordering::Equal).then_with(by_rows)
        }
    }
}

/// Grows a box to hold a point. Plain comparisons vectorise, which `f64::min` does not.
#[inline(always)]
pub(crate) fn widen(lows: &mut [f64], highs: &mut [f64], point: &[f64]) {
    for ((low, high), &value) in lows.iter_mut().zip(highs).zip(point) {
        *low = if value < *low { value } else { *low };
        *high = if value > *high { value } else { *high };
    }
}
