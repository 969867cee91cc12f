//! Exact search through a tree: on the points themselves, or on their projections.

use super::projection::LeadingAxes;
use super::shortlist::Shortlist;
use super::tree::BoxTree;
use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::base::simd::{dot, squared_distance};
use crate::data::points::Points;
use crate::data::points::order::TREE_COLUMNS;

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
