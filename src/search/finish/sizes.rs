//! The least size of a cluster.

use crate::data::labels::{OUTLIER, renumber};
use crate::stages::settings::Settings;

/// Makes outliers of the clusters under the least size, if outliers were asked for, but for the
/// largest. Numbers the rest from 0, and returns how many there are.
pub(crate) fn drop_small(labels: &mut [u32], repeats: &[u32], settings: &Settings) -> usize {
    let mut sizes = vec![0; renumber(labels)];
    labels
        .iter()
        .zip(repeats)
        .filter(|(label, _)| **label != OUTLIER)
        .for_each(|(&label, &rows)| sizes[label as usize] += rows as usize);
    let least =
        settings.outliers.and(settings.min_cluster_size).unwrap_or(0).min(sizes.iter().copied().max().unwrap_or(0));
    labels
        .iter_mut()
        .filter(|label| **label != OUTLIER && sizes[**label as usize] < least)
        .for_each(|label| *label = OUTLIER);
    renumber(labels)
}
