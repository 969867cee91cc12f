//! The finest scale at which a cluster hangs together.
//!
//! Below it, neighbours show one row of a scan or the repeats of one point. Those may be thin, but are not the cluster.

use petgraph::unionfind::UnionFind;

use super::cloud::{Beads, IndexedPoints, distance};
use super::flat::Flat;
use crate::base::error::Result;
use crate::base::sample::median;
use crate::data::points::Points;

/// The nearest others that each point may be linked to: enough to connect random points on a sheet.
const LINKS: usize = 6;
/// Up to this many separate parts are each a surface of their own, as a wall is between doors. More are a pattern.
const MOST_PARTS: usize = 8;
/// Links are sought along this many principal axes, which keeps the search quick in any number of columns.
const AXES: usize = 3;

/// The shortest step by which most of the points are connected into a few large parts.
pub(super) fn step(points: &Points) -> Result<f64> {
    let (mut beads, mut sizes) = (on_widest_axes(points)?, vec![1; points.len()]);
    let mut radius = 0.0f64;
    while beads.len() > MOST_PARTS {
        let cloud = IndexedPoints::new(&beads)?;
        let table = cloud.all_nearest(LINKS)?;
        let length = |bead: usize, other: u32| distance(beads.row(bead), cloud.row(other));
        let mut links = Vec::new();
        for bead in 0..beads.len() {
            // Most links are listed from both ends.
            let is_new = |&&other: &&u32| other as usize > bead || !table.of(other as usize).contains(&(bead as u32));
            let link = |&other: &u32| (length(bead, other) as f32, [bead as u32, other]);
            links.extend(table.of(bead).iter().filter(is_new).map(link));
        }
        if let Some(step) = connecting(links, sizes.clone()) {
            return Ok(step);
        }
        let reach = median(&mut Vec::from_iter((0..beads.len()).map(|bead| length(bead, table.of(bead)[LINKS - 1]))));
        radius = reach.max(2.0 * radius).max(f64::EPSILON);
        let Beads { means, members } = Beads::new(&beads, radius)?;
        sizes = members.iter().map(|members| members.iter().map(|&bead| sizes[bead as usize]).sum()).collect();
        beads = means;
    }
    Ok(radius)
}

/// The length of the link that puts half of the points in large parts, after Kruskal. `sizes` are the beads' points.
fn connecting(mut links: Vec<(f32, [u32; 2])>, mut sizes: Vec<usize>) -> Option<f64> {
    let total: usize = sizes.iter().sum();
    let if_large = |size: usize| if MOST_PARTS * size >= total { size } else { 0 };
    let (mut parts, mut in_large) =
        (UnionFind::<u32>::new(sizes.len()), sizes.iter().map(|&size| if_large(size)).sum());
    // Lengths are not negative, so their bits sort as they do.
    links.sort_unstable_by_key(|link| link.0.to_bits());
    for (length, ends) in links {
        let [a, b] = ends.map(|end| sizes[parts.find_mut(end) as usize]);
        if parts.union(ends[0], ends[1]) {
            sizes[parts.find_mut(ends[0]) as usize] = a + b;
            in_large += if_large(a + b) - if_large(a) - if_large(b);
            if total <= 2usize.saturating_mul(in_large) {
                return Some(f64::from(length));
            }
        }
    }
    None
}

fn on_widest_axes(points: &Points) -> Result<Points> {
    if points.columns() <= AXES {
        return Ok(points.clone());
    }
    let flat = Flat::through_all(points, AXES)?;
    let place = |point: usize| std::array::from_fn::<f64, AXES, _>(|axis| flat.along(axis, points.row(point)));
    Ok(Points::from_coords((0..points.len()).flat_map(place).collect(), AXES))
}
