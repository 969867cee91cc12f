//! Moves each point to the chart that describes it most briefly.

use crate::base::error::Result;
use crate::base::parallel;
use crate::data::labels::OUTLIER;
use crate::search::atlas::Atlas;
use crate::search::cost::{self, Background};
use crate::search::level::{Level, POINTS_PER_TASK, WIDER};
use crate::search::tally::{Tally, Vote};

/// Returns the share of the points that moved.
pub(in crate::search) fn reassign(level: &Level, atlas: &mut Atlas, background: Background) -> Result<f64> {
    let mut labels = vec![OUTLIER; level.len()];
    parallel::try_map(labels.chunks_mut(POINTS_PER_TASK).enumerate(), |(task, labels)| {
        let mut tally = Tally::default();
        for (point, label) in ((task * POINTS_PER_TASK) as u32..).zip(labels) {
            let (votes, loose) = tally.count(level, &atlas.chart_of, point);
            *label = match *votes {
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
    let moved = labels.iter().zip(&atlas.chart_of).filter(|(new, old)| new != old).count();
    atlas.relabel(level, labels).map(|()| moved as f64 / level.len() as f64)
}

/// The best chart for a loose point that must have one, from farther around than usual.
pub(in crate::search) fn adopt(level: &Level, atlas: &Atlas, point: u32, buffer: &mut Vec<u32>) -> Result<u32> {
    let near = level.space.near(point as usize, WIDER * level.neighbors(), buffer)?;
    let (mut votes, each) = (Vec::<Vote>::new(), 1.0 / near.len() as f32);
    for (rank, chart) in
        near.iter().map(|&other| atlas.chart_of[other as usize]).enumerate().filter(|(_, chart)| *chart != OUTLIER)
    {
        // A chart counts for as much as its nearest point does.
        if votes.iter().all(|vote| vote.chart != chart) {
            let say = each.max(1.0 / (1 + rank * rank) as f32);
            votes.push(Vote { chart, say, share: say });
        }
    }
    Ok(cheapest(level, atlas, point, votes.into_iter()).0)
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
