//! The area of a curved surface: the sum over its points of the area that is nearest to each.
//!
//! No plane holds a sphere, so each point unrolls its own neighbourhood and finds its Delaunay triangles there.

use super::cloud::{IndexedPoints, distance, dot};
use super::face::{Fan, Place, length, turn};
use super::patch::{LocalSheet, usual_size};
use crate::base::error::Result;
use crate::data::points::Points;

/// A triangle whose circle has over this share of the neighbourhood's radius spans a gap. Among random
/// points one in ten thousand does.
const GAP: f64 = 0.7;
const ORIGIN: Place = [0.0; 2];

#[derive(Default)]
struct ShellScratch {
    patch: LocalSheet,
    near: Vec<u32>,
    places: Vec<Place>,
}

pub(super) fn area(points: &Points) -> Result<f64> {
    let cloud = IndexedPoints::new(points)?;
    let shares = cloud.map(|point, ShellScratch { patch, near, places }| {
        let at = cloud.row(point);
        cloud.nearest(at, usual_size(2), near)?;
        patch.fit(points, near, 2);
        unroll(&cloud, near, patch, places);
        Ok(share(places, GAP * cloud.reach(at, near)))
    })?;
    Ok(shares.iter().sum())
}

/// Lays the neighbours of `near[0]` in a plane around it, each as far away as it is along the sheet.
fn unroll(cloud: &IndexedPoints, near: &[u32], patch: &mut LocalSheet, places: &mut Vec<Place>) {
    let feet = patch.feet(&Vec::from_iter(near.iter().map(|&point| cloud.row(point))));
    let (middle, others) = feet.split_at(cloud.points.columns());
    places.clear();
    for foot in others.chunks_exact(middle.len()) {
        let mut place = ORIGIN;
        place.iter_mut().zip(patch.axes()).for_each(|(along, axis)| *along = dot(foot, axis) - dot(middle, axis));
        let stretch = distance(foot, middle) / length(place, ORIGIN);
        if stretch.is_finite() {
            places.push(place.map(|along| along * stretch));
        }
    }
}

/// The origin's part of its Delaunay triangles with circles of up to this radius, and its margin if they leave a gap.
fn share(places: &[Place], widest: f64) -> f64 {
    let nearest =
        (0..places.len()).min_by(|&a, &b| dot(&places[a], &places[a]).total_cmp(&dot(&places[b], &places[b])));
    // The nearest neighbour is always joined to the origin.
    let Some(first) = nearest else { return 0.0 };
    let (mut fan, mut share) = (Fan::default(), 0.0);
    for sense in [1.0, -1.0] {
        let mut from = first;
        for _ in 0..places.len() {
            let Some((to, centre)) = next_corner(places, from, sense, widest) else { break };
            let [a, b] = [places[from], places[to]];
            fan.add(0.5 * sense * turn(ORIGIN, a, b));
            // The part nearer to the origin than to a or b. Unlike a third, it is the same for either diagonal of a square.
            let triangle = |from: Place, to: Place| 0.5 * sense * turn(ORIGIN, from, to);
            let [to_a, to_b] = [a, b].map(|corner| corner.map(|x| 0.5 * x));
            share += triangle(to_a, centre) + triangle(centre, to_b);
            if to == first {
                return share;
            }
            from = to;
        }
    }
    fan.borders = 1;
    share + fan.margin()
}

/// The third corner of the Delaunay triangle on one side of the edge from the origin, and its circle's centre.
fn next_corner(places: &[Place], from: usize, sense: f64, widest: f64) -> Option<(usize, Place)> {
    let edge = places[from];
    // The centre lies on the edge's bisector, this many half edges to that side.
    let offset = |(to, place): (usize, &Place)| {
        let side = sense * turn(ORIGIN, edge, *place);
        (side > 0.0).then(|| (to, (dot(place, place) - dot(place, &edge)) / side))
    };
    let (to, offset) = places.iter().enumerate().filter_map(offset).min_by(|a, b| a.1.total_cmp(&b.1))?;
    let centre = [0.5 * (edge[0] - sense * offset * edge[1]), 0.5 * (edge[1] + sense * offset * edge[0])];
    (length(centre, ORIGIN) <= widest).then_some((to, centre))
}
