//! The clutter that dense clusters lie in, found without labels.
//!
//! A sparse cluster is as thin as clutter, but lies beside the dense ones. So the sparse points are counted
//! around the densest. That needs no region for the clutter to fill, and no direction.

use super::Space;
use crate::base::error::Result;
use crate::base::sample::{median, spread};
use crate::data::points::squared_distance;
use crate::geometry::density::ln_ball;

/// Points whose density is measured, on this many neighbours.
const PROBES: usize = 512;
const NEIGHBORS: usize = 8;
/// One probe in so many counts as dense.
const DENSE_SHARE: usize = 10;
/// A point is sparse when it is thinner than those by this many nats times the root of the columns. In a Gaussian
/// blob the log density spreads by 0.7 times that root, so its own tails are seldom as thin.
const SPARSE: f64 = 1.8;

/// The log of the number of points of clutter in a unit of volume. Uneven clutter has more in places.
pub(super) fn ln_intensity(space: &Space) -> Result<f64> {
    let mut probes = probes(space)?;
    probes.sort_by(|a, b| b.ln_intensity.total_cmp(&a.ln_intensity));
    let dense = &probes[..probes.len().div_ceil(DENSE_SHARE)];
    let ln_sparse = dense[dense.len() - 1].ln_intensity - SPARSE * (space.columns() as f64).sqrt();
    let sparse = &probes[probes.partition_point(|probe| probe.ln_intensity >= ln_sparse)..];
    // Half of them reach well past the hole that a cluster leaves in the clutter.
    let half = sparse.len() / 2;
    if half == 0 {
        return Ok(f64::NEG_INFINITY);
    }
    let reach = |from: &DensityProbe| {
        let square = |to: &DensityProbe| squared_distance(space.points.row(from.point), space.points.row(to.point));
        sparse.iter().map(square).collect::<Vec<f64>>().select_nth_unstable_by(half - 1, f64::total_cmp).1.sqrt()
    };
    let radius = median(&mut dense.iter().map(reach).collect::<Vec<f64>>()).max(space.floor);
    Ok((half as f64 * space.len() as f64 / probes.len() as f64).ln() - ln_ball(space.columns(), radius))
}

/// The share of the points that clutter of this log intensity accounts for.
pub(crate) fn share_of_clutter(space: &Space, ln_intensity: f64) -> Result<f64> {
    let probes = probes(space)?;
    Ok(probes.iter().map(|probe| (ln_intensity - probe.ln_intensity).min(0.0).exp()).sum::<f64>() / probes.len() as f64)
}

/// A point, and how dense all the points are around it.
struct DensityProbe {
    point: usize,
    ln_intensity: f64,
}

fn probes(space: &Space) -> Result<Vec<DensityProbe>> {
    let mut buffer = Vec::new();
    let probe = |point: usize| {
        let radius = space.radius(point, NEIGHBORS, &mut buffer)?.max(space.floor);
        Ok(DensityProbe { point, ln_intensity: (NEIGHBORS as f64).ln() - ln_ball(space.columns(), radius) })
    };
    spread(space.len(), PROBES).map(probe).collect()
}
