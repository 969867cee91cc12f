//! The labels, and what the fit reported, as stored.

use serde::{Deserialize, Serialize};

use super::settings::{StoredLocalization, StoredMethod};
use super::{require, stored_enum};
use crate::affinity::GraphSettings;
use crate::affinity::candidate::{Candidate, Origin};
use crate::affinity::outcome::Summary;
use crate::base::error::Result;
use crate::base::limits;
use crate::base::warning::Warning;
use crate::data::labels::OUTLIER;

stored_enum!(StoredWarning for Warning {
    NoClearGap { clusters: usize },
    Tie { disagreement: f64 },
    MoreComponents { components: usize, clusters: usize },
    ClusterLimit { limit: usize },
    NoSurfaces,
    PoorFit { share: f64 },
    Clutter { share: f64 },
    UnequalColumns { ratio: f64 },
    // Since version 2.
    AlwaysFlat { order: usize },
    FaintCreases { share: f64 },
    FewRowsSetScale { column: usize, ratio: f64 },
    Pile { rows: usize, place: Vec<f64> },
    // Since version 3.
    UselessFlatness,
});
stored_enum!(StoredOrigin for Origin {
    Charts,
    PatchCut,
    PairwiseCut,
    Communities,
    SelfExpressionCut,
    SelfExpressionCommunities,
    Measure,
    Links,
    AcrossBorders,
});

#[derive(Serialize, Deserialize)]
pub(super) struct StoredSummary {
    clusters: usize,
    /// For each distinct point, 0 for an outlier and otherwise its cluster plus 1.
    labels: Vec<u32>,
    graph: StoredGraph,
    candidates: Vec<StoredCandidate>,
    warnings: Vec<StoredWarning>,
}

#[derive(Serialize, Deserialize)]
struct StoredCandidate {
    graph: StoredGraph,
    clusters: usize,
    score: f64,
    chosen: bool,
}

/// What version 2 adds to a candidate.
#[derive(Serialize, Deserialize)]
pub(super) struct StoredProposal {
    origin: Option<StoredOrigin>,
    held_out_score: Option<f64>,
}

#[derive(Serialize, Deserialize)]
struct StoredGraph {
    method: StoredMethod,
    localization: StoredLocalization,
    details: Vec<SavedDetail>,
}

#[derive(Serialize, Deserialize)]
pub(super) enum SavedDetail {
    Dim(usize),
    Order(usize),
    Neighbors(usize),
    Radius(f64),
    Thickness(f64),
    Degree(usize),
    WhitenedAxes(usize),
    SampledTuples(usize),
    SampledPoints(usize),
    // Since version 2.
    Resolution(f64),
}

impl StoredSummary {
    pub(super) fn of(summary: &Summary) -> Self {
        let candidate = |&Candidate { ref settings, clusters, score, chosen, origin: _, held_out_score: _ }| {
            StoredCandidate { graph: StoredGraph::of(settings), clusters, score, chosen }
        };
        Self {
            clusters: summary.clusters,
            labels: summary.labels.iter().map(|&label| if label == OUTLIER { 0 } else { label + 1 }).collect(),
            graph: StoredGraph::of(&summary.graph),
            candidates: summary.candidates.iter().map(candidate).collect(),
            warnings: summary.warnings.iter().cloned().map(Into::into).collect(),
        }
    }

    pub(super) fn restore(self) -> Result<Summary> {
        let Self { clusters, labels, graph, candidates, warnings } = self;
        require(labels.len() <= limits::POINTS && (1..=labels.len()).contains(&clusters), "the number of clusters")?;
        require(labels.iter().all(|&label| label as usize <= clusters), "the labels")?;
        let mut used = vec![false; clusters + 1];
        labels.iter().for_each(|&label| used[label as usize] = true);
        require(!used[1..].contains(&false), "an empty cluster")?;
        let candidate = |StoredCandidate { graph, clusters, score, chosen }| {
            Candidate::new(graph.restore(), clusters, score, chosen)
        };
        let graph = graph.restore();
        Ok(Summary {
            // Before each cluster had its own, all had this one.
            resolutions: vec![graph.resolution; clusters],
            labels: labels.into_iter().map(|label| label.checked_sub(1).unwrap_or(OUTLIER)).collect(),
            clusters,
            tree: None,
            graph,
            candidates: candidates.into_iter().map(candidate).collect(),
            warnings: warnings.into_iter().map(Into::into).collect(),
            primitives: Default::default(),
        })
    }
}

impl StoredProposal {
    /// `None` if no candidate has anything to add.
    pub(super) fn of_all(candidates: &[Candidate]) -> Option<Vec<Self>> {
        let of = |one: &Candidate| Self { origin: one.origin.map(Into::into), held_out_score: one.held_out_score };
        let has_more = |one: &Candidate| one.origin.is_some() || one.held_out_score.is_some();
        candidates.iter().any(has_more).then(|| candidates.iter().map(of).collect())
    }

    pub(super) fn restore_all(stored: Vec<Self>, candidates: &mut [Candidate]) -> Result<()> {
        require(stored.len() == candidates.len(), "the origins of the candidates")?;
        for (Self { origin, held_out_score }, candidate) in stored.into_iter().zip(candidates) {
            (candidate.origin, candidate.held_out_score) = (origin.map(Into::into), held_out_score);
        }
        Ok(())
    }
}

impl StoredGraph {
    fn of(graph: &GraphSettings) -> Self {
        // Without `..`, so that a new field cannot be forgotten.
        let GraphSettings {
            method,
            localization,
            dim,
            order,
            neighbors,
            radius,
            thickness,
            degree,
            whitened_axes,
            sampled_tuples,
            sampled_points,
            resolution,
        } = *graph;
        let details = [
            dim.map(SavedDetail::Dim),
            order.map(SavedDetail::Order),
            neighbors.map(SavedDetail::Neighbors),
            radius.map(SavedDetail::Radius),
            thickness.map(SavedDetail::Thickness),
            degree.map(SavedDetail::Degree),
            whitened_axes.map(SavedDetail::WhitenedAxes),
            sampled_tuples.map(SavedDetail::SampledTuples),
            sampled_points.map(SavedDetail::SampledPoints),
            resolution.map(SavedDetail::Resolution),
        ];
        Self {
            method: method.into(),
            localization: localization.into(),
            details: details.into_iter().flatten().collect(),
        }
    }

    fn restore(self) -> GraphSettings {
        let mut graph =
            GraphSettings { localization: self.localization.into(), ..GraphSettings::new(self.method.into()) };
        for detail in self.details {
            match detail {
                SavedDetail::Dim(dim) => graph.dim = Some(dim),
                SavedDetail::Order(order) => graph.order = Some(order),
                SavedDetail::Neighbors(count) => graph.neighbors = Some(count),
                SavedDetail::Radius(radius) => graph.radius = Some(radius),
                SavedDetail::Thickness(thickness) => graph.thickness = Some(thickness),
                SavedDetail::Degree(degree) => graph.degree = Some(degree),
                SavedDetail::WhitenedAxes(count) => graph.whitened_axes = Some(count),
                SavedDetail::SampledTuples(count) => graph.sampled_tuples = Some(count),
                SavedDetail::SampledPoints(count) => graph.sampled_points = Some(count),
                SavedDetail::Resolution(length) => graph.resolution = Some(length),
            }
        }
        graph
    }
}
