//! Makes two charts of one: side by side, as at a crease, or one above the other, as close surfaces are.

use crate::base::error::Result;
use crate::base::simd::dot;
use crate::data::points::halves::{centre_of, longest_axis};
use crate::search::charts::atlas::{Atlas, Refused};
use crate::search::charts::chart::sample;
use crate::search::charts::kind::ChartKind;

/// Rounds in which two halves are fitted and trade points.
const ROUNDS: usize = 3;
/// A point's height is compared with that of so many neighbours, near and far. The nearest may all be on its own surface.
const HEIGHTS_COMPARED: usize = 6;
/// A start that loses this many times the new chart's charge has found nothing to improve on.
const HOPELESS: f64 = 1.5;

/// The two halves of a chart, and the nats that they save.
struct Halves<C> {
    gain: f64,
    charts: [C; 2],
    members: [Vec<u32>; 2],
}

pub(crate) fn split<K: ChartKind>(kind: &K, atlas: &mut Atlas<K::Chart>) -> Result<()> {
    let is_fresh = |chart: &usize| atlas.has_changed(*chart, atlas.refused[*chart].split);
    let fresh: Vec<usize> = (0..atlas.charts.len()).filter(is_fresh).collect();
    let all = kind.level().map(fresh.len(), |place, scratch| halve(kind, atlas, fresh[place], 0.0, scratch))?;
    for (chart, halves) in fresh.into_iter().zip(all) {
        match halves.filter(|halves| halves.gain > 0.0) {
            Some(halves) => take(atlas, chart, halves),
            None => atlas.refused[chart].split = atlas.members[chart].len(),
        }
    }
    Ok(())
}

/// Makes the cheapest splits, even at a loss, until there are `count` charts or none can be split.
pub(crate) fn force_splits<K: ChartKind>(kind: &K, atlas: &mut Atlas<K::Chart>, count: usize) -> Result<()> {
    while atlas.charts.len() < count {
        let all =
            kind.level().map(atlas.charts.len(), |chart, scratch| halve(kind, atlas, chart, f64::MIN, scratch))?;
        let mut all: Vec<_> =
            all.into_iter().enumerate().filter_map(|(chart, halves)| Some((chart, halves?))).collect();
        if all.is_empty() {
            break;
        }
        all.sort_by(|a, b| b.1.gain.total_cmp(&a.1.gain));
        // Half at a time, since a half may be the next cheapest.
        all.truncate((count - atlas.charts.len()).div_ceil(2));
        all.into_iter().for_each(|(chart, halves)| take(atlas, chart, halves));
    }
    Ok(())
}

fn take<C: Send + Sync>(
    atlas: &mut Atlas<C>,
    chart: usize,
    Halves { charts: [first, second], members: [kept, moved], .. }: Halves<C>,
) {
    (atlas.charts[chart], atlas.members[chart], atlas.refused[chart]) = (first, kept, Refused::default());
    atlas.push(second, moved);
}

