//! The tree, as stored.

use petgraph::unionfind::UnionFind;
use serde::{Deserialize, Serialize};

use super::require;
use crate::affinity::outcome::Summary;
use crate::base::error::Result;
use crate::data::hierarchy::{Hierarchy, Merge};
use crate::data::labels::OUTLIER;

#[derive(Serialize, Deserialize)]
pub(super) struct StoredTree {
    /// For each distinct point, 0 for an outlier and otherwise its leaf plus 1.
    leaves: Vec<u32>,
    merges: Vec<StoredMerge>,
}

#[derive(Serialize, Deserialize)]
struct StoredMerge {
    leaves: [u32; 2],
    is_above: bool,
    price: f64,
    evidence: f64,
}

impl StoredTree {
    pub(super) fn of(tree: &Hierarchy) -> Self {
        let merge = |&Merge { leaves, is_above, price, evidence }| StoredMerge { leaves, is_above, price, evidence };
        Self {
            leaves: tree.leaf_of.iter().map(|leaf| leaf.wrapping_add(1)).collect(),
            merges: tree.merges.iter().map(merge).collect(),
        }
    }

    /// The summary's labels must be its cut.
    pub(super) fn restore(self, summary: &Summary) -> Result<Hierarchy> {
        let merge = |StoredMerge { leaves, is_above, price, evidence }| Merge { leaves, is_above, price, evidence };
        let leaf_of = self.leaves.into_iter().map(|leaf| leaf.wrapping_sub(1)).collect();
        let tree = Hierarchy { leaf_of, merges: self.merges.into_iter().map(merge).collect() };

        let mut sets = UnionFind::<u32>::new(tree.leaves());
        let is_sound = |&Merge { leaves: [a, b], price, evidence, .. }: &Merge| {
            (0.0..f64::INFINITY).contains(&price) && !evidence.is_nan() && a != b && sets.try_union(a, b) == Ok(true)
        };
        require(tree.merges.iter().all(is_sound) && tree.merges.is_sorted_by_key(|merge| merge.is_above), "the tree")?;
        require(tree.leaf_of.iter().all(|&leaf| leaf == OUTLIER || (leaf as usize) < tree.leaves()), "the leaves")?;
        require(!tree.totals(std::iter::repeat(1)).contains(&0), "an empty leaf")?;
        require(tree.cut(summary.clusters) == summary.labels, "the cut of the tree")?;
        Ok(tree)
    }
}
