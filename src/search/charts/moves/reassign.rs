//! Moves each point to the chart that describes it most briefly.

use crate::base::error::Result;
use crate::base::parallel;
use crate::data::labels::OUTLIER;
use crate::search::charts::atlas::Atlas;
use crate::search::charts::energy::{self, Background};
use crate::search::charts::kind::ChartKind;
use crate::search::charts::tally::{Around, Tally, Vote};
use crate::search::prepare::level::POINTS_PER_TASK;

/// The most sweeps between two refits. A border moves by a neighbourhood in each.
const SWEEPS: usize = 24;

/// A chart for a point, and the point's energy in it.
pub(crate) struct Host {
    pub chart: u32,
    pub nats: f64,
}

/// Returns the share of the points that moved. The first sweep looks at all of them, and each other one
/// beside those that have just moved. The charts are refitted after the last.
pub(crate) fn reassign<K: ChartKind>(kind: &K, atlas: &mut Atlas<K::Chart>, background: Background) -> Result<f64> {
    let (level, mut labels) = (kind.level(), atlas.chart_of.clone());
    let (mut open, mut is_listed) = (Vec::from_iter(0..level.len() as u32), vec![false; level.len()]);
    // A chart that cannot span gaps holds only near its points, and must be refitted before it goes farther.
    let sweeps = if K::SPANS_GAPS { SWEEPS } else { 1 };
    for left in (0..sweeps).rev() {
        let moves = parallel::try_map(open.chunks(POINTS_PER_TASK), |points| {
            let (mut tally, mut moves) = (Tally::default(), Vec::new());
            for &point in points {
                let label = best_label(kind, atlas, point, tally.count(level, &labels, point), background);
                moves.extend((label != labels[point as usize]).then_some((point, label)));
            }
            level.monitor.check().map(|()| moves)
        })?;
        open.clear();
        for (point, label) in moves.into_iter().flatten() {
            labels[point as usize] = label;
            if left > 0 {
                let near = level.near(point).iter().filter(|&&other| labels[other as usize] != label);
                open.extend(near.filter(|&&other| !std::mem::replace(&mut is_listed[other as usize], true)));
            }
        }
        open.iter().for_each(|&point| is_listed[point as usize] = false);
    }
    Ok(atlas.relabel(kind, &labels)? as f64 / level.len() as f64)
}

#[inline]
fn best_label<K: ChartKind>(
    kind: &K,
    atlas: &Atlas<K::Chart>,
    point: u32,
    Around { votes, loose }: Around,
    background: Background,
) -> u32 {
    let Host { chart, nats } = cheapest(kind, atlas, point, votes.iter().copied());
    if nats <= energy::of_loose_point(kind, point, background, loose) { chart } else { OUTLIER }
}

/// The best of the charts with these shares of a point's neighbours.
pub(crate) fn cheapest<K: ChartKind>(
    kind: &K,
    atlas: &Atlas<K::Chart>,
    point: u32,
    votes: impl Iterator<Item = Vote>,
) -> Host {
    let costs = votes.map(|Vote { chart, weight, share }| Host {
        chart,
        nats: energy::of_point(kind, point, &atlas.charts[chart as usize], weight, share),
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
