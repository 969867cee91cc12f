//! Pairwise affinities among nearest neighbours, with a scale for each point.

use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::{Monitor, Stage};
use crate::data::graph::Graph;
use crate::data::neighbors::Neighbors;
use crate::data::points::{Points, squared_distance};
use crate::stages::kernel::{Kernel, weigh_checked};

/// Points in one piece of parallel work.
const CHUNK: usize = 1024;

/// W = A + A', with A as [`weights`] gives it.
pub(crate) fn build(
    points: &Points,
    neighbors: &Neighbors,
    count: usize,
    kernel: &dyn Kernel,
    monitor: &Monitor,
) -> Result<Graph> {
    let monitor = monitor.start(Stage::Affinity, points.len())?;
    let count = count.min(neighbors.count());
    Graph::sum_with_transpose(neighbors, count, &weights(points, neighbors, count, kernel, &monitor)?, &monitor)
}

/// A_ij = φ(|x_i − x_j| / √(ε_i ε_j)) for the `count` nearest neighbours j of each point i, where ε_i is the
/// distance to the last of them. The table has at least so many.
pub(crate) fn weights(
    points: &Points,
    neighbors: &Neighbors,
    count: usize,
    kernel: &dyn Kernel,
    monitor: &Monitor,
) -> Result<Vec<f32>> {
    if count == 0 {
        return Ok(Vec::new());
    }
    let gap = |i: usize, j: u32| squared_distance(points.row(i), points.row(j as usize));
    let scales = parallel::tabulate(points.len(), CHUNK, |i| {
        gap(i, neighbors.of(i)[count - 1]).sqrt().max(f64::MIN_POSITIVE.sqrt())
    });
    let mut weights = vec![0.0; points.len() * count];
    parallel::try_map(weights.chunks_mut(CHUNK * count).enumerate(), |(chunk, weights)| {
        let mut values = Vec::with_capacity(weights.len());
        for i in (chunk * CHUNK..).take(weights.len() / count) {
            let scaled = |&j: &u32| (gap(i, j) / (scales[i] * scales[j as usize])).sqrt();
            values.extend(neighbors.of(i)[..count].iter().map(scaled));
        }
        weigh_checked(kernel, &mut values)?;
        for (weight, value) in weights.iter_mut().zip(&values) {
            *weight = *value as f32;
        }
        monitor.advance(values.len() / count)
    })?;
    Ok(weights)
}
