//! The energy that every move is judged by: the nats that describe the points.
//!
//! A point on a surface is described along it by its neighbours, and across it by the chart's
//! noise. A point in a blob is described by the blob. Each chart is charged for its parameters, and
//! each link between two charts for the doubt that it leaves about the label.

use super::atlas::Atlas;
use super::chart::Chart;
use super::length::ln_room;
use super::tally::{Tally, Vote};
use crate::base::lanes::rough_ln;
use crate::search::prepare::level::Level;

/// The nats of a point all of whose neighbours are in another chart. It is the line through the
/// exact −log(1 − share) at a share of one half.
const BORDER: f64 = 1.4;

/// Clutter may be this many times as dense in one place as nearby. A chart in clutter must be denser than that.
pub(crate) const UNEVEN: f64 = 3.0;

/// One point under a chart that holds this `share` of its neighbours, with this `weight` of their votes.
pub(crate) fn of_point(level: &Level, point: u32, chart: &Chart, weight: f32, share: f32) -> f64 {
    // Along a surface the share is a density; a blob has its own. The nearest neighbours keep both from crossing gaps.
    let share = if chart.dim() == 0 { weight } else { share.min(weight) };
    let across = level.across[chart.dim()].rough_ln_density(chart.misfit(level.row(point)), chart.noise.ln_determinant);
    ln_room(level, chart.dim(), chart.size, level.ln_radius(point)) - across - f64::from(rough_ln(share))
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
pub(crate) fn of_loose_point(level: &Level, point: u32, background: Background, share: f32) -> f64 {
    let in_ball = |share: f32| {
        let with_itself = share + 1.0 / level.neighbors() as f32;
        ln_room(level, level.columns(), 1, level.ln_radius(point)) - f64::from(rough_ln(with_itself))
    };
    match background {
        Background::Crowd => in_ball(share),
        Background::Clutter(ln_intensity) => {
            in_ball(if level.settings.outliers.is_some() { share } else { 0.0 }).min(-ln_intensity)
        }
    }
}

/// The nats saved when two charts with these `links` between them become `whole`.
pub(crate) fn of_merging(parts: [&Chart; 2], whole: &Chart, links: f64) -> f64 {
    let along = |chart: &Chart| chart.size as f64 * (0.5 * chart.ln_along - (chart.size as f64).ln());
    // Slices of one thick surface have few links, but leave every label in doubt.
    let alike = whole.dim() > 0 && parts.iter().all(|part| part.dim() == whole.dim());
    let overlap = if alike { along(parts[0]) + along(parts[1]) - along(whole) } else { 0.0 };
    parts[0].length.total() + parts[1].length.total() - whole.length.total() + overlap.max(links * BORDER)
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
pub(crate) fn of_member(level: &Level, point: u32, chart: &Chart, vote: Vote) -> f64 {
    let least = 0.5 / level.neighbors().max(1) as f32;
    of_point(level, point, chart, vote.weight.max(least), vote.share.max(least))
}
