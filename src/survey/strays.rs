//! The points of a curved cluster that lie on its surface.
//!
//! Thin patches vouch for the points near them. Any other point is a stray unless the nearest such patch reaches it.

use super::cloud::{Beads, IndexedPoints, distance};
use super::patch::{LocalSheet, usual_size};
use crate::base::error::Result;
use crate::data::points::Points;

/// A point within this many times a patch's noise is on it. Few points tell the noise only roughly.
const BAND: f64 = 6.0;
/// A patch vouches for places within this many of its deviations along the sheet.
const INSIDE: f64 = 2.0;
/// It is carried on over this many times its radius to reach a point that none vouches for.
const CARRIED: f64 = 3.0;

/// Ascending. `beads` are the `points` at a spacing where patches are thin.
pub(super) fn on_surface(points: &Points, beads: &Beads, dim: usize, noise: f64) -> Result<Vec<u32>> {
    let cloud = IndexedPoints::new(&beads.means)?;
    let (mut patch, mut near) = (LocalSheet::default(), Vec::new());
    let (mut is_on, mut is_vouched) = (vec![false; points.len()], vec![false; cloud.len()]);
    for bead in 0..cloud.len() {
        if is_vouched[bead] {
            continue;
        }
        cloud.nearest(cloud.row(bead as u32), usual_size(dim) + 1, &mut near)?;
        // Left in, a stray would bend the patch towards itself.
        patch.fit(&cloud.points, &near[usize::from(near.len() > 1)..], dim);
        // A parabola through a few strays and one spot of a curve is thin too, but far noisier than the curve.
        if !patch.is_thin() || dim == 1 && patch.noise > BAND * noise {
            continue;
        }
        let (limit, inside) = (BAND * patch.noise.max(noise), INSIDE * patch.widest());
        for &other in &near {
            if !is_vouched[other as usize] && distance(cloud.row(other), &patch.centre) <= inside {
                for &point in &beads.members[other as usize] {
                    is_on[point as usize] = patch.distance(points.row(point as usize)) <= limit;
                    is_vouched[other as usize] |= is_on[point as usize];
                }
            }
        }
    }

    let vouched: Vec<u32> = (0..cloud.len() as u32).filter(|&bead| is_vouched[bead as usize]).collect();
    // Without most of the surface to go by, nothing can be called a stray.
    if 2 * is_on.iter().filter(|&&is_on| is_on).count() <= points.len() {
        return Ok((0..points.len() as u32).collect());
    }
    let sure = IndexedPoints::new(&cloud.points.subset(&vouched))?;
    for (point, is_on) in is_on.iter_mut().enumerate().filter(|(_, is_on)| !**is_on) {
        let at = points.row(point);
        sure.nearest(at, 1, &mut near)?;
        let nearest = sure.row(near[0]);
        sure.nearest(nearest, usual_size(dim), &mut near)?;
        patch.fit(&sure.points, &near, dim);
        let away = distance(at, &patch.centre);
        let limit = BAND * patch.noise.max(noise);
        *is_on = away <= CARRIED * sure.reach(nearest, &near) + limit && patch.distance(at) <= limit;
    }
    Ok((0..points.len() as u32).filter(|&point| is_on[point as usize]).collect())
}
