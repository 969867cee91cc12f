//! What a fit with primitives leaves behind, as plain data.

use super::fitted::Fitted;
use crate::data::labels::OUTLIER;

/// A point within this many times its primitive's noise is on it. Real surfaces have heavy tails.
const BAND: f64 = 6.0;

/// The primitive of each cluster that the fit found.
#[derive(Clone, Debug, Default)]
pub(crate) struct Placements {
    /// Empty after a fit without primitives.
    pub of_cluster: Vec<Placed>,
}

#[derive(Clone, Debug)]
pub(crate) struct Placed {
    /// Its place among the primitives of the settings.
    pub kind: usize,
    pub fitted: Fitted,
    /// The scale by which distances from it are judged. Unlike its noise, this is never 0.
    pub scale: f64,
}

impl Placed {
    /// The distance up to which a point is on it.
    pub(crate) fn band(&self) -> f64 {
        BAND * self.fitted.noise.max(self.scale)
    }
}

impl Placements {
    /// Those of the clusters that are left, once the points' labels have gone from `before` to `after`.
    pub(crate) fn renumbered(self, before: &[u32], after: &[u32]) -> Self {
        let mut kept = vec![None; self.of_cluster.len()];
        for (&before, &after) in before.iter().zip(after).filter(|(_, after)| **after != OUTLIER) {
            // A stray has none, and its cluster that of its other points.
            if let (Some(slot @ None), Some(placed)) =
                (kept.get_mut(after as usize), self.of_cluster.get(before as usize))
            {
                *slot = Some(placed.clone());
            }
        }
        Self { of_cluster: kept.into_iter().flatten().collect() }
    }
}
