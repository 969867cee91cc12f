//! The shape of a point that the search never saw, by the labels of the points around it.

use super::cost::{self, NARROWEST};
use super::kinds::Kinds;
use super::layout::Tally;
use super::shape::Shape;
use crate::data::labels::OUTLIER;
use crate::stages::primitive::Remoteness;

#[derive(Clone, Copy)]
pub(super) struct Verdict {
    /// The shape that it is on, or else the nearest. [`OUTLIER`] if no neighbour is on any.
    pub label: u32,
    pub remoteness: Remoteness,
}

impl Verdict {
    pub(super) const NONE: Self =
        Self { label: OUTLIER, remoteness: Remoteness { is_loose: true, deviations: f64::INFINITY } };

    /// `around` counts the labels of the point's neighbours, which lie within `radius`.
    pub(super) fn new(kinds: &Kinds, shapes: &[Shape], at: &[f64], around: &Tally, radius: f64) -> Self {
        let finest = around.on_shapes().map(|count| shapes[count.label as usize].scale).fold(f64::INFINITY, f64::min);
        let ln_radius = radius.max(NARROWEST * finest).ln();
        let mut least_cost = cost::loose(kinds, ln_radius, around.of(OUTLIER));
        let (mut verdict, mut least_distance) = (Self::NONE, f64::INFINITY);
        for count in around.on_shapes() {
            let shape = &shapes[count.label as usize];
            let distance = shape.distance(at);
            let cost = shape.cost_at(distance, ln_radius, count.points);
            let is_loose = cost >= least_cost;
            if !is_loose || verdict.remoteness.is_loose && distance <= least_distance {
                verdict = Self {
                    label: count.label,
                    remoteness: Remoteness { is_loose, deviations: distance / shape.scale },
                };
                (least_cost, least_distance) = (least_cost.min(cost), distance);
            }
        }
        verdict
    }
}
