//! The share of the points that are spread evenly over their bounding box, found without labels.
//!
//! Such clutter is as isolated as a place picked at random, and the points of a cluster are not.

use rand::RngExt;

use super::Space;
use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::base::random;
use crate::base::sample::spread;
use crate::data::points::{Points, squared_distance};
use crate::stages::neighbors::Index;

/// Neighbours whose reach measures how isolated a place is.
const NEIGHBORS: usize = 8;
/// The share of the box that is taken to hold nothing but clutter.
const EMPTIEST: f64 = 0.1;
/// Random places, and points, that are compared.
const PLACES: usize = 500;
const POINTS: usize = 4000;
/// The points among which their neighbours are found.
const INDEXED: usize = 20_000;

/// From 0 to 1. Uneven clutter counts only as far as it reaches the emptiest parts of the box.
pub(super) fn share(space: &Space, seed: u64, monitor: &Monitor) -> Result<f64> {
    if space.len() <= NEIGHBORS {
        return Ok(0.0);
    }
    let (points, mut random) = (in_unit_cube(space), random::stream(seed, 0));
    let (index, mut near) = (Index::build(&points, None, &monitor.nested())?, Vec::new());
    let mut reach = |place: &[f64], count: usize| {
        index.nearest(place, count, &mut near)?;
        Ok(near.last().map_or(0.0, |&last| squared_distance(place, points.row(last as usize))))
    };
    let random_reach = |_| reach(&(0..points.columns()).map(|_| random.random()).collect::<Vec<f64>>(), NEIGHBORS);
    let mut reaches = (0..PLACES).map(random_reach).collect::<Result<Vec<f64>>>()?;
    reaches.sort_by(|a, b| b.total_cmp(a));
    let lonely = reaches[(EMPTIEST * PLACES as f64) as usize];
    let (sample, mut isolated) = (spread(points.len(), POINTS), 0);
    for point in sample.clone() {
        isolated += usize::from(reach(points.row(point), NEIGHBORS + 1)? > lonely);
    }
    Ok((isolated as f64 / (EMPTIEST * sample.len() as f64)).min(1.0))
}

/// A sample of the points with their box stretched to a cube. In a flat box, no place would be far
/// from a surface that spans it.
fn in_unit_cube(space: &Space) -> Points {
    let bounds = space.bounds();
    let stretched = |point| {
        space.points.row(point).iter().zip(&bounds).map(|(x, (low, high))| (x - low) / (high - low).max(space.floor))
    };
    Points::from_coords(spread(space.len(), INDEXED).flat_map(stretched).collect(), space.columns())
}
