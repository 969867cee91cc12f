//! The least size of a cluster. It is met last of all, since every step before may move points.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::base::sample::spread;
use crate::data::labels::{OUTLIER, members_by_label, renumber};
use crate::geometry::space::Space;
use crate::stages::settings::Settings;

/// Members of a small cluster that vote on which one it joins.
const VOTERS: usize = 32;

/// Leaves no cluster under the least size, but for the largest. A small one becomes outliers if those were asked
/// for, and otherwise joins a neighbour. Numbers the clusters from 0, and returns how many there are.
pub(crate) fn meet_least_size(
    space: &Space,
    labels: &mut [u32],
    settings: &Settings,
    monitor: &Monitor,
) -> Result<usize> {
    let clusters = renumber(labels);
    let Some(least) = settings.min_cluster_size else { return Ok(clusters) };
    let mut members = members_by_label(labels, clusters);
    let rows = |members: &Vec<u32>| members.iter().map(|&point| space.source.repeats()[point as usize] as usize).sum();
    let mut sizes: Vec<usize> = members[..clusters].iter().map(rows).collect();
    let mut smallest_first: BinaryHeap<_> = sizes.iter().copied().zip(0..clusters).map(Reverse).collect();
    let mut left = clusters;
    while let Some(Reverse((size, small))) = smallest_first.pop().filter(|next| next.0.0 < least && left > 1) {
        if size != sizes[small] {
            // It has grown, and is in the queue again.
            continue;
        }
        monitor.check()?;
        let moved = std::mem::take(&mut members[small]);
        let heir = if settings.outliers.is_some() { OUTLIER } else { neighbor(space, labels, &moved)? };
        moved.iter().for_each(|&point| labels[point as usize] = heir);
        if let Some(heirs_size) = sizes.get_mut(heir as usize) {
            *heirs_size += size;
            members[heir as usize].extend(moved);
            smallest_first.push(Reverse((*heirs_size, heir as usize)));
        }
        left -= 1;
    }
    Ok(renumber(labels))
}

/// The other cluster that comes soonest among the members' neighbours.
fn neighbor(space: &Space, labels: &[u32], members: &[u32]) -> Result<u32> {
    let (own, mut votes, mut buffer) = (labels[members[0] as usize], BTreeMap::<u32, f64>::new(), Vec::new());
    for voter in spread(members.len(), VOTERS) {
        // As many neighbours as there are members cannot all be members.
        let near = space.near(members[voter] as usize, members.len(), &mut buffer)?;
        if let Some(rank) = near.iter().position(|&other| labels[other as usize] != own) {
            *votes.entry(labels[near[rank] as usize]).or_default() += 1.0 / (rank + 1) as f64;
        }
    }
    let elected = votes.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).map(|vote| vote.0);
    // A user's search may return too few.
    Ok(elected.or_else(|| labels.iter().copied().find(|&label| label != own)).unwrap_or(own))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::options::Outliers;
    use crate::search::fixtures::level;

    /// The sizes that are left of groups along a line, each given by its size and its first point's place.
    fn sizes(groups: &[(usize, f64)], least: usize, outliers: Option<Outliers>) -> Vec<usize> {
        let mut labels: Vec<u32> = (0..).zip(groups).flat_map(|(label, group)| vec![label; group.0]).collect();
        let places: Vec<f64> = groups.iter().flat_map(|&(size, at)| (0..size).map(move |i| at + i as f64)).collect();
        let level = level(places.len() as u32, |i| [places[i as usize], 0.0]);
        let settings = Settings { min_cluster_size: Some(least), outliers, ..Settings::default() };
        let clusters = meet_least_size(&level.space, &mut labels, &settings, &level.monitor).unwrap();
        members_by_label(&labels, clusters)[..clusters].iter().map(Vec::len).collect()
    }

    #[test]
    fn a_small_cluster_joins_the_nearest_and_not_the_largest() {
        let groups = [(60, 0.0), (5, 200.0), (30, 220.0)];
        assert_eq!(sizes(&groups, 5, None), [60, 5, 30]);
        assert_eq!(sizes(&groups, 6, None), [60, 35]);
    }

    #[test]
    fn two_small_clusters_may_make_one_that_stands() {
        assert_eq!(sizes(&[(60, 0.0), (6, 200.0), (7, 220.0)], 10, None), [60, 13]);
    }

    #[test]
    fn with_outliers_small_clusters_are_dropped_but_the_largest_stays() {
        let groups = [(20, 0.0), (5, 200.0), (30, 220.0)];
        assert_eq!(sizes(&groups, 6, Some(Outliers::Auto)), [20, 30]);
        assert_eq!(sizes(&groups, 100, Some(Outliers::Auto)), [30]);
        assert_eq!(sizes(&groups, 100, None), [55]);
    }
}
