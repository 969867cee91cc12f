//! Which clusters are weighed at a place: a bounded number, however many there are.

use std::cmp::Reverse;
use std::sync::Arc;

use super::ClusterModel;
use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::data::labels::OUTLIER;
use crate::data::points::Points;
use crate::stages::neighbors::Index;

/// The most clusters weighed at a place where they have no member nearby.
const MOST_DISTANT: usize = 64;

#[derive(Clone)]
pub(super) struct Rivals {
    /// The largest of the clusters that are mostly a blob, whose tails reach past their members.
    blobs: Vec<u32>,
    /// Of the clusters' means.
    centres: Arc<Index>,
}

impl Rivals {
    pub(super) fn new(models: &[ClusterModel], columns: usize) -> Result<Self> {
        let mut blobs: Vec<u32> = (0..).zip(models).filter(|(_, model)| model.blob_share >= 0.5).map(|x| x.0).collect();
        blobs.sort_by_key(|&label| Reverse(models[label as usize].size));
        blobs.truncate(MOST_DISTANT);
        let means = models.iter().flat_map(|model| &model.blob.mean).copied().collect();
        let centres = Index::build(&Points::from_coords(means, columns), None, &Monitor::silent())?;
        Ok(Self { blobs, centres: Arc::new(centres) })
    }

    /// Replaces `labels` by the clusters to weigh, ascending. `nearby` are the labels of the points around
    /// the place; if all are outliers, the clusters with the nearest centres stand in.
    pub(super) fn list(&self, at: &[f64], nearby: impl Iterator<Item = u32>, labels: &mut Vec<u32>) {
        labels.clear();
        for label in nearby {
            if label != OUTLIER && !labels.contains(&label) {
                labels.push(label);
            }
        }
        if labels.is_empty() {
            self.centres.nearest(at, MOST_DISTANT, labels).expect("only a custom search can fail");
        }
        labels.extend(&self.blobs);
        labels.sort_unstable();
        labels.dedup();
    }
}
