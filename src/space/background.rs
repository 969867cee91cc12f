//! The share of the points that are spread evenly over their bounding box, found without labels.
//!
//! Such clutter is as isolated as a place picked at random, and the points of a cluster are not.

use rand::RngExt;

use super::{Space, spread};
use crate::error::Result;
use crate::points::squared_distance;
use crate::random;

/// Neighbours whose reach measures how isolated a place is.
const NEIGHBORS: usize = 8;
/// The share of the box that is taken to hold nothing but clutter.
const EMPTIEST: f64 = 0.1;
/// Random places, and points, that are compared.
const PLACES: usize = 500;
const POINTS: usize = 4000;

/// From 0 to 1. Uneven clutter counts only as far as it reaches the emptiest parts of the box.
pub(super) fn share(space: &Space, seed: u64) -> Result<f64> {
    // A custom search cannot be asked about places in the projected coordinates.
    if space.len() <= NEIGHBORS || space.searched().columns() != space.columns() {
        return Ok(0.0);
    }
    let (bounds, mut random, mut near) = (space.bounds(), random::stream(seed, 0), Vec::new());
    let mut reaches = Vec::new();
    for _ in 0..PLACES {
        let place: Vec<f64> = bounds.iter().map(|(low, high)| low + random.random::<f64>() * (high - low)).collect();
        space.index.nearest(&place, NEIGHBORS, &mut near)?;
        reaches.extend(near.last().map(|&last| squared_distance(&place, space.points.row(last as usize)).sqrt()));
    }
    reaches.sort_by(|a, b| b.total_cmp(a));
    let lonely = reaches.get((EMPTIEST * reaches.len() as f64) as usize).copied().unwrap_or(f64::INFINITY);
    let (sample, mut isolated) = (spread(space.len(), POINTS), 0);
    for point in sample.clone() {
        isolated += usize::from(space.radius(point, NEIGHBORS, &mut near)? > lonely);
    }
    Ok((isolated as f64 / (EMPTIEST * sample.len() as f64)).min(1.0))
}
