//! Makes one chart of two, best pairs first and in rounds, so that charts grow evenly.

use crate::base::error::Result;
use crate::data::labels::OUTLIER;
use crate::search::atlas::{Atlas, Link, map_charts, summed};
use crate::search::chart::{Chart, Scratch};
use crate::search::cost;
use crate::search::level::Level;

/// A chart so many times smaller than another hardly changes it.
const SLIGHT: usize = 8;

pub(in crate::search) fn merge(level: &Level, atlas: &mut Atlas) -> Result<()> {
    let mut links = atlas.links(level)?;
    // The charts whose pairs have not been refused in their present form.
    let mut fresh = vec![true; atlas.charts.len()];
    let least = crate::search::tune("TOUCH", 0.5);
    loop {
        let open: Vec<Link> =
            links.iter().copied().filter(|link| link.1 >= least && link.0.iter().any(|&c| fresh[c as usize])).collect();
        let judge = |place: usize, scratch: &mut Scratch| {
            let (pair, weight) = open[place];
            let [a, b] = pair.map(|chart| &atlas.charts[chart as usize]);
            let gain = cost::of_merging([a, b], &union(level, atlas, pair, scratch), weight);
            (gain / a.size.min(b.size) as f64, if a.size < b.size { [pair[1], pair[0]] } else { pair })
        };
        let mut willing = map_charts(level, open.len(), judge)?;
        willing.retain(|(gain, _)| *gain > 0.0);
        if willing.is_empty() {
            break;
        }
        willing.sort_by(|a, b| b.0.total_cmp(&a.0));

        let mut into: Vec<u32> = (0..atlas.charts.len() as u32).collect();
        let (mut gained, mut merged) = (vec![0; into.len()], Vec::new());
        fresh.fill(false);
        for (_, pair) in willing {
            let [kept, gone] = pair.map(|chart| chart as usize);
            let unchanged =
                |chart: usize| into[chart] == chart as u32 && SLIGHT * gained[chart] < atlas.charts[chart].size;
            if unchanged(kept) && unchanged(gone) && gained[gone] == 0 {
                merged.extend((gained[kept] == 0).then_some(pair));
                (into[gone], gained[kept]) = (kept as u32, gained[kept] + atlas.charts[gone].size);
            } else {
                fresh[gone] = true;
            }
        }
        let starts = map_charts(level, merged.len(), |place, scratch| {
            match merged[place].map(|c| atlas.charts[c as usize].dim()) {
                [a, b] if a == b => atlas.charts[merged[place][0] as usize].tangents().to_vec(),
                _ => union(level, atlas, merged[place], scratch).tangents().to_vec(),
            }
        })?;
        for (gone, &kept) in into.iter().enumerate().filter(|(gone, kept)| *gone != **kept as usize) {
            let moved = std::mem::take(&mut atlas.members[gone]);
            atlas.members[kept as usize].extend(moved);
        }
        let refit = |place: usize, scratch: &mut Scratch| {
            Chart::fit(level, &[&atlas.members[merged[place][0] as usize]], &starts[place], scratch)
        };
        for (chart, [kept, _]) in map_charts(level, merged.len(), refit)?.into_iter().zip(&merged) {
            fresh[*kept as usize] |= SLIGHT * gained[*kept as usize] >= chart.size;
            atlas.charts[*kept as usize] = chart;
        }
        let renamed = links.iter().map(|(pair, weight)| (pair.map(|chart| into[chart as usize]), *weight));
        links = summed(
            renamed.filter(|([a, b], _)| a != b).map(|([a, b], weight)| ([a.min(b), a.max(b)], weight)).collect(),
        );
    }
    let Atlas { charts, members, mut chart_of } = std::mem::replace(atlas, Atlas::empty(0));
    chart_of.fill(OUTLIER);
    atlas.chart_of = chart_of;
    charts
        .into_iter()
        .zip(members)
        .filter(|(_, members)| !members.is_empty())
        .for_each(|(chart, members)| atlas.push(chart, members));
    Ok(())
}

/// Two charts as one, of whichever of their dimensions is briefer.
pub(in crate::search) fn union(level: &Level, atlas: &Atlas, pair: [u32; 2], scratch: &mut Scratch) -> Chart {
    let [a, b] = pair.map(|chart| &atlas.charts[chart as usize]);
    let (large, small) = if a.size < b.size { (b, a) } else { (a, b) };
    let groups = pair.map(|chart| &atlas.members[chart as usize][..]);
    let first = Chart::fit(level, &groups, large.tangents(), scratch);
    let second = (small.dim() != large.dim()).then(|| Chart::fit(level, &groups, small.tangents(), scratch));
    second.filter(|second| second.length.total() < first.length.total()).unwrap_or(first)
}
