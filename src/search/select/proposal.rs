//! One partition of a level.

use std::sync::Arc;

use crate::affinity::candidate::Origin;
use crate::data::hierarchy::Hierarchy;
use crate::search::link::graph::Affinity;
use crate::search::link::pieces::Pieces;
use crate::search::link::{Linked, undecided};
use crate::stages::settings::Settings;

#[derive(Clone)]
pub(crate) struct Proposal {
    /// `OUTLIER` for the points that it leaves open.
    pub labels: Vec<u32>,
    pub clusters: usize,
    /// What its tree is made of.
    pub pieces: Arc<Pieces>,
    pub origin: Origin,
    pub affinity: Affinity,
    /// Of a spectral cut: the log ratio of the Laplacian's eigenvalues at its count.
    pub gap: f64,
    /// With the number of clusters open: the share of the points that turn on a close call.
    pub undecided: f64,
    /// Whether nothing in it stands out from an even spread.
    pub is_even: bool,
}

impl Proposal {
    /// The cut of a `tree` of these `pieces`: where the settings ask, or as near to that as it has leaves.
    pub(crate) fn of_tree(
        origin: Origin,
        pieces: Arc<Pieces>,
        tree: &Hierarchy,
        affinity: Affinity,
        settings: &Settings,
    ) -> Self {
        let clusters = settings.clusters.unwrap_or(tree.found()).min(tree.leaves());
        let undecided = if settings.clusters.is_some() { 0.0 } else { undecided(tree) };
        Self { labels: tree.cut(clusters), clusters, pieces, origin, affinity, gap: 0.0, undecided, is_even: false }
    }

    pub(crate) fn of_charts(linked: &Linked, settings: &Settings) -> Self {
        Self::of_tree(Origin::Charts, Arc::clone(&linked.pieces), &linked.tree, linked.affinity.clone(), settings)
    }
}
