//! Lists of labels, one for each point.

use crate::base::sample::{median, spread};

/// The label of a point in no cluster.
pub(crate) const OUTLIER: u32 = u32::MAX;

/// The points of each cluster, ascending, and last the outliers.
pub(crate) fn members_by_label(labels: &[u32], clusters: usize) -> Vec<Vec<u32>> {
    let mut sizes = vec![0; clusters + 1];
    labels.iter().for_each(|&label| sizes[(label as usize).min(clusters)] += 1);
    let mut groups: Vec<Vec<u32>> = sizes.into_iter().map(Vec::with_capacity).collect();
    for (point, &label) in (0..).zip(labels) {
        groups[(label as usize).min(clusters)].push(point);
    }
    groups
}

/// For each cluster, the median of a positive number that its points have. `None` if most have none.
pub(crate) fn typical_of_each(labels: &[u32], clusters: usize, of: impl Fn(usize) -> Option<f64>) -> Vec<Option<f64>> {
    let typical = |members: &Vec<u32>| {
        median(&mut Vec::from_iter(members.iter().map(|&point| of(point as usize).unwrap_or(0.0))))
    };
    members_by_label(labels, clusters)[..clusters]
        .iter()
        .map(typical)
        .map(|value| (value > 0.0).then_some(value))
        .collect()
}

/// Numbers the labels from 0 by first appearance, and returns how many there are. Outliers stay.
pub(crate) fn renumber(labels: &mut [u32]) -> usize {
    let highest = labels.iter().filter(|&&label| label != OUTLIER).max();
    let (mut numbers, mut count) = (vec![OUTLIER; highest.map_or(0, |&label| label as usize + 1)], 0);
    for label in labels.iter_mut().filter(|label| **label != OUTLIER) {
        let number = &mut numbers[*label as usize];
        if *number == OUTLIER {
            (*number, count) = (count, count + 1);
        }
        *label = *number;
    }
    count as usize
}

/// Gives a cluster that lost all its points its `old` ones back.
pub(crate) fn keep_clusters(labels: &mut [u32], old: &[u32], clusters: usize) {
    loop {
        let mut alive = vec![false; clusters];
        labels.iter().filter(|&&label| label != OUTLIER).for_each(|&label| alive[label as usize] = true);
        let mut restored = false;
        for (label, &was) in labels.iter_mut().zip(old).filter(|(_, was)| **was != OUTLIER && !alive[**was as usize]) {
            (*label, restored) = (was, true);
        }
        if !restored {
            return;
        }
    }
}

/// The share of a sample of the points in both partitions that lie outside the best match of their cluster.
pub(crate) fn disagreement(a: &[u32], b: &[u32]) -> f64 {
    let sample = spread(a.len(), 4096).map(|point| [a[point], b[point]]);
    let pairs: Vec<[u32; 2]> = sample.filter(|pair| !pair.contains(&OUTLIER)).collect();
    let matched = |side: usize| {
        let mut pairs: Vec<[u32; 2]> = pairs.iter().map(|pair| [pair[side], pair[1 - side]]).collect();
        pairs.sort_unstable();
        let best = |cluster: &[[u32; 2]]| cluster.chunk_by(|a, b| a == b).map(<[_]>::len).max().unwrap_or(0);
        pairs.chunk_by(|a, b| a[0] == b[0]).map(best).sum::<usize>()
    };
    1.0 - matched(0).min(matched(1)) as f64 / pairs.len().max(1) as f64
}
