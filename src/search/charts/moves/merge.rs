//! Makes one chart of two, best pairs first and in rounds, so that charts grow evenly.

use crate::base::error::Result;
use crate::data::graph::{Link, summed};
use crate::search::charts::atlas::Atlas;
use crate::search::charts::chart::{Chart, ChartScratch, SLIGHT};
use crate::search::charts::energy;
use crate::search::charts::matching::{Matching, Taken};
use crate::search::prepare::level::Level;

/// Charts with less than half a point's links between them lie across a gap.
const TOUCHING: f64 = 0.5;

/// Two charts as one.
struct ChartOffer {
    /// The nats saved for each point of the smaller.
    gain: f64,
    pair: [u32; 2],
    whole: Chart,
}

pub(crate) fn merge(level: &Level, atlas: &mut Atlas) -> Result<()> {
    let fresh: Vec<bool> = atlas.charts.iter().map(|chart| chart.has_changed(chart.size_at_refused_merge)).collect();
    if !fresh.contains(&true) {
        return Ok(());
    }
    let (mut links, mut refused) = (atlas.links(level, &fresh)?, Vec::<[u32; 2]>::new());
    loop {
        let open = strongest(&links, &refused, atlas.charts.len());
        if open.is_empty() {
            break;
        }
        let judge = |place: usize, scratch: &mut ChartScratch| {
            let (pair, weight) = open[place];
            let ([a, b], whole) = (pair.map(|chart| &atlas.charts[chart as usize]), union(level, atlas, pair, scratch));
            ChartOffer { gain: energy::of_merging([a, b], &whole, weight) / a.size.min(b.size) as f64, pair, whole }
        };
        let mut offers = level.map(open.len(), judge)?;
        refused.extend(offers.iter().filter(|offer| offer.gain <= 0.0 || offer.gain.is_nan()).map(|offer| offer.pair));
        offers.retain(|offer| offer.gain > 0.0);
        offers.sort_by(|a, b| b.gain.total_cmp(&a.gain));

        let mut matching = Matching::new(atlas.members.iter().map(Vec::len).collect());
        for ChartOffer { pair, whole, .. } in offers {
            if let Some(Taken { kept, gone }) = matching.take(pair) {
                let moved = std::mem::take(&mut atlas.members[gone]);
                atlas.members[kept].extend(moved);
                atlas.charts[kept] = whole;
            }
        }
        let Matching { into, gained, .. } = matching;
        // A union's cost is that of its parts' samples. The next must be compared with one from its own.
        let stale: Vec<usize> = (0..into.len())
            .filter(|&chart| gained[chart] > 0 && !atlas.charts[chart].is_fit_to(level, atlas.members[chart].len()))
            .collect();
        let refit = |place: usize, scratch: &mut ChartScratch| {
            Chart::fit(level, &[&atlas.members[stale[place]]], atlas.charts[stale[place]].tangents(), scratch)
        };
        level.map(stale.len(), refit)?.into_iter().zip(&stale).for_each(|(chart, &place)| atlas.charts[place] = chart);

        let is_as_before = |&chart: &u32| {
            into[chart as usize] == chart && SLIGHT * gained[chart as usize] < atlas.members[chart as usize].len()
        };
        refused.retain(|pair| pair.iter().all(is_as_before));
        refused.sort_unstable();
        let renamed = links.iter().map(|(pair, weight)| (pair.map(|chart| into[chart as usize]), *weight));
        links = summed(
            renamed.filter(|([a, b], _)| a != b).map(|([a, b], weight)| ([a.min(b), a.max(b)], weight)).collect(),
        );
    }
    let old = std::mem::replace(atlas, Atlas::empty(level.len()));
    for (mut chart, members) in old.charts.into_iter().zip(old.members).filter(|(_, members)| !members.is_empty()) {
        chart.size_at_refused_merge = chart.size;
        atlas.push(chart, members);
    }
    Ok(())
}

/// The two strongest links of each chart that have not been refused. Most of the others are gone after a round.
fn strongest(links: &[Link], refused: &[[u32; 2]], charts: usize) -> Vec<Link> {
    let mut open: Vec<Link> =
        links.iter().copied().filter(|link| link.1 >= TOUCHING && refused.binary_search(&link.0).is_err()).collect();
    let mut top = vec![[0.0f64; 2]; charts];
    for &(pair, weight) in &open {
        for chart in pair {
            let [first, second] = top[chart as usize];
            top[chart as usize] = [first.max(weight), second.max(weight.min(first))];
        }
    }
    open.retain(|(pair, weight)| pair.iter().any(|&chart| *weight >= top[chart as usize][1]));
    open
}

/// Two charts as one, of whichever of their dimensions is briefer.
fn union(level: &Level, atlas: &Atlas, pair: [u32; 2], scratch: &mut ChartScratch) -> Chart {
    let [a, b] = pair.map(|chart| &atlas.charts[chart as usize]);
    let (large, small) = if a.size < b.size { (b, a) } else { (a, b) };
    let groups = pair.map(|chart| &atlas.members[chart as usize][..]);
    let first = Chart::fit(level, &groups, large.tangents(), scratch);
    let second = (small.dim() != large.dim()).then(|| Chart::fit(level, &groups, small.tangents(), scratch));
    second.filter(|second| second.length.total() < first.length.total()).unwrap_or(first)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::fixtures::{close_lines, curves, groups};

    #[test]
    fn pieces_of_one_line_merge_and_those_of_two_do_not() {
        let (level, lines) = close_lines();
        let mut atlas = curves(&level, 20, |point| point % 2 + 2 * (point / 20));
        merge(&level, &mut atlas).unwrap();
        assert_eq!(groups(&atlas), lines);
    }
}
