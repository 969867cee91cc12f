//! Finds rows that were measured several times, or exported twice with other digits.

use crate::base::error::Result;
use crate::base::sample::{median, spread};
use crate::base::simd::dot;
use crate::data::points::squared_distance;
use crate::geometry::space::Space;

/// The points that are looked at.
const SITES: usize = 64;
/// More rows than this in a tight group may well be a cluster.
const MOST_COPIES: usize = 8;
/// After its copies, a typical point's next neighbour is this many times as far. Among points at random
/// along a curve, the second is twice as far as the first.
const JUMP: f64 = 4.0;
/// Offsets are alike from this median cosine. At random it is 0.7 in the plane, and less in more columns.
const ALIGNED: f64 = 0.95;
/// With fewer groups than this, they are the clusters and not the points of a shape.
const FEWEST_GROUPS: usize = 64;

/// The width of cells that makes one point of each group of copies, in internal units, if most points have some.
pub(crate) fn width(space: &Space, clusters: Option<usize>) -> Result<Option<f64>> {
    let fewest_groups = FEWEST_GROUPS.max(MOST_COPIES * clusters.unwrap_or(0));
    let most = MOST_COPIES.min(space.len() / fewest_groups);
    let (mut distances, mut buffer) = (vec![Vec::new(); most], Vec::new());
    for point in spread(space.len(), SITES).filter(|_| most > 1) {
        for (of_rank, &other) in distances.iter_mut().zip(space.near(point, most, &mut buffer)?) {
            of_rank.push(squared_distance(space.points.row(point), space.points.row(other as usize)).sqrt());
        }
    }
    let typical: Vec<f64> = distances.iter_mut().map(|of_rank| median(of_rank)).collect();
    let Some(last_copy) = typical.windows(2).rposition(|pair| pair[1] > JUMP * pair[0]) else { return Ok(None) };
    Ok((!are_in_step(space, last_copy + 1)?).then(|| JUMP * typical[last_copy]))
}

/// Whether the points of adjacent groups are offset alike. They are then on close curves that were sampled in step,
/// since the errors of copies point anywhere.
fn are_in_step(space: &Space, copies: usize) -> Result<bool> {
    let (mut cosines, mut buffer) = (Vec::new(), Vec::new());
    let offset = |from: usize, to: u32| -> Vec<f64> {
        space.points.row(to as usize).iter().zip(space.points.row(from)).map(|(to, from)| to - from).collect()
    };
    for point in spread(space.len(), SITES) {
        let near = space.near(point, copies + 1, &mut buffer)?;
        let (ours, next_group) = (offset(point, near[0]), near[copies] as usize);
        let theirs = offset(next_group, space.near(next_group, 1, &mut buffer)?[0]);
        cosines.push(dot(&ours, &theirs).abs() / (dot(&ours, &ours) * dot(&theirs, &theirs)).sqrt());
    }
    Ok(space.columns() > 1 && median(&mut cosines) > ALIGNED)
}
