//! A label for every point from the proposal that overruled the search.

use std::cmp::Reverse;

use crate::affinity::spectral::nearest_labelled;
use crate::base::error::Result;
use crate::base::options::Outliers;
use crate::base::parallel;
use crate::data::labels::{OUTLIER, keep_clusters};
use crate::search::select::proposal::Proposal;
use crate::stages::job::Job;

/// The points that the proposal leaves open are the outliers, if any were asked for. A given share is
/// filled up with the outliers among the `found` labels. Any other open point joins the nearest cluster.
pub(super) fn of_all(job: Job, proposal: &Proposal, found: &[u32], repeats: &[u32]) -> Result<Vec<u32>> {
    let given = &proposal.labels;
    if job.settings.outliers == Some(Outliers::Auto) {
        return Ok(given.clone());
    }
    let label = |point: usize| match given[point] {
        OUTLIER => Ok(given[nearest_labelled(job, given, point)?]),
        label => Ok(label),
    };
    let mut labels = parallel::try_places(given.len(), label)?;
    if let Some(Outliers::Fraction(share)) = job.settings.outliers {
        let mut worst_first: Vec<usize> = (0..labels.len()).collect();
        worst_first.sort_by_key(|&point| Reverse([given[point] == OUTLIER, found[point] == OUTLIER]));
        let mut left = (share * repeats.iter().map(|&rows| f64::from(rows)).sum::<f64>()).round() as u32;
        for point in worst_first {
            if let Some(rest) = left.checked_sub(repeats[point]) {
                (labels[point], left) = (OUTLIER, rest);
            }
        }
        keep_clusters(&mut labels, given, proposal.clusters);
    }
    Ok(labels)
}
