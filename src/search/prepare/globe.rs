//! Draws the sphere of a metric on a flat map. On the sphere itself, all points would be one perfect surface.

use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::base::sample::spread;
use crate::base::simd::dot;
use crate::data::points::Points;
use crate::geometry::space::Space;
use crate::stages::settings::Settings;

/// The map's centre is the best of so many points and the axes, judged by so many points.
const CENTRES: usize = 32;
const JUDGES: usize = 4096;

/// The stereographic map of the points, which keeps small shapes as they are, and lengths at its centre.
pub(super) fn flattened(space: &Space, settings: &Settings, monitor: &Monitor) -> Result<Space> {
    let (source, columns) = (&space.source, space.source.columns());
    // A projection has left the sphere already.
    let has_room =
        space.columns() == columns && columns > settings.dim.unwrap_or(usize::from(settings.needs_patches())) + 1;
    let Some(radius) = settings.metric.radius().filter(|_| has_room) else { return Ok(space.clone()) };
    let direction =
        |point: usize| Vec::from_iter(source.frame().to_input(source.row(point)).iter().map(|x| x / radius));

    // The map tears opposite its centre, so that place is to be far from all points.
    let judges: Vec<Vec<f64>> = spread(source.len(), JUDGES).map(direction).collect();
    let axis = |axis: usize| Vec::from_iter((0..columns).map(|at| f64::from(u8::from(at == axis))));
    let centres = spread(source.len(), CENTRES).map(direction).chain((0..columns).map(axis));
    let room = |centre: &Vec<f64>| judges.iter().map(|judge| dot(judge, centre)).fold(f64::MAX, f64::min);
    let centre = centres.map(|centre| (room(&centre), centre)).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default().1;

    // Householder's mirror turns the centre onto the first axis, and the others are the map's.
    let mut mirror = centre.clone();
    mirror[0] += 1f64.copysign(centre[0]);
    let mut coords = Vec::with_capacity(source.len() * (columns - 1));
    for direction in (0..source.len()).map(direction) {
        let along = 2.0 * dot(&direction, &mirror) / dot(&mirror, &mirror);
        let scale = 2.0 * radius / source.unit() / (1.0 + dot(&direction, &centre)).max(f64::EPSILON.sqrt());
        coords.extend(direction.iter().zip(&mirror).skip(1).map(|(x, mirror)| scale * (x - along * mirror)));
    }
    space.moved(Points::from_coords(coords, columns - 1), source.clone(), settings, monitor)
}
