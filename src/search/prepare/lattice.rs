//! Finds a lattice at any attitude, such as rounded values that were turned afterwards.

use super::dimension::SPATIAL_COLUMNS;
use crate::base::error::Result;
use crate::base::sample::spread;
use crate::base::simd::dot;
use crate::geometry::space::Space;

/// Fewer values in a direction are separate curves or surfaces, and no lattice.
pub(super) const FEWEST_STEPS: usize = 5;
/// The steps are the shortest offsets from so many points to so many of their neighbours.
const SITES: usize = 16;
const NEIGHBORS: usize = 8;
/// A point on the lattice is within this share of a step of it. At random, one in 50 is, for each step.
pub(super) const SLACK: f64 = 0.01;

/// Rows that are this many times as far apart as their own points are lines, and no lattice.
const MOST_OBLONG: f64 = 2.0;

/// A step for each column, at right angles, if whole numbers of them lead from every point to its neighbours.
pub(crate) fn steps(space: &Space) -> Result<Option<Vec<Vec<f64>>>> {
    if space.columns() > SPATIAL_COLUMNS || space.len() < SITES * NEIGHBORS || space.indexes_source {
        return Ok(None);
    }
    let (mut offsets, mut buffer) = (Vec::<Vec<f64>>::new(), Vec::new());
    for point in spread(space.len(), SITES) {
        let offset = |&other: &u32| {
            space.points.row(other as usize).iter().zip(space.points.row(point)).map(|(x, at)| x - at).collect()
        };
        offsets.extend(space.near(point, NEIGHBORS, &mut buffer)?.iter().map(offset));
    }
    offsets.sort_by(|a, b| dot(a, a).total_cmp(&dot(b, b)));
    let count = |offset: &[f64], step: &[f64]| dot(offset, step) / dot(step, step);
    let mut steps: Vec<Vec<f64>> = Vec::new();
    for offset in &offsets {
        if steps.iter().all(|step| count(offset, step).abs() < SLACK) {
            steps.push(offset.clone());
        }
    }
    let is_whole = |count: f64| (count - count.round()).abs() < SLACK;
    let holds = offsets.iter().all(|offset| steps.iter().all(|step| is_whole(count(offset, step))));
    let is_square = steps.iter().all(|step| dot(step, step) < MOST_OBLONG.powi(2) * dot(&steps[0], &steps[0]));
    let is_wide = |step: &Vec<f64>| {
        let places = || (0..space.len()).map(|point| count(space.points.row(point), step));
        places().fold(f64::MIN, f64::max) - places().fold(f64::MAX, f64::min) + 1.0 + SLACK > FEWEST_STEPS as f64
    };
    Ok((steps.len() == space.columns() && holds && is_square && steps.iter().all(is_wide)).then_some(steps))
}