/// The best halves from a start of either kind, unless their sample shows that they cannot save `least`.
fn halve<K: ChartKind>(
    kind: &K,
    atlas: &Atlas<K::Chart>,
    label: usize,
    least: f64,
    scratch: &mut K::Scratch,
) -> Option<Halves<K::Chart>> {
    let (level, (chart, members)) = (kind.level(), atlas.held(label as u32));
    let (points, fewest): (Vec<u32>, _) = (sample(level, members).collect(), kind.fewest(chart));
    if points.len() < 2 * fewest {
        return None;
    }
    let centre = centre_of(&level.space.points, &points);
    let long = longest_axis(&level.space.points, members, &centre);
    let is_ahead = |point: u32| dot(level.row(point), &long) > dot(&centre, &long);
    let mut starts = vec![parted(&points, is_ahead)];
    if kind.dim(chart) > 0 {
        starts.push(by_height(kind, atlas, label as u32, &points)?);
    }
    let whole = if points.len() < members.len() { &kind.fit(chart, &points, scratch)? } else { chart };
    let prefers_first =
        |[first, second]: &[K::Chart; 2], point| kind.of_point(point, first) < kind.of_point(point, second);
    let are_enough = |groups: &[Vec<u32>; 2]| groups.iter().all(|group| group.len() >= fewest);
    let fit = |members: [Vec<u32>; 2], whole: &K::Chart, links: f64, scratch: &mut K::Scratch| {
        let [one, other] = Some(&members).filter(|members| are_enough(members))?;
        let charts = [kind.fit(chart, one, scratch)?, kind.fit(chart, other, scratch)?];
        let gain = -kind.of_merging([(&charts[0], one), (&charts[1], other)], whole, links);
        Some(Halves { gain, charts, members })
    };

    let mut best: Option<Halves<K::Chart>> = None;
    for start in starts {
        let mut next = Some(start);
        for _ in 0..ROUNDS {
            let Some(halves) = next.take().and_then(|members| fit(members, whole, 0.0, scratch)) else { break };
            if halves.gain > least - HOPELESS * kind.charge(whole) {
                next = Some(parted(&points, |point| prefers_first(&halves.charts, point)));
            }
            if halves.gain > best.as_ref().map_or(least, |best| best.gain) {
                best = Some(halves);
            }
        }
    }
    let sketch = best?.charts;
    // Two halves of one surface fit each other's points alike, and only their places tell them apart.
    let by_fit = Some(parted(members, |point| prefers_first(&sketch, point))).filter(are_enough);
    let members = by_fit.unwrap_or_else(|| parted(members, is_ahead));
    let mut smaller = members.iter().min_by_key(|half| half.len())?.clone();
    smaller.sort_unstable();
    let crosses = |other: u32| atlas.chart_of[other as usize] == label as u32 && smaller.binary_search(&other).is_err();
    let links = sample(level, &smaller).map(|point| level.share(point, crosses));
    let links = 2.0 * links.clone().sum::<f64>() * smaller.len() as f64 / links.count() as f64;
    fit(members, chart, links, scratch)
}

/// Some `points` of a chart: those above the nearest members, and those below. One chart on two surfaces may weave
/// between them.
fn by_height<K: ChartKind>(kind: &K, atlas: &Atlas<K::Chart>, label: u32, points: &[u32]) -> Option<[Vec<u32>; 2]> {
    let (level, chart) = (kind.level(), &atlas.charts[label as usize]);
    // Up is towards the point that the chart describes worst.
    let (_, worst) =
        points.iter().map(|&point| (kind.of_point(point, chart), point)).max_by(|a, b| a.0.total_cmp(&b.0))?;
    let up = kind.residual(worst, chart);
    let is_above = |point: u32| {
        let near = level.near(point).iter().filter(|&&other| atlas.chart_of[other as usize] == label);
        let near = near.step_by((level.neighbors() / HEIGHTS_COMPARED).max(1)).take(HEIGHTS_COMPARED);
        let own = kind.height(point, chart, &up);
        near.map(|&other| own - kind.height(other, chart, &up)).sum::<f64>() > 0.0
    };
    Some(parted(points, is_above))
}

fn parted(points: &[u32], in_first: impl Fn(u32) -> bool) -> [Vec<u32>; 2] {
    <[Vec<u32>; 2]>::from(points.iter().partition(|&&point| in_first(point)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::fixtures::{close_lines, curves, groups, level};

    #[test]
    fn one_chart_on_two_close_lines_is_parted_between_them() {
        let (level, lines) = close_lines();
        let mut atlas = curves(&level, 1, |_| 0);
        for _ in 0..2 {
            split(&level, &mut atlas).unwrap();
            assert_eq!(groups(&atlas), lines);
        }
    }

    #[test]
    fn a_forced_split_is_made_even_at_a_loss() {
        let level = level(100, |i| [i, 0.0]);
        let mut atlas = curves(&level, 1, |_| 0);
        force_splits(&level, &mut atlas, 3).unwrap();
        assert_eq!((atlas.charts.len(), atlas.loose().len()), (3, 0));
    }
}
