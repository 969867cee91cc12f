//! Makes two charts of one: side by side, as at a crease, or one above the other, as close surfaces are.

use crate::base::error::Result;
use crate::base::simd::dot;
use crate::data::points::halves::longest_axis;
use crate::search::charts::atlas::{Atlas, fewest};
use crate::search::charts::chart::{Chart, ChartScratch, sample};
use crate::search::charts::energy;
use crate::search::prepare::level::Level;

/// Rounds in which two halves are fitted and trade points.
const ROUNDS: usize = 3;
/// Up is the longest of the first so many residuals.
const RESIDUALS_SEEN: usize = 8;
/// A point's height is compared with that of so many neighbours, near and far. The nearest may all be on its own surface.
const HEIGHTS_COMPARED: usize = 6;
/// A start that loses this many times the new chart's charge has found nothing to improve on.
const HOPELESS: f64 = 1.5;

/// The two halves of a chart, and the nats that they save.
struct Halves {
    gain: f64,
    charts: [Chart; 2],
    members: [Vec<u32>; 2],
}

pub(crate) fn split(level: &Level, atlas: &mut Atlas) -> Result<()> {
    let is_fresh = |chart: &usize| atlas.charts[*chart].has_changed(atlas.charts[*chart].size_at_refused_split);
    let fresh: Vec<usize> = (0..atlas.charts.len()).filter(is_fresh).collect();
    let all = level.map(fresh.len(), |place, scratch| halve(level, atlas, fresh[place], 0.0, scratch))?;
    for (chart, halves) in fresh.into_iter().zip(all) {
        match halves.filter(|halves| halves.gain > 0.0) {
            Some(halves) => take(atlas, chart, halves),
            None => atlas.charts[chart].size_at_refused_split = atlas.charts[chart].size,
        }
    }
    Ok(())
}

/// Makes the cheapest splits, even at a loss, until there are `count` charts or none can be split.
pub(crate) fn force_splits(level: &Level, atlas: &mut Atlas, count: usize) -> Result<()> {
    while atlas.charts.len() < count {
        let all = level.map(atlas.charts.len(), |chart, scratch| halve(level, atlas, chart, f64::MIN, scratch))?;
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

fn take(atlas: &mut Atlas, chart: usize, Halves { charts: [first, second], members: [kept, moved], .. }: Halves) {
    (atlas.charts[chart], atlas.members[chart]) = (first, kept);
    atlas.push(second, moved);
}

/// The best halves from a start of either kind, unless their sample shows that they cannot save `least`.
fn halve(level: &Level, atlas: &Atlas, label: usize, least: f64, scratch: &mut ChartScratch) -> Option<Halves> {
    let (chart, members) = (&atlas.charts[label], &atlas.members[label]);
    let points: Vec<u32> = sample(level, members).collect();
    if points.len() < 2 * fewest(chart.dim()) {
        return None;
    }
    let long = longest_axis(&level.space.points, members, &chart.centre);
    let is_ahead = |point: u32| dot(level.row(point), &long) > dot(&chart.centre, &long);
    let mut starts = vec![parted(&points, is_ahead)];
    if chart.dim() > 0 {
        let farthest = points.iter().map(|&point| chart.residual(level.row(point)));
        let up = farthest.take(RESIDUALS_SEEN).max_by(|a, b| dot(a, a).total_cmp(&dot(b, b)))?;
        // Above or below the nearest members, since one chart on two surfaces may weave between them.
        let is_above = |point: u32| {
            let near = level
                .near(point)
                .iter()
                .filter(|&&other| atlas.chart_of[other as usize] == label as u32)
                .step_by((level.neighbors() / HEIGHTS_COMPARED).max(1))
                .take(HEIGHTS_COMPARED);
            let own = chart.height(level.row(point), &up);
            near.map(|&other| own - chart.height(level.row(other), &up)).sum::<f64>() > 0.0
        };
        starts.push(parted(&points, is_above));
    }
    let whole =
        if points.len() < members.len() { &Chart::fit(level, &[&points], chart.tangents(), scratch) } else { chart };
    let prefers_first = |[first, second]: &[Chart; 2], point| {
        energy::of_point(level, point, first, 1.0, 1.0) < energy::of_point(level, point, second, 1.0, 1.0)
    };
    let fit = |groups: &[Vec<u32>; 2], scratch: &mut ChartScratch| {
        let enough = groups.iter().all(|group| group.len() >= fewest(chart.dim()));
        enough.then(|| groups.each_ref().map(|group| Chart::fit(level, &[group], chart.tangents(), scratch)))
    };
    let gain = |halves: &[Chart; 2], whole: &Chart, links| -energy::of_merging(halves.each_ref(), whole, links);

    let mut best: Option<(f64, [Chart; 2])> = None;
    for start in starts {
        let mut halves = fit(&start, scratch);
        for _ in 0..ROUNDS {
            let Some(current) = halves.take() else { break };
            let saved = gain(&current, whole, 0.0);
            if saved > least - HOPELESS * whole.length.charge {
                halves = fit(&parted(&points, |point| prefers_first(&current, point)), scratch);
            }
            if saved > best.as_ref().map_or(least, |best| best.0) {
                best = Some((saved, current));
            }
        }
    }
    let (_, sketch) = best?;
    let by_fit = parted(members, |point| prefers_first(&sketch, point));
    // Two halves of one surface fit each other's points alike, and only their places tell them apart.
    let members = match by_fit.iter().all(|half| half.len() >= fewest(chart.dim())) {
        true => by_fit,
        false => parted(members, is_ahead),
    };
    let charts = fit(&members, scratch)?;
    let mut smaller = members.iter().min_by_key(|half| half.len())?.clone();
    smaller.sort_unstable();
    let crosses = |other: u32| atlas.chart_of[other as usize] == label as u32 && smaller.binary_search(&other).is_err();
    let links = sample(level, &smaller).map(|point| level.share(point, crosses));
    let links = 2.0 * links.clone().sum::<f64>() * smaller.len() as f64 / links.count() as f64;
    Some(Halves { gain: gain(&charts, chart, links), charts, members })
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
