//! What the charts alone say of whether a point is an outlier. Elsewhere it takes a costly fit around the point.

use super::atlas::Atlas;
use super::clutter::background;
use super::energy::{self, Background};
use super::sharpness::{BLUNT, saved_by, sharpness};
use super::tally::{Tally, Vote};
use crate::base::error::Result;
use crate::data::labels::OUTLIER;
use crate::search::prepare::level::Level;

/// A point is plainly on a surface if that saves it so many nats. Clutter just off the surface saves fewer.
const PLAINLY: f64 = 1.5;
/// More nats than any fit gives. A share of outliers takes the points that are plainly on a surface last, and those
/// with none around them first.
const SURE: f64 = 1000.0;
/// A thin chart of so many neighbourhoods describes its surface as well as a fit around each point does. At 2, the
/// charts of a sphere let more clutter through.
const BROAD: usize = 4;

/// For each point of the level, the nats by which its surface beats the clutter, where the charts can tell. They
/// cannot for the mean of a cell, or where they and the `labels` differ on whether a point is loose.
pub(crate) fn margins(level: &Level, atlas: &Atlas, labels: &[u32]) -> Result<Vec<Option<f32>>> {
    let charts = atlas.charts.iter().zip(sharpness(level, atlas)?);
    let is_broad = Vec::from_iter(charts.map(|(chart, nats)| nats >= BLUNT && chart.size > BROAD * level.neighbors()));
    let background = background(level, atlas)?;
    level.map(level.len(), |point, tally| {
        if level.width(point as u32) > 0.0 || (labels[point] == OUTLIER) != (atlas.chart_of[point] == OUTLIER) {
            return None;
        }
        let margin = if_plain(level, atlas, point as u32)
            .or_else(|| among_broad(level, atlas, &is_broad, background, point as u32, tally));
        margin.map(|nats| nats as f32)
    })
}

/// Clutter is no denser than all the points around, so it does not hold a point that its chart describes far better.
fn if_plain(level: &Level, atlas: &Atlas, point: u32) -> Option<f64> {
    let chart = atlas.charts.get(atlas.chart_of[point as usize] as usize)?;
    // Chance leaves small sheets in clutter.
    let saved =
        (chart.dim() > 0 && chart.size > 2 * level.neighbors()).then(|| saved_by(level, atlas, point, chart))?;
    (saved > PLAINLY).then_some(SURE + saved)
}

/// Where all the charts around a point are broad, the energy is the judge.
fn among_broad(
    level: &Level,
    atlas: &Atlas,
    is_broad: &[bool],
    background: Background,
    point: u32,
    tally: &mut Tally,
) -> Option<f64> {
    let is_clear = |other: u32| is_broad.get(atlas.chart_of[other as usize] as usize) != Some(&false);
    let is_among_clear = |point: u32| is_clear(point) && level.near(point).iter().copied().all(is_clear);
    if !is_among_clear(point) {
        return None;
    }
    let around = tally.count(level, &atlas.chart_of, point);
    let in_chart = |&vote: &Vote| energy::of_member(level, point, &atlas.charts[vote.chart as usize], vote);
    match around.votes.iter().map(in_chart).reduce(f64::min) {
        Some(best) => Some(energy::of_loose_point(level, point, background, around.loose) - best),
        // It may be on a stretch that the small charts of a curve have missed, so look as far as a fit would.
        None => level.near(point).iter().copied().all(is_among_clear).then(|| -SURE - level.ln_radius(point)),
    }
}
