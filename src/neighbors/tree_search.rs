//! Exact search through a tree: on the points themselves, or on their projections.

use rayon::prelude::*;

use super::projection::Projection;
use super::shortlist::Shortlist;
use super::sweep::Sweep;
use super::tree::Tree;
use crate::error::Result;
use crate::points::Points;
use crate::points::order::{LEAF, TREE_COLUMNS};
use crate::progress::Monitor;
use crate::simd::{dot, squared_distance, vectorized};

/// Points in one parallel task. Each task starts with one slow query, for want of a guess.
const POINTS_PER_TASK: usize = 32 * LEAF;

#[derive(Debug)]
pub(super) struct TreeSearch {
    pub(super) points: Points,
    pub(super) tree: Tree,
    /// If present, the tree's distances are lower bounds, to be checked against the points.
    pub(super) projection: Option<Projection>,
}

impl TreeSearch {
    pub(super) fn build(points: &Points, monitor: &Monitor) -> Result<Self> {
        let (tree, projection) = if points.columns() <= TREE_COLUMNS {
            (Tree::build(points, monitor)?, None)
        } else {
            let projection = Projection::fit(points, TREE_COLUMNS)?;
            let keys = projection.apply_to_all(points, monitor)?;
            (Tree::build(&keys, monitor)?, Some(projection))
        };
        Ok(Self { points: points.clone(), tree, projection })
    }

    /// Fills the list for one query, and returns the number of full distances that took.
    pub(super) fn search(&self, query: &[f64], list: &mut Shortlist) -> usize {
        let Some(projection) = &self.projection else {
            self.tree.search(query, list.threshold(), |distance, point| {
                list.offer(distance, point);
                list.threshold()
            });
            return 0;
        };
        let key: Vec<f64> = projection.apply(query).collect();
        let (length, mut checked) = (dot(query, query).sqrt(), 0);
        let limit = |list: &Shortlist| projection.loosen(list.threshold(), length);
        self.tree.search(&key, limit(list), |_, point| {
            checked += 1;
            list.offer(squared_distance(query, self.points.row(point as usize)), point);
            limit(list)
        });
        checked
    }

    pub(super) fn fill_table(&self, count: usize, table: &mut [u32], monitor: &Monitor) -> Result<()> {
        let mut rows: Vec<&mut [u32]> = table.chunks_mut(count).collect();
        if !self.tree.order().is_sorted() {
            let take = |&point: &u32| std::mem::take(&mut rows[point as usize]);
            rows = self.tree.order().iter().map(take).collect();
        }
        let tasks = rows.par_chunks_mut(POINTS_PER_TASK).enumerate();
        tasks.try_for_each(|(task, rows)| {
            let mut sweep = Sweep::new(self, count);
            vectorized(
                #[inline(always)]
                || {
                    for (leaf, rows) in (task * POINTS_PER_TASK / LEAF..).zip(rows.chunks_mut(LEAF)) {
                        sweep.fill_leaf(leaf, rows);
                        if self.projection.is_some() {
                            monitor.check()?;
                        }
                    }
                    monitor.advance(rows.len())
                },
            )
        })
    }
}
