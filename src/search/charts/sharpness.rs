//! How far a chart stands out from points that merely fill their space.

use super::atlas::Atlas;
use super::chart::Chart;
use super::energy::{self, Background};
use crate::base::error::Result;
use crate::base::sample::{median, spread};
use crate::search::prepare::level::Level;

/// A surface that saves each point fewer nats than this hardly stands out, and meets others as a blob does.
pub(crate) const BLUNT: f64 = 0.4;
/// One that saves this many is under a twentieth as thick as its neighbourhoods are wide, and hides nothing.
pub(crate) const CRISP: f64 = 2.0;
/// Members whose median speaks for a chart.
const SAMPLE: usize = 32;

/// For each chart, the nats that it saves a typical member over filling its neighbourhood. 0 for a blob.
pub(crate) fn sharpness(level: &Level, atlas: &Atlas) -> Result<Vec<f64>> {
    level.map(atlas.charts.len(), |label, ()| {
        let (chart, members) = (&atlas.charts[label], &atlas.members[label]);
        let saved = |place: usize| saved_by(level, atlas, members[place], chart);
        if chart.dim() == 0 { 0.0 } else { median(&mut spread(members.len(), SAMPLE).map(saved).collect::<Vec<f64>>()) }
    })
}

/// The nats that a point's own `chart` saves it.
pub(crate) fn saved_by(level: &Level, atlas: &Atlas, point: u32, chart: &Chart) -> f64 {
    let own =
        level.near(point).iter().filter(|&&other| atlas.chart_of[other as usize] == atlas.chart_of[point as usize]);
    let share = (own.count() + 1) as f32 / (level.neighbors() + 1) as f32;
    energy::of_loose_point(level, point, Background::Crowd, 1.0) - energy::of_point(level, point, chart, share, share)
}
