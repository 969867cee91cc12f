//! A cylinder laid flat, which keeps every area.

use std::f64::consts::TAU;

use crate::data::points::Points;
use crate::stages::primitive::cross;

/// Each point's way round the axis and along it. The cut runs through the widest gap, behind a pipe seen from one side.
pub(super) fn unrolled(points: &Points, origin: [f64; 3], axis: [f64; 3]) -> Points {
    let dot = |a: [f64; 3], b: [f64; 3]| super::cloud::dot(&a, &b);
    let offset = |point: usize| [0, 1, 2].map(|column| points.row(point)[column] - origin[column]);
    // Both are as long as the radius.
    let sideways = cross(axis, offset(0));
    let (outwards, radius) = (cross(sideways, axis), dot(sideways, sideways).sqrt());
    let angle = |point: usize| dot(offset(point), sideways).atan2(dot(offset(point), outwards));

    let mut angles: Vec<f64> = (0..points.len()).map(angle).collect();
    angles.sort_unstable_by(f64::total_cmp);
    angles.push(angles[0] + TAU);
    let widest = angles.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
    let cut = widest.map_or(0.0, |gap| gap[0].midpoint(gap[1]));
    let place = |point: usize| [radius * (angle(point) - cut).rem_euclid(TAU), dot(offset(point), axis)];
    Points::from_coords((0..points.len()).flat_map(place).collect(), 2)
}
