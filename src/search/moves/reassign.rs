//! Moves each point to the chart that describes it most briefly.

use rayon::prelude::*;

use crate::base::error::Result;
use crate::data::labels::OUTLIER;
use crate::search::atlas::{Atlas, Vote};
use crate::search::cost::{self, Background};
use crate::search::level::{Level, POINTS_PER_TASK};

pub(in crate::search) fn reassign(level: &Level, atlas: &mut Atlas, background: Background) -> Result<()> {
    let mut labels = vec![OUTLIER; level.len()];
    labels.par_chunks_mut(POINTS_PER_TASK).enumerate().try_for_each(|(task, labels)| {
        let mut votes = Vec::new();
        for (point, label) in ((task * POINTS_PER_TASK) as u32..).zip(labels) {
            let loose = atlas.votes(level, point, &mut votes);
            *label = match votes[..] {
                // Within three deviations of the only chart around, nothing else can be briefer.
                [Vote { chart, say: 1.0, .. }] if is_plainly_on(level, atlas, point, chart) => chart,
                _ => {
                    let (chart, nats) = cheapest(level, atlas, point, votes.iter().copied());
                    if nats <= cost::of_loose_point(level, point, background, loose) { chart } else { OUTLIER }
                }
            };
        }
        level.monitor.check()
    })?;
    atlas.relabel(level, labels)
}

fn is_plainly_on(level: &Level, atlas: &Atlas, point: u32, chart: u32) -> bool {
    let chart = &atlas.charts[chart as usize];
    chart.dim() > 0 && chart.misfit(level.row(point)) < 9.0
}

/// The best of the charts with these shares of a point's neighbours, and the point's cost in it.
pub(in crate::search) fn cheapest(
    level: &Level,
    atlas: &Atlas,
    point: u32,
    votes: impl Iterator<Item = Vote>,
) -> (u32, f64) {
    let costs = votes.map(|Vote { chart, say, share }| {
        (chart, cost::of_point(level, point, &atlas.charts[chart as usize], say, share))
    });
    costs.fold((OUTLIER, f64::INFINITY), |best, next| if next.1 < best.1 { next } else { best })
}
