//! The exact searches as stages a user can name, wrap or compare with.

use crate::stages::built_in::BuiltInStage;
use ndarray::{ArrayView2, Axis, aview1};

use super::exact::Exact;
use super::{NeighborIndex, NeighborSearch};
use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::data::points::Points;

/// Exact Euclidean search in a kd-tree.
///
/// Beyond eight columns the tree holds the leading principal components, which bound distances
/// from below. Where they rule out too little, every point is looked at.
///
/// ```
/// use hosc::NeighborSearch;
/// use hosc::neighbors::KdTree;
///
/// let x = hosc::ndarray::array![[0.0, 0.0], [1.0, 0.0], [0.0, 3.0]];
/// assert_eq!(KdTree.index(x.view())?.nearest(&[0.9, 0.1], 2)?, [1, 0]);
/// # Ok::<(), hosc::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct KdTree;

/// Exact Euclidean search that looks at every point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BruteForce;

impl NeighborSearch for KdTree {
    fn index(&self, points: ArrayView2<f64>) -> Result<Box<dyn NeighborIndex>> {
        let points = every_row(points)?;
        let exact = Exact::build(&points, &Monitor::silent())?;
        Ok(Box::new(ExactIndex { points, exact }))
    }

    fn built_in(&self) -> Option<BuiltInStage> {
        Some(BuiltInStage::KdTree)
    }
}

impl NeighborSearch for BruteForce {
    fn index(&self, points: ArrayView2<f64>) -> Result<Box<dyn NeighborIndex>> {
        let points = every_row(points)?;
        let exact = Exact::brute_force(&points, &Monitor::silent())?;
        Ok(Box::new(ExactIndex { points, exact }))
    }

    fn built_in(&self) -> Option<BuiltInStage> {
        Some(BuiltInStage::BruteForce)
    }
}

/// One checked and scaled point for each row, repeated or not.
fn every_row(x: ArrayView2<f64>) -> Result<Points> {
    let distinct = Points::new(x, false, false, &Monitor::silent())?;
    Ok(distinct.subset(distinct.point_of_row()))
}

struct ExactIndex {
    points: Points,
    exact: Exact,
}

impl NeighborIndex for ExactIndex {
    fn nearest(&self, query: &[f64], count: usize) -> Result<Vec<usize>> {
        let query = self.points.to_internal(aview1(query).insert_axis(Axis(0)))?;
        let mut found = Vec::new();
        self.exact.nearest(&query, count.min(self.points.len()), &mut found);
        Ok(found.into_iter().map(|row| row as usize).collect())
    }
}
