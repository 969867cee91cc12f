//! Moves each point to the chart that describes it most briefly.

use crate::base::error::Result;
use crate::base::parallel;
use crate::data::labels::OUTLIER;
use crate::search::charts::atlas::Atlas;
use crate::search::charts::energy::{self, Background};
use crate::search::charts::tally::{Around, Tally, Vote};
use crate::search::prepare::level::{Level, POINTS_PER_TASK};

/// Within this many deviations of the only chart around, nothing else can be briefer.
const PLAINLY_ON: f64 = 3.0;

/// A chart for a point, and the point's energy in it.
pub(crate) struct Host {
    pub chart: u32,
    pub nats: f64,
}

/// Returns the share of the points that moved.
pub(crate) fn reassign(level: &Level, atlas: &mut Atlas, background: Background) -> Result<f64> {
    let mut labels = vec![OUTLIER; level.len()];
    parallel::try_map(labels.chunks_mut(POINTS_PER_TASK).enumerate(), |(task, labels)| {
        let mut tally = Tally::default();
        for (point, label) in ((task * POINTS_PER_TASK) as u32..).zip(labels) {
            let Around { votes, loose } = tally.count(level, &atlas.chart_of, point);
            *label = match *votes {
                [Vote { chart, weight: 1.0, .. }] if is_plainly_on(level, atlas, point, chart) => chart,
                _ => {
                    let Host { chart, nats } = cheapest(level, atlas, point, votes.iter().copied());
                    if nats <= energy::of_loose_point(level, point, background, loose) { chart } else { OUTLIER }
                }
            };
        }
        level.monitor.check()
    })?;
    let moved = labels.iter().zip(&atlas.chart_of).filter(|(new, old)| new != old).count();
    atlas.relabel(level, labels).map(|()| moved as f64 / level.len() as f64)
}

fn is_plainly_on(level: &Level, atlas: &Atlas, point: u32, chart: u32) -> bool {
    let chart = &atlas.charts[chart as usize];
    chart.dim() > 0 && chart.misfit(level.row(point)) < PLAINLY_ON * PLAINLY_ON
}

/// The best of the charts with these shares of a point's neighbours.
pub(crate) fn cheapest(level: &Level, atlas: &Atlas, point: u32, votes: impl Iterator<Item = Vote>) -> Host {
    let costs = votes.map(|Vote { chart, weight, share }| Host {
        chart,
        nats: energy::of_point(level, point, &atlas.charts[chart as usize], weight, share),
    });
    costs.fold(
        Host { chart: OUTLIER, nats: f64::INFINITY },
        |best, next| if next.nats < best.nats { next } else { best },
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::fixtures::{close_lines, curves, groups};

    #[test]
    fn loose_points_join_the_line_that_they_lie_on() {
        let (level, lines) = close_lines();
        let mut atlas = curves(&level, 2, |point| if point % 5 == 0 { OUTLIER } else { point % 2 });
        assert_eq!(reassign(&level, &mut atlas, Background::Crowd).unwrap(), 0.2);
        assert_eq!(groups(&atlas), lines);
    }
}
