//! What a method hands to the model.

use std::sync::Arc;

use crate::affinity::GraphSettings;
use crate::affinity::candidate::Candidate;
use crate::affinity::spectral::{Cut, Embedded, linked_points};
use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::base::warning::Warning;
use crate::data::graph::Graph;
use crate::data::hierarchy::Hierarchy;
use crate::data::labels::typical_of_each;
use crate::data::points::Points;
use crate::stages::embedding::Accuracy;
use crate::stages::job::Job;
use crate::stages::neighbors::Index;
use crate::stages::primitive::Placements;
use crate::stages::settings::Settings;

/// What a fit decided. A saved model holds all of it.
#[derive(Clone)]
pub(crate) struct Summary {
    /// Of each distinct point: below `clusters`, or `OUTLIER`.
    pub labels: Vec<u32>,
    pub clusters: usize,
    /// If the method made one. The labels are then its cut.
    pub tree: Option<Arc<Hierarchy>>,
    pub graph: GraphSettings,
    pub candidates: Vec<Candidate>,
    pub warnings: Vec<Warning>,
    pub primitives: Placements,
    /// Of each cluster. Empty where the method knows of no cells.
    pub resolutions: Vec<Option<f64>>,
}

impl Summary {
    /// The same points in other clusters: a cut of this `tree`.
    pub(crate) fn recut(&self, tree: Arc<Hierarchy>, clusters: usize) -> Self {
        let labels = tree.cut(clusters);
        let resolution = |point: usize| self.resolutions.get(self.labels[point] as usize).copied().flatten();
        let resolutions = typical_of_each(&labels, clusters, resolution);
        Self { labels, clusters, tree: Some(tree), resolutions, ..self.clone() }
    }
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

impl Outcome {
    pub(crate) fn summary(&self) -> Summary {
        Summary {
            labels: self.cut.labels.clone(),
            clusters: self.cut.clusters,
            tree: None,
            graph: self.settings.clone(),
            candidates: self.candidates.clone(),
            warnings: self.warnings.clone(),
            primitives: Placements::default(),
            resolutions: Vec::new(),
        }
    }

    /// The same graph cut into another number of clusters by the back end alone.
    pub(crate) fn recut(&self, points: &Points, settings: &Settings, clusters: usize) -> Result<Self> {
        let monitor = &Monitor::silent();
        let index = &Index::build(points, settings.stages.search.as_deref(), monitor)?;
        let job = Job { points, index, settings, monitor };
        let outliers = self.cut.outliers();
        let core = linked_points(&self.graph, Some(&outliers), clusters);
        let mut cut = Embedded::new(job, &self.graph, core, clusters, Accuracy::Full)?.cut(job, clusters)?;
        cut.attach(job, &self.graph, Some(&outliers))?;
        Ok(Self {
            graph: self.graph.clone(),
            settings: self.settings.clone(),
            cut,
            candidates: Vec::new(),
            warnings: Vec::new(),
        })
    }
}
