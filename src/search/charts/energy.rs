//! The energy that every move is judged by: the nats that describe the points.
//!
//! A point on a surface is described along it by its neighbours, and across it by the chart's
//! noise. A point in a blob is described by the blob. Each chart is charged for its parameters, and
//! each link between two charts for the doubt that it leaves about the label.

use super::atlas::Atlas;
use super::kind::ChartKind;
use super::tally::{Tally, Vote};
use crate::base::lanes::rough_ln;
use crate::search::prepare::level::Level;

/// The nats of a point all of whose neighbours are in another chart. It is the line through the
/// exact −log(1 − share) at a share of one half.
const BORDER: f64 = 1.4;
/// Clutter may be this many times as dense in one place as nearby. A chart in clutter must be denser than that.
pub(crate) const UNEVEN: f64 = 3.0;

/// One point under a chart that holds this `share` of its neighbours, with this `weight` of their votes.
#[inline]
pub(crate) fn of_point<K: ChartKind>(kind: &K, point: u32, chart: &K::Chart, weight: f32, share: f32) -> f64 {
    // Along a surface the share is a density; a blob has its own. The nearest neighbours keep both from crossing gaps.
    let share = if kind.dim(chart) == 0 { weight } else { share.min(weight) };
    kind.of_point(point, chart) - f64::from(rough_ln(share))
}

/// The share of the neighbours that a point's own chart is credited with, though it may have none of them.
pub(crate) fn credited(level: &Level, share: f32) -> f32 {
    share.max(0.5 / level.neighbors().max(1) as f32)
}

/// A point in a ball that gives each neighbour this log volume, and of whose neighbours this share is like it.
pub(crate) fn in_ball(level: &Level, ln_volume: f64, share: f32) -> f64 {
    ln_volume - f64::from(rough_ln(share + 1.0 / level.neighbors() as f32))
}

/// What describes a point that is in no chart.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Background {
    /// The loose points around it, which fill their ball.
    Crowd,
    /// Clutter of at least this log intensity. It is the crowd if outliers were asked for, and otherwise the point
    /// is alone in its ball.
    Clutter(f64),
}

/// One point in no chart, like this share of its neighbours.
pub(crate) fn of_loose_point(kind: &impl ChartKind, point: u32, background: Background, share: f32) -> f64 {
    let level = kind.level();
    let in_ball = |share: f32| in_ball(level, kind.ln_volume(point), share);
    match background {
        Background::Crowd => in_ball(share),
        Background::Clutter(ln_intensity) => {
            in_ball(if level.settings.outliers.is_some() { share } else { 0.0 }).min(-ln_intensity)
        }
    }
}

/// The doubt about the labels at a border of so many links.
pub(crate) fn of_border(links: f64) -> f64 {
    links * BORDER
}

/// All the points, each in its chart or in the `background`, and all the charts.
pub(crate) fn of_atlas(level: &Level, atlas: &Atlas, background: Background) -> f64 {
    let mut tally = Tally::default();
    let of_one = |(point, &label): (u32, &u32)| {
        let around = tally.count(level, &atlas.chart_of, point);
        match atlas.charts.get(label as usize) {
            Some(chart) => of_member(level, point, chart, around.vote_for(label)),
            None => of_loose_point(level, point, background, around.loose),
        }
    };
    (0..).zip(&atlas.chart_of).map(of_one).sum::<f64>()
        + atlas.charts.iter().map(|chart| chart.length.charge).sum::<f64>()
}

/// One point under its own chart, which may have no vote among its neighbours.
pub(crate) fn of_member<K: ChartKind>(kind: &K, point: u32, chart: &K::Chart, vote: Vote) -> f64 {
    of_point(kind, point, chart, credited(kind.level(), vote.weight), credited(kind.level(), vote.share))
}
