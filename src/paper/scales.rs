//! The scales that are searched, from the widest down. Lengths are internal.

use super::plan::PaperPlan;
use crate::affinity::locality::reach;
use crate::base::error::Result;
use crate::base::options::{Localization, Method};
use crate::base::sample::median;
use crate::data::points::squared_distance;
use crate::stages::job::Job;

/// The paper's intervals: for ε and η the wider ones of section 3.2, and for ℓ that of section 3.1.
const RADII: (f64, f64) = (1e-3, 0.5);
const THICKNESSES: (f64, f64) = (1e-4, 0.1);
const NEIGHBORS: (usize, usize) = (5, 15);
/// Scales to a decade. Pairwise clustering works in a narrower range of its scale.
const RADIUS_STEPS: f64 = 8.0;
const THICKNESS_STEPS: f64 = 4.0;
/// Points whose neighbours are looked at to learn a typical distance.
const PROBES: usize = 64;
/// Bounds on a searched range graph: all pairs of 2000 points, or else 500 links a point, but
/// never more than a gigabyte's worth.
const ALL_PAIRS_ENTRIES: usize = 4_000_000;
const LINKS_PER_POINT: usize = 500;
const MOST_ENTRIES: usize = 60_000_000;

/// ℓ for local scaling of pairs.
pub(super) fn neighbor_counts(job: Job) -> Vec<usize> {
    let most = job.points.len() - 1;
    match job.settings.neighbors {
        Some(count) => vec![count],
        None => (NEIGHBORS.0.min(most)..=NEIGHBORS.1.min(most)).rev().collect(),
    }
}

/// ε for pairs. Where the points are dense the interval moves down, so that the graphs stay sparse.
pub(super) fn radii(job: Job, plan: &PaperPlan) -> Result<Vec<f64>> {
    if let Some(radius) = plan.radius {
        return Ok(vec![radius]);
    }
    let (len, side, reach) = (job.points.len(), plan.whole.side, reach(job)?);
    let links = (ALL_PAIRS_ENTRIES / len).max(LINKS_PER_POINT).min(MOST_ENTRIES / len).max(plan.neighbors);
    let mut top = RADII.1;
    if plan.localization == Localization::Range && links < len - 1 && reach.is_finite() {
        top = top.min(neighbor_distance(job, links)? / reach / side);
    }
    let bottom = RADII.0.min(neighbor_distance(job, 1)? / side).min(0.5 * top);
    Ok(ladder(bottom, top, RADIUS_STEPS, side))
}

/// η. Where the points are dense the interval moves down: a neighbourhood of radius r bends by
/// about r², and at η = r its tuples are all flat.
pub(super) fn thicknesses(job: Job, plan: &PaperPlan) -> Result<Vec<f64>> {
    // Room below the bend of a surface as curved as the cube is wide.
    const BELOW_BEND: f64 = 0.01;
    // Room above the median radius, for the neighbourhoods that are wider.
    const ABOVE_RADIUS: f64 = 4.0;
    let side = plan.whole.side;
    if let Some(thickness) = plan.thickness {
        return Ok(vec![thickness]);
    }
    if plan.method == Method::Curvature {
        return Ok(ladder(THICKNESSES.0, 1.0, THICKNESS_STEPS, side));
    }
    let near = neighbor_distance(job, plan.neighbors)? / side;
    let top = THICKNESSES.1.min(ABOVE_RADIUS * plan.radius.map_or(near, |radius| near.max(radius / side)));
    let bottom = THICKNESSES.0.min(BELOW_BEND * near * near);
    Ok(ladder(bottom, top, THICKNESS_STEPS, side))
}

/// The median distance to the `rank`th neighbour.
pub(super) fn neighbor_distance(job: Job, rank: usize) -> Result<f64> {
    let points = job.points;
    let (mut near, mut squares) = (Vec::new(), Vec::new());
    for point in (0..points.len()).step_by(points.len().div_ceil(PROBES)) {
        job.index.nearest(points.row(point), (rank + 1).min(points.len()), &mut near)?;
        let square = |&other: &u32| squared_distance(points.row(point), points.row(other as usize));
        squares.push(near.iter().map(square).fold(f64::MIN_POSITIVE, f64::max));
    }
    Ok(median(&mut squares).sqrt())
}

/// Shares of `side` from `top` down to `bottom`, with `steps` to a decade.
fn ladder(bottom: f64, top: f64, steps: f64, side: f64) -> Vec<f64> {
    // Past twelve decades a double has no digits left to tell scales apart.
    const MOST_DECADES: f64 = 12.0;
    let rungs = ((top / bottom).log10().clamp(0.0, MOST_DECADES) * steps).round() as u32;
    (0..=rungs).map(|rung| side * top * 10f64.powf(-f64::from(rung) / steps)).collect()
}
