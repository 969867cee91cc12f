//! The shape of a point that the search never saw, by the labels of the points around it.

use super::cost::{self, NARROWEST};
use super::kinds::Kinds;
use super::layout::LabelCounts;
use super::shape::FittedShape;
use crate::data::labels::OUTLIER;

/// The shape that describes a point most briefly, or [`OUTLIER`] if it is loose. `around` counts the labels of its
/// neighbours, which lie within `radius`.
pub(super) fn cheapest(kinds: &Kinds, shapes: &[FittedShape], at: &[f64], around: &LabelCounts, radius: f64) -> u32 {
    let finest = around.on_shapes().map(|count| shapes[count.label as usize].scale).fold(f64::INFINITY, f64::min);
    let ln_radius = radius.max(NARROWEST * finest).ln();
    let (mut label, mut least_cost) = (OUTLIER, cost::loose(kinds, ln_radius, around.of(OUTLIER)));
    for count in around.on_shapes() {
        let shape = &shapes[count.label as usize];
        let cost = shape.cost_at(shape.distance(at), ln_radius, count.points);
        if cost < least_cost {
            (label, least_cost) = (count.label, cost);
        }
    }
    label
}
