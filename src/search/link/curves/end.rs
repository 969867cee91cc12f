//! The two ends of a curve's chart.

use crate::base::simd::dot;
use crate::data::points::squared_distance;
use crate::search::charts::atlas::Atlas;
use crate::search::charts::chart::Chart;
use crate::search::link::tangent::Tangent;
use crate::search::prepare::level::Level;

pub(super) struct End<'a> {
    /// Twice its chart's label, and one more for the end towards which the chart's tangent points.
    pub number: usize,
    pub chart: &'a Chart,
    /// The outermost point, and the place on the chart beneath it.
    pub tip: u32,
    pub place: Vec<f64>,
    /// The unit vector along which the curve would go on.
    pub heading: Vec<f64>,
    /// The length of its chart, and the mean distance between the points there.
    pub length: f64,
    pub spacing: f64,
    /// From 0 for points at random to 1 for evenly spaced ones.
    pub evenness: f64,
}

impl<'a> End<'a> {
    /// Two for a curve, and none for anything else.
    pub(super) fn of_chart(level: &Level, atlas: &'a Atlas, label: usize) -> Vec<Self> {
        let chart = &atlas.charts[label];
        if chart.dim() != 1 {
            return Vec::new();
        }
        let along = |point: u32| chart.along(0, level.row(point));
        let mut members = atlas.members[label].clone();
        members.sort_unstable_by(|&a, &b| along(a).total_cmp(&along(b)));
        let tips = [members[0], members[members.len() - 1]];
        let length = (along(tips[1]) - along(tips[0])).max(level.space.floor);
        let spacing = length / (members.len() - 1) as f64;
        // At random, a gap differs from the mean by 2 / e of it.
        let uneven: f64 = members.windows(2).map(|pair| (along(pair[1]) - along(pair[0]) - spacing).abs()).sum();
        let evenness = (1.0 - 0.5 * std::f64::consts::E * uneven / length).max(0.0);
        let end = |side: usize| {
            let (number, tip) = (2 * label + side, tips[side]);
            let place = chart.foot(level.row(tip));
            let mut end = Self { number, chart, tip, place, heading: Vec::new(), length, spacing, evenness };
            end.heading = end.heading_after(0.0);
            end
        };
        vec![end(0), end(1)]
    }

    pub(super) fn label(&self) -> u32 {
        (self.number / 2) as u32
    }

    /// The heading once the chart has been carried on for this `distance`.
    pub(super) fn heading_after(&self, distance: f64) -> Vec<f64> {
        let outward = if self.number % 2 == 1 { 1.0 } else { -1.0 };
        let there = Tangent::beneath(self.chart, &self.chart.walk(&self.place, 0, outward * distance));
        there.axes.first().map_or(vec![0.0; self.place.len()], |axis| axis.iter().map(|x| outward * x).collect())
    }
}

/// The angle by which a curve turns, from one heading to the reverse of another.
pub(super) fn turn_between(out: &[f64], back: &[f64]) -> f64 {
    (-dot(out, back)).clamp(-1.0, 1.0).acos()
}

/// The unit vector, or zeros between equal points.
pub(super) fn unit(from: &[f64], to: &[f64]) -> Vec<f64> {
    let length = squared_distance(from, to).sqrt().max(f64::MIN_POSITIVE);
    to.iter().zip(from).map(|(to, from)| (to - from) / length).collect()
}
