//! How wide a group of points is.

use crate::base::simd::dot;
use crate::search::charts::axis::longest_axis;
use crate::search::prepare::level::Level;

/// So many members tell the waist of a large group.
const SAMPLE: usize = 2048;

/// The plane that halves a group, at right angles to its longest axis.
pub(crate) struct Middle<'a> {
    level: &'a Level<'a>,
    axis: Vec<f64>,
    offset: f64,
}

impl Middle<'_> {
    /// The signed distance of a point from it.
    pub(crate) fn height(&self, point: u32) -> f64 {
        dot(self.level.row(point), &self.axis) - self.offset
    }

    pub(crate) fn parts(&self, point: u32, other: u32) -> bool {
        self.height(point) * self.height(other) < 0.0
    }
}

/// The weight of the links across a group's middle, in both directions. `crossing` sums those of one member.
pub(crate) fn waist(level: &Level, members: &[u32], centre: &[f64], crossing: impl Fn(u32, &Middle) -> f64) -> f64 {
    let axis = longest_axis(level, members, centre);
    let (middle, step) = (Middle { level, offset: dot(centre, &axis), axis }, (members.len() / SAMPLE).max(1));
    members.iter().step_by(step).map(|&point| crossing(point, &middle)).sum::<f64>() * step as f64
}
