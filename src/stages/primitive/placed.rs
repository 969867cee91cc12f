//! What a fit with primitives leaves behind, as plain data.

use super::fitted::Fitted;
use crate::data::labels::OUTLIER;

/// The primitive of each cluster, and all else that labelling a new point takes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Placements {
    /// Empty after a fit without primitives.
    pub of_cluster: Vec<Placed>,
    /// The remotest point that is no outlier, where a share of them was asked for.
    pub limit: Option<Remoteness>,
}

#[derive(Clone, Debug)]
pub(crate) struct Placed {
    /// Its place among the primitives of the settings.
    pub kind: usize,
    pub fitted: Fitted,
    /// The scale by which distances from it are judged. Unlike its noise, this is never 0.
    pub scale: f64,
}

/// How badly a point suits its primitive. All that are loose come after all that are not.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Remoteness {
    /// Whether clutter explains the point better.
    pub is_loose: bool,
    /// Its distance over the primitive's scale.
    pub deviations: f64,
}

impl Placements {
    /// Those of the clusters that are left, once the points' labels have gone from `before` to `after`.
    pub(crate) fn renumbered(self, before: &[u32], after: &[u32]) -> Self {
        let mut kept = vec![None; self.of_cluster.len()];
        for (&before, &after) in before.iter().zip(after).filter(|(_, after)| **after != OUTLIER) {
            kept[after as usize].get_or_insert_with(|| self.of_cluster[before as usize].clone());
        }
        Self { of_cluster: kept.into_iter().flatten().collect(), ..self }
    }
}
