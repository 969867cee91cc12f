//! Links between pieces that are no neighbours.
//!
//! Where several curves share a neighbourhood, a gap that chance leaves in one of them can be wider than it.

use super::anchors::{AnchorLink, Anchors};
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::simd::dot;
use crate::data::labels::OUTLIER;
use crate::data::neighbors::Neighbors;
use crate::data::points::squared_distance;
use crate::search::prepare::level::{WIDER, widest_gap};
use crate::stages::job::Job;

/// A point is a tip of its piece when the offsets of its neighbours there add up to this share of their lengths.
const ONE_SIDED: f64 = 0.8;
/// The spacing is estimated from a few neighbours, and may be too small by this factor.
const SPACING_ERROR: f64 = 1.5;

/// From the tips of the pieces to other pieces, across gaps that chance could have left.
pub(super) fn bridges(job: Job, anchors: &Anchors, table: &Neighbors, labels: &[u32]) -> Result<Vec<AnchorLink>> {
    let of_point = parallel::try_places(labels.len(), |point| {
        let Some(spacing) = spacing_at_tip(job, table, labels, point) else { return Ok(Vec::new()) };
        job.monitor.check()?;
        let (at, mut near) = (job.points.row(point), Vec::new());
        job.index.nearest(at, WIDER * table.count(), &mut near)?;
        let widest = widest_gap(labels.len()) * SPACING_ERROR * spacing;
        let is_within = |other: u32| squared_distance(at, job.points.row(other as usize)) <= widest * widest;
        near.retain(|&other| ![labels[point], OUTLIER].contains(&labels[other as usize]) && is_within(other));
        near.iter().map(|&other| anchors.link([point as u32, other])).collect()
    })?;
    Ok(of_point.concat())
}

/// The mean spacing of a point's neighbours in its piece, if they lie on one side of it.
fn spacing_at_tip(job: Job, table: &Neighbors, labels: &[u32], point: usize) -> Option<f64> {
    let at = job.points.row(point);
    let (mut sum, mut lengths, mut count) = (vec![0.0; at.len()], 0.0, 0.0);
    for &other in table.of(point).iter().filter(|&&other| labels[other as usize] == labels[point]) {
        let there = job.points.row(other as usize);
        sum.iter_mut().zip(there.iter().zip(at)).for_each(|(sum, (x, origin))| *sum += x - origin);
        (lengths, count) = (lengths + squared_distance(at, there).sqrt(), count + 1.0);
    }
    // Evenly spaced points on one side are 1, 2, 3 and so on spacings away.
    let spacings = count * (count + 1.0) / 2.0;
    (labels[point] != OUTLIER && dot(&sum, &sum).sqrt() > ONE_SIDED * lengths).then(|| lengths / spacings)
}
