//! What a model holds.

use std::sync::{Arc, OnceLock};

use super::cluster::Cluster;
use super::description::{Description, Scores};
use crate::affinity::candidate::Candidate;
use crate::affinity::outcome::Summary;
use crate::api::pipeline::Solved;
use crate::api::precomputed::{Matrix, Spectral};
use crate::base::error::{Error, Result};
use crate::base::lazy::cached;
use crate::data::labels::OUTLIER;
use crate::data::points::Points;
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
    description: OnceLock<Description>,
    pub(super) clusters: OnceLock<Vec<Cluster>>,
    pub(super) scores: OnceLock<Scores>,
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
        Self { source, settings, summary, labels, numbers }
    }

    pub(crate) fn description<'a>(&self, source: &'a PointSource) -> Result<&'a Description> {
        let searched = || source.solved.get().and_then(Solved::space);
        cached(&source.description, || Description::new(&source.points, &self.settings, &self.summary, searched()))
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
    pub(super) fn fitted(points: Points, solved: Solved) -> Self {
        Self::with(points, solved.into(), OnceLock::new())
    }

    pub(crate) fn loaded(points: Points, description: Description) -> Self {
        Self::with(points, OnceLock::new(), description.into())
    }

    pub(super) fn with(points: Points, solved: OnceLock<Solved>, description: OnceLock<Description>) -> Self {
        Self { points, solved, description, clusters: OnceLock::new(), scores: OnceLock::new() }
    }
}
