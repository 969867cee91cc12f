//! The clusters that the charts make at one scale.

use std::cmp::Reverse;

use crate::base::error::Result;
use crate::base::sample::median;
use crate::data::labels::OUTLIER;
use crate::search::charts::atlas::Atlas;
use crate::search::charts::sharpness::BLUNT;
use crate::search::charts::sketch;
use crate::search::link::link;
use crate::search::prepare::dimension::SPATIAL_COLUMNS;
use crate::search::prepare::level::Level;

pub(super) struct View {
    pub atlas: Atlas,
    /// Of each of the level's points. `OUTLIER` for a loose one.
    pub labels: Vec<u32>,
    pub clusters: Vec<Look>,
}

/// What a cluster looks like, by the chart of its typical point.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Look {
    pub size: usize,
    /// The nats that the chart saves a point, and its dimension. Both are 0 unless it is a thin curve or sheet.
    pub sharpness: f64,
    pub dim: usize,
}

/// The points that one cluster has of some others.
pub(super) struct ClusterPart {
    pub label: u32,
    pub members: Vec<u32>,
}

impl View {
    pub(super) fn of(level: &Level) -> Result<Self> {
        let linked = link(level, sketch(level)?)?;
        let (mut labels, atlas) = (linked.tree.cut(linked.tree.found()), linked.atlas);
        let mut charts = vec![Vec::new(); linked.tree.found()];
        for (label, &chart) in labels.iter_mut().zip(&atlas.chart_of) {
            match chart {
                OUTLIER => *label = OUTLIER,
                _ => charts[*label as usize].push(chart as usize),
            }
        }
        let is_surface = |chart: usize| linked.sharpness[chart] >= BLUNT && atlas.charts[chart].dim() < SPATIAL_COLUMNS;
        let look = |charts: Vec<usize>| {
            let typical = |of: &dyn Fn(usize) -> f64| {
                median(&mut Vec::from_iter(charts.iter().map(|&chart| if is_surface(chart) { of(chart) } else { 0.0 })))
            };
            let dim = typical(&|chart| atlas.charts[chart].dim() as f64) as usize;
            Look { size: charts.len(), sharpness: typical(&|chart| linked.sharpness[chart]), dim }
        };
        let clusters = charts.into_iter().map(look).collect();
        Ok(Self { atlas, labels, clusters })
    }

    /// Some points by cluster, the largest part first, without the loose ones.
    pub(super) fn parts(&self, points: impl Iterator<Item = u32>) -> Vec<ClusterPart> {
        let label = |point: u32| self.labels[point as usize];
        let mut points: Vec<u32> = points.filter(|&point| label(point) != OUTLIER).collect();
        points.sort_by_key(|&point| label(point));
        let part = |members: &[u32]| ClusterPart { label: label(members[0]), members: members.to_vec() };
        let mut parts: Vec<ClusterPart> = points.chunk_by(|&a, &b| label(a) == label(b)).map(part).collect();
        parts.sort_by_key(|part| Reverse(part.members.len()));
        parts
    }
}
