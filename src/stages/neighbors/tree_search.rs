//! Exact search through a tree: on the points themselves, or on their projections.

use std::cell::RefCell;

use super::projection::LeadingAxes;
use super::ranking::{CAPACITY, Ranking};
use super::shortlist::Shortlist;
use super::tree::BoxTree;
use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::base::simd::{dot, squared_distance, vectorized};
use crate::data::points::Points;
use crate::data::points::order::TREE_COLUMNS;

thread_local! {
    /// Clearing a new one would take a good part of a query's time.
    static RANKING: RefCell<Box<Ranking>> = RefCell::new(Box::new(Ranking::new()));
}

#[derive(Debug)]
pub(super) struct TreeSearch {
    pub(super) points: Points,
    pub(super) tree: BoxTree,
    /// If present, the tree's distances are lower bounds, to be checked against the points.
    pub(super) projection: Option<LeadingAxes>,
}

impl TreeSearch {
    pub(super) fn build(points: &Points, monitor: &Monitor) -> Result<Self> {
        let (tree, projection) = if points.columns() <= TREE_COLUMNS {
            (BoxTree::build(points, monitor)?, None)
        } else {
            let projection = LeadingAxes::fit(points, TREE_COLUMNS)?;
            let keys = projection.apply_to_all(points, monitor)?;
            (BoxTree::build(&keys, monitor)?, Some(projection))
        };
        Ok(Self { points: points.clone(), tree, projection })
    }

    /// Adds the `count >= 1` nearest points to `found`, unless a [`Ranking`] cannot hold them. That is quicker
    /// than a [`Shortlist`].
    pub(super) fn rank_nearest(&self, query: &[f64], count: usize, found: &mut Vec<u32>) -> Option<()> {
        if self.projection.is_some() || count > CAPACITY / 2 {
            return None;
        }
        RANKING.with_borrow_mut(|ranking| {
            vectorized(
                #[inline(always)]
                || {
                    // Known sizes let the compiler unroll the short loops.
                    let limit = match *query {
                        [x, y, z] => self.tree.rank_nearest(&[x, y, z], count, ranking),
                        _ => self.tree.rank_nearest(query, count, ranking),
                    };
                    ranking.rename(self.tree.order());
                    let sorted = ranking.sorted(limit.filter(|limit| limit.is_normal())?);
                    found.extend(sorted[..count].iter().map(|candidate| candidate.point));
                    Some(())
                },
            )
        })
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
}
