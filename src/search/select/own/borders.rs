//! Clusters that go on where only the user's search can follow, such as across a periodic border.
//!
//! Foreign neighbours alone do not say which cluster continues which, where two run side by side. So a
//! point's cluster is mirrored in it, which extends a surface past its end, and the search is asked what lies there.

use std::collections::BTreeMap;

use super::links::Links;
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::sample::spread;
use crate::data::labels::{OUTLIER, members_by_label, renumber};
use crate::search::link::pieces::Pieces;
use crate::search::link::seam::Seam;
use crate::stages::job::Job;

/// The points of one cluster that vote.
const VOTERS: usize = 128;

/// Of the voters of one cluster that have a foreign neighbour in another, how many found that one beyond
/// them, and how many a different one.
#[derive(Clone, Copy, Default)]
struct Votes {
    ayes: usize,
    noes: usize,
}

/// The clusters as pieces, with a seam between those that continue each other, if any do.
pub(super) fn pieces(job: Job, links: &Links, mut labels: Vec<u32>) -> Result<Option<Pieces>> {
    let clusters = renumber(&mut labels);
    let mut voters = Vec::new();
    for mut members in members_by_label(&labels, clusters).into_iter().take(clusters) {
        members.retain(|&point| links.foreign(point as usize).next().is_some());
        voters.extend(spread(members.len(), VOTERS).map(|place| members[place] as usize));
    }
    let found = parallel::try_map(&voters, |&voter| beyond(job, links, &labels, voter))?;
    let mut tally: BTreeMap<[u32; 2], Votes> = BTreeMap::new();
    for (&voter, found) in voters.iter().zip(found).filter_map(|(voter, found)| Some((voter, found?))) {
        let mut linked: Vec<u32> = links.foreign(voter).map(|other| labels[other as usize]).collect();
        linked.sort_unstable();
        linked.dedup();
        for other in linked {
            let votes = tally.entry([labels[voter], other]).or_default();
            *(if other == found { &mut votes.ayes } else { &mut votes.noes }) += 1;
        }
    }
    let is_carried = |pair: [u32; 2]| tally.get(&pair).is_some_and(|votes| votes.ayes > votes.noes);
    let carried: Vec<[u32; 2]> =
        tally.keys().copied().filter(|&[a, b]| a < b && is_carried([a, b]) && is_carried([b, a])).collect();
    let seams: Vec<Seam> = carried.into_iter().map(|pair| Seam::bonded(pair, 1.0)).collect();
    Ok((!seams.is_empty()).then(|| Pieces::with_seams(labels, clusters, seams)))
}

/// The cluster of most of the foreign points that the search finds at the voter's mirrored neighbours.
fn beyond(job: Job, links: &Links, labels: &[u32], voter: usize) -> Result<Option<u32>> {
    job.monitor.check()?;
    let (at, mut nearest, mut found) = (job.points.row(voter), Vec::new(), Vec::new());
    let fellows = links.ours.of(voter).iter().filter(|&&other| labels[other as usize] == labels[voter]);
    for &fellow in fellows {
        let mirrored: Vec<f64> = at.iter().zip(job.points.row(fellow as usize)).map(|(x, y)| 2.0 * x - y).collect();
        job.index.nearest(&mirrored, 1, &mut nearest)?;
        let foreign = nearest.iter().filter(|&&other| links.is_foreign(voter, &mirrored, other));
        found.extend(foreign.map(|&other| labels[other as usize]).filter(|&label| label != OUTLIER));
    }
    found.sort_unstable();
    Ok(found.chunk_by(|a, b| a == b).max_by_key(|same| same.len()).map(|same| same[0]))
}
