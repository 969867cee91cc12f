//! What a model holds.

use std::sync::{Arc, OnceLock};

use super::cluster::Cluster;
use super::description::Description;
use super::site::SiteLayout;
use crate::affinity::candidate::Candidate;
use crate::affinity::outcome::Summary;
use crate::api::pipeline::Solved;
use crate::api::precomputed::{Matrix, Spectral};
use crate::base::error::{Error, Result};
use crate::base::lazy::cached;
use crate::base::progress::Monitor;
use crate::data::hierarchy::Hierarchy;
use crate::data::labels::OUTLIER;
use crate::data::points::Points;
use crate::geometry::space::Space;
use crate::search::Labeller;
use crate::stages::settings::Settings;

pub(crate) struct Fit {
    pub source: Source,
    /// Those that built the graph, also after a recut.
    pub settings: Settings,
    pub summary: Summary,
    /// Of each row, in the user's numbers.
    pub labels: Vec<Option<usize>>,
    /// The user's number of each of the summary's clusters.
    pub numbers: Vec<usize>,
    /// Where the summary has no tree.
    pub(super) tree_of_clusters: OnceLock<Arc<Hierarchy>>,
}

/// What was clustered, with what is computed from it on request.
pub(crate) enum Source {
    Points(Box<PointSource>),
    Matrix(MatrixSource),
}

pub(crate) struct PointSource {
    pub points: Points,
    /// Empty in a loaded model, until W or its spectrum is asked for.
    pub(super) solved: OnceLock<Solved>,
    layout: OnceLock<SiteLayout>,
    description: OnceLock<Description>,
    pub(super) clusters: OnceLock<Vec<Cluster>>,
    /// The points in the order of their coordinates.
    pub(super) sorted: OnceLock<Vec<u32>>,
    pub(super) labellers: OnceLock<Vec<Labeller>>,
    pub(super) confidence: OnceLock<Vec<f64>>,
    pub(super) outlier_scores: OnceLock<Vec<f64>>,
}

pub(crate) struct MatrixSource {
    pub matrix: Arc<Matrix>,
    pub spectral: OnceLock<Spectral>,
}

impl Fit {
    pub(super) fn new(source: Source, settings: Settings, mut summary: Summary) -> Self {
        let (mut numbers, mut seen) = (vec![usize::MAX; summary.clusters], 0);
        let mut number = |label: u32| {
            let number = &mut numbers[label as usize];
            if *number == usize::MAX {
                (*number, seen) = (seen, seen + 1);
            }
            *number
        };
        let of_row = |row| Some(summary.labels[source.point_of_row(row)]).filter(|&label| label != OUTLIER);
        let labels = (0..source.rows()).map(|row| of_row(row).map(&mut number)).collect();
        if summary.candidates.is_empty() {
            let (settings, clusters) = (summary.graph.clone(), summary.clusters);
            summary.candidates.push(Candidate::new(settings, clusters, 0.0, true));
        }
        Self { source, settings, summary, labels, numbers, tree_of_clusters: OnceLock::new() }
    }

    pub(super) fn layout<'a>(&self, source: &'a PointSource) -> Result<&'a SiteLayout> {
        let searched = || source.solved.get().and_then(Solved::space);
        cached(&source.layout, || SiteLayout::new(&source.points, &self.settings, &self.summary, searched()))
    }

    pub(super) fn description<'a>(&self, source: &'a PointSource) -> Result<&'a Description> {
        cached(&source.description, || Description::new(self.layout(source)?, &self.summary.labels, &self.settings))
    }
}

impl Source {
    /// The points, or the error that `caller` needs some.
    pub(super) fn points(&self, caller: &'static str) -> Result<&PointSource> {
        match self {
            Self::Points(source) => Ok(source),
            Self::Matrix(_) => Err(Error::NeedsPoints { what: caller }),
        }
    }

    fn rows(&self) -> usize {
        match self {
            Self::Points(source) => source.points.point_of_row().len(),
            Self::Matrix(source) => source.matrix.graph.len(),
        }
    }

    pub(super) fn point_of_row(&self, row: usize) -> usize {
        match self {
            Self::Points(source) => source.points.point_of_row()[row] as usize,
            Self::Matrix(_) => row,
        }
    }
}

impl PointSource {
    /// A loaded model has nothing `solved`.
    pub(crate) fn new(points: Points, solved: Option<Solved>) -> Self {
        Self {
            points,
            solved: solved.map_or_else(OnceLock::new, OnceLock::from),
            layout: OnceLock::new(),
            description: OnceLock::new(),
            clusters: OnceLock::new(),
            sorted: OnceLock::new(),
            labellers: OnceLock::new(),
            confidence: OnceLock::new(),
            outlier_scores: OnceLock::new(),
        }
    }

    /// The same points, and the same W if the search has left one, under other labels.
    pub(super) fn relabelled(&self, summary: &Summary) -> Self {
        let found = if let Some(Solved::Search(found)) = self.solved.get() { Some(found) } else { None };
        Self::new(self.points.clone(), found.map(|found| Solved::Search(found.relabelled(summary.clone()).into())))
    }

    /// All the points with an index.
    pub(super) fn space(&self, settings: &Settings) -> Result<Space> {
        self.solved
            .get()
            .and_then(Solved::space)
            .map_or_else(|| Space::new(&self.points, settings, &Monitor::silent()), Ok)
    }

    /// From a number for each point to one for each row.
    pub(super) fn in_rows(&self, of_point: &[f64]) -> Vec<f64> {
        self.points.point_of_row().iter().map(|&point| of_point[point as usize]).collect()
    }
}
