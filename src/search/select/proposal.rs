//! One partition of a level.

use crate::affinity::candidate::Origin;
use crate::search::link::Linked;
use crate::search::link::graph::Affinity;

#[derive(Clone)]
pub(crate) struct Proposal {
    /// `OUTLIER` for the points that it leaves open.
    pub labels: Vec<u32>,
    pub clusters: usize,
    pub origin: Origin,
    pub affinity: Affinity,
    /// Of a spectral cut: the log ratio of the Laplacian's eigenvalues at its count.
    pub gap: f64,
    /// The nats a point that are added to its score, for its origin.
    pub prior: f64,
    /// Whether its borders were placed by whole charts in few columns, which held-out points cannot better.
    pub is_settled: bool,
    /// Whether nothing in it stands out from an even spread.
    pub is_even: bool,
}

impl Proposal {
    pub(crate) fn new(origin: Origin, labels: Vec<u32>, clusters: usize, affinity: Affinity) -> Self {
        Self { labels, clusters, origin, affinity, gap: 0.0, prior: 0.0, is_settled: false, is_even: false }
    }

    pub(crate) fn of_charts(linked: &Linked) -> Self {
        Self::new(Origin::Charts, linked.labels.clone(), linked.clusters, linked.affinity.clone())
    }
}
