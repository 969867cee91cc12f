//! The partitions that a fit chose among.

use std::fmt;

use crate::affinity::GraphSettings;

/// How the default method came by a partition. Later releases may make other proposals, or drop some of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Origin {
    /// Small fitted surfaces, joined where they continue each other. No graph was cut.
    Charts,
    /// The spectral cut of the multiway graph that those surfaces give.
    PatchCut,
    /// The spectral cut of a graph of nearest neighbours.
    PairwiseCut,
    /// The communities of a graph of nearest neighbours.
    Communities,
    /// The spectral cut of the graph in which rows are linked to those that express them.
    SelfExpressionCut,
    /// The communities of that graph.
    SelfExpressionCommunities,
    /// The connected sets whose nearby tuples are flat by the [`Flatness`](crate::Flatness) that was set.
    /// This and the next two have judges of their own, and are listed only when they win, with a score of 0.
    Measure,
    /// The clusters of the graph that the [`NeighborSearch`](crate::NeighborSearch) or [`Kernel`](crate::Kernel) makes.
    Links,
    /// Another proposal's clusters, joined where only that search can follow them, as across a periodic border.
    AcrossBorders,
}

/// The name in the command's report, such as `pairwise-cut`.
impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Charts => "charts",
            Self::PatchCut => "patch-cut",
            Self::PairwiseCut => "pairwise-cut",
            Self::Communities => "communities",
            Self::SelfExpressionCut => "self-expression-cut",
            Self::SelfExpressionCommunities => "self-expression-communities",
            Self::Measure => "measure",
            Self::Links => "links",
            Self::AcrossBorders => "across-borders",
        })
    }
}

/// A graph that was tried, and how it fared.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Candidate {
    /// What the graph was built with.
    pub settings: GraphSettings,
    /// The number of clusters it was cut into.
    pub clusters: usize,
    /// Higher is better, among the candidates of one fit. Of scores that nearly tie, a lower one may win.
    pub score: f64,
    /// Whether this is the graph that won.
    pub chosen: bool,
    /// Which of the default method's proposals it is. `None` with the paper's methods, after a
    /// [`recut`](crate::Hosc::recut), and in a model loaded from format version 1.
    pub origin: Option<Origin>,
    /// How well each point is predicted by the rest of its cluster, in nats a point. It is `score` without
    /// the prior of the origin and the charge for each cluster. `None` where `origin` is, and where there
    /// was no choice to make, so that nothing was scored.
    pub held_out_score: Option<f64>,
}

impl Candidate {
    /// One of which nothing more is known.
    pub(crate) fn new(settings: GraphSettings, clusters: usize, score: f64, chosen: bool) -> Self {
        Self { settings, clusters, score, chosen, origin: None, held_out_score: None }
    }
}
