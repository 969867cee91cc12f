//! Makes one chart of two, best pairs first and in rounds, so that charts grow evenly.

use crate::base::error::Result;
use crate::data::graph::{Link, summed};
use crate::search::charts::atlas::Atlas;
use crate::search::charts::chart::SLIGHT;
use crate::search::charts::kind::{ChartKind, Union};
use crate::search::charts::matching::{Matching, Taken};

/// Charts with less than half a point's links between them lie across a gap.
const TOUCHING: f64 = 0.5;

/// A pair of charts, and their union if they have one.
pub(crate) struct ChartOffer<C> {
    pair: [u32; 2],
    union: Option<Union<C>>,
}

impl<C> ChartOffer<C> {
    pub(crate) fn gain(&self) -> f64 {
        self.union.as_ref().map_or(f64::NEG_INFINITY, |union| union.gain)
    }
}

pub(crate) fn merge<K: ChartKind>(kind: &K, atlas: &mut Atlas<K::Chart>) -> Result<()> {
    let fresh =
        Vec::from_iter((0..atlas.charts.len()).map(|chart| atlas.has_changed(chart, atlas.refused[chart].merge)));
    if !fresh.contains(&true) {
        return Ok(());
    }
    let (mut links, mut refused) = (pairs(kind, atlas, &fresh)?, Vec::<[u32; 2]>::new());
    loop {
        let is_open = |link: &&Link| (K::SPANS_GAPS || link.1 >= TOUCHING) && refused.binary_search(&link.0).is_err();
        let open = strongest(links.iter().filter(is_open).copied().collect(), atlas.charts.len());
        if open.is_empty() {
            break;
        }
        let (mut gaining, losing): (Vec<_>, Vec<_>) =
            offers(kind, atlas, &open)?.into_iter().partition(|offer| offer.gain() > 0.0);
        refused.extend(losing.iter().map(|offer| offer.pair));
        let for_each_point = |offer: &ChartOffer<K::Chart>| {
            let [a, b] = offer.pair.map(|chart| atlas.members[chart as usize].len());
            offer.gain() / a.min(b) as f64
        };
        gaining.sort_by(|a, b| for_each_point(b).total_cmp(&for_each_point(a)));
        let Matching { into, gained, .. } = accept(kind, atlas, gaining)?;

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
    atlas.refused.iter_mut().zip(&atlas.members).for_each(|(refused, members)| refused.merge = members.len());
    atlas.drop_empty();
    Ok(())
}

/// The pairs that might be one, ascending, as far as the `wanted` charts are among them. Across a gap they have no links.
pub(crate) fn pairs<K: ChartKind>(kind: &K, atlas: &Atlas<K::Chart>, wanted: &[bool]) -> Result<Vec<Link>> {
    let mut links = atlas.links(kind.level(), wanted)?;
    let in_line = kind.in_line(atlas)?.into_iter().filter(|pair| pair.iter().any(|&chart| wanted[chart as usize]));
    links.extend(in_line.map(|pair| (pair, 0.0)));
    Ok(summed(links))
}

pub(crate) fn offers<K: ChartKind>(
    kind: &K,
    atlas: &Atlas<K::Chart>,
    links: &[Link],
) -> Result<Vec<ChartOffer<K::Chart>>> {
    kind.level().map(links.len(), |place, scratch| {
        let (pair, weight) = links[place];
        ChartOffer { pair, union: kind.union(atlas, pair, weight, scratch) }
    })
}

/// Takes the offers in turn, as far as they can be taken at once. The charts that are gone stay, with no members.
pub(crate) fn accept<K: ChartKind>(
    kind: &K,
    atlas: &mut Atlas<K::Chart>,
    offers: Vec<ChartOffer<K::Chart>>,
) -> Result<Matching> {
    let mut matching = Matching::new(atlas.members.iter().map(Vec::len).collect());
    for ChartOffer { pair, union } in offers {
        if let Some(Union { whole, .. }) = union
            && let Some(Taken { kept, gone }) = matching.take(pair)
        {
            let moved = std::mem::take(&mut atlas.members[gone]);
            moved.iter().for_each(|&point| atlas.chart_of[point as usize] = kept as u32);
            atlas.members[kept].extend(moved);
            (atlas.charts[kept], atlas.refused[kept].split) = (whole, 0);
        }
    }
    // A union's cost is that of its parts' samples. The next must be compared with one from its own.
    let is_stale = |&chart: &usize| {
        matching.gained[chart] > 0 && !kind.is_fit_to(&atlas.charts[chart], atlas.members[chart].len())
    };
    let stale: Vec<usize> = (0..atlas.charts.len()).filter(is_stale).collect();
    let refit = |place: usize, scratch: &mut K::Scratch| {
        kind.refit(atlas.held(stale[place] as u32), atlas.members[stale[place]].len(), scratch)
    };
    for (refitted, &chart) in kind.level().map(stale.len(), refit)?.into_iter().zip(&stale) {
        refitted.into_iter().for_each(|refitted| atlas.charts[chart] = refitted);
    }
    Ok(matching)
}

/// The two strongest of the `open` links of each chart. Most of the others are gone after a round.
fn strongest(mut open: Vec<Link>, charts: usize) -> Vec<Link> {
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
