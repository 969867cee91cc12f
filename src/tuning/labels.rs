//! Bookkeeping on lists of labels.

use std::collections::BTreeMap;

use ndarray::{Array2, Axis};

use super::Context;
use crate::base::error::Result;
use crate::data::labels::OUTLIER;
use crate::geometry::surfaces::Surfaces;

/// Partitions that differ on a smaller share of the points are the same.
pub(super) const SAME: f64 = 0.05;

/// The surfaces of a partition whose labels have gaps.
pub(super) fn renumbered(context: Context, mut labels: Vec<u32>) -> Result<Surfaces> {
    let mut numbers = BTreeMap::new();
    for label in labels.iter_mut().filter(|label| **label != OUTLIER) {
        let next = numbers.len() as u32;
        *label = *numbers.entry(*label).or_insert(next);
    }
    Surfaces::fit(context.space, labels, numbers.len(), context.dims)
}

fn label_count(labels: &[u32]) -> usize {
    labels.iter().filter(|&&label| label != OUTLIER).max().map_or(0, |&label| label as usize + 1)
}

/// Numbers by size the `most` largest clusters of at least `least` points, and unlabels the rest.
/// Returns how many are kept.
pub(super) fn keep_largest(labels: &mut [u32], least: usize, most: usize) -> usize {
    let mut sizes = vec![0; label_count(labels)];
    labels.iter().filter(|&&label| label != OUTLIER).for_each(|&label| sizes[label as usize] += 1);
    let mut order: Vec<usize> = (0..sizes.len()).filter(|&label| sizes[label] >= least.max(1)).collect();
    order.sort_by_key(|&label| std::cmp::Reverse(sizes[label]));
    order.truncate(most);
    let mut numbers = vec![OUTLIER; sizes.len()];
    (0..).zip(&order).for_each(|(number, &label)| numbers[label] = number);
    labels.iter_mut().filter(|label| **label != OUTLIER).for_each(|label| *label = numbers[*label as usize]);
    order.len()
}

/// The share of the points in both partitions that lie outside the best match of their cluster.
pub(super) fn disagreement(a: &[u32], b: &[u32]) -> f64 {
    let mut counts = Array2::<usize>::zeros((label_count(a), label_count(b)));
    for (&a, &b) in a.iter().zip(b).filter(|(a, b)| **a != OUTLIER && **b != OUTLIER) {
        counts[[a as usize, b as usize]] += 1;
    }
    let matched = |axis| counts.lanes(Axis(axis)).into_iter().filter_map(|lane| lane.into_iter().max()).sum::<usize>();
    1.0 - matched(0).min(matched(1)) as f64 / counts.sum().max(1) as f64
}
