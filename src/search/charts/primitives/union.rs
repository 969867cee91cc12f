//! One shape for two.

use super::chart::{Layout, ShapeChart};
use super::length;
use super::scene::{UserLevel, apart};
use super::shape::{FittedShape, Witnesses, sample};
use crate::search::charts::energy;
use crate::search::charts::kind::{Held, Union};

/// A shape that is warped may stray from its ideal by this share of its radius.
const WARP: f64 = 0.005;

/// Two shapes, as the evidence on which a union of them is judged.
pub(super) struct ShapePair<'s, 'a> {
    both: Witnesses<'s, 'a>,
    /// The nats of that evidence while they are two.
    as_two: f64,
    /// The points that each witness of the smaller stands for.
    weight: f64,
}

impl<'s, 'a> ShapePair<'s, 'a> {
    pub(super) fn new(scene: &'s UserLevel<'a>, mut parts: [Held<ShapeChart<'a>>; 2], links: f64) -> Self {
        parts.sort_by_key(|(_, members)| members.len());
        let ([small, large], sizes) = (parts, parts.map(|(_, members)| members.len()));
        let (mut both, mut warp) = (Witnesses::new(scene, &[small.1, large.1]), 0.0);
        if scene.allows_warp && large.0.is_warped(scene, large.1) {
            warp = WARP * both.reach;
            both.least_scale = both.least_scale.max(warp);
        }
        let alone = |(chart, members): Held<ShapeChart>| {
            Witnesses::new(scene, &[members]).length(&chart.shape.no_thinner_than(warp))
        };
        let weight = length::points_per_witness(sizes[0]);
        let is_gap_free = links > 0.0 || scene.max_gap.is_some();
        let gap = if is_gap_free { 0.0 } else { length::of_gap(sizes, gap_over_width(scene, parts)) };
        let as_two = alone(small) + alone(large) + energy::of_border(links) / weight + length::of_parting(sizes) - gap;
        Self { both, as_two, weight }
    }

    pub(super) fn saved_by(&self, whole: &FittedShape) -> f64 {
        self.weight * (self.as_two - self.both.length(whole))
    }
}

pub(super) fn best<'a>(
    scene: &UserLevel<'a>,
    layout: &Layout<'a>,
    pair: [u32; 2],
    links: f64,
) -> Option<Union<ShapeChart<'a>>> {
    let held @ [one, other] = pair.map(|chart| layout.held(chart));
    let (parts, large) =
        (ShapePair::new(scene, held, links), if one.1.len() > other.1.len() { one.0 } else { other.0 });
    let rated = |shape: FittedShape<'a>| (parts.saved_by(&shape), shape);
    let mut best = parts.both.fit_all(&large.shape).map(rated);
    // Strips that touch may be flat each and round together, and each part of an elbow may have a wrong torus.
    if links > 0.0 && best.as_ref().is_none_or(|(gain, _)| *gain <= 0.0) {
        best = parts.both.simplest(best.map(|(_, shape)| shape)).map(rated);
    }
    let (gain, shape) = best?;
    Some(Union { gain, whole: ShapeChart::new(shape, one.1.len() + other.1.len(), parts.both) })
}

/// The gap between two parts, over the width of both in the direction that crosses it.
fn gap_over_width(scene: &UserLevel, parts: [Held<ShapeChart>; 2]) -> f64 {
    let rows = |side: usize| sample(parts[side].1).map(|point| scene.row(point));
    let nearest = |side: usize, to: &[f64]| {
        let away = rows(side).map(|row| (apart(row, to), row));
        away.min_by(|a, b| a.0.total_cmp(&b.0)).expect("a part has members").1
    };
    let first = nearest(0, &parts[1].0.centre);
    let ends = [first, nearest(1, first)];
    let gap = apart(ends[0], ends[1]).max(f64::MIN_POSITIVE);
    let along = |row: &[f64]| row.iter().zip(ends[0]).zip(ends[1]).map(|((x, a), b)| (x - a) * ((b - a) / gap)).sum();
    let width = |side| rows(side).map(along).fold(f64::MIN, f64::max) - rows(side).map(along).fold(f64::MAX, f64::min);
    gap / (width(0) + width(1)).max(f64::MIN_POSITIVE)
}
