//! What a method hands to the model.

use crate::affinity::GraphSettings;
use crate::graph::Graph;
use crate::spectral::Cut;
use crate::warning::Warning;

/// A graph that was tried, and how it fared.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Candidate {
    /// What the graph was built with.
    pub settings: GraphSettings,
    /// The number of clusters it was cut into.
    pub clusters: usize,
    /// Higher is better. Scores compare the candidates of one fit, and nothing else.
    pub score: f64,
    /// Whether this is the graph that won.
    pub chosen: bool,
}

/// A finished clustering of the distinct points.
pub(crate) struct Outcome {
    pub graph: Graph,
    pub settings: GraphSettings,
    pub cut: Cut,
    /// Empty when there was no choice to make.
    pub candidates: Vec<Candidate>,
    pub warnings: Vec<Warning>,
}
