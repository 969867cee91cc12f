//! What a model holds.

use std::sync::{Arc, OnceLock};

use super::Cluster;
use super::description::{Description, Scores};
use crate::affinity::GraphSettings;
use crate::affinity::outcome::{Candidate, Outcome};
use crate::api::pipeline::Solved;
use crate::api::precomputed::{Matrix, Spectral};
use crate::base::error::{Error, Result};
use crate::base::warning::Warning;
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

/// What a fit decided. A saved model holds all of it.
pub(crate) struct Summary {
    /// Of each distinct point: below `clusters`, or [`OUTLIER`].
    pub labels: Vec<u32>,
    pub clusters: usize,
    pub graph: GraphSettings,
    pub candidates: Vec<Candidate>,
    pub warnings: Vec<Warning>,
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
            summary.candidates.push(Candidate { settings, clusters, score: 0.0, chosen: true });
        }
        Self { source, settings, summary, labels, numbers }
    }

    pub(crate) fn description<'a>(&self, source: &'a PointSource) -> Result<&'a Description> {
        cached(&source.description, || Description::new(self, source))
    }
}

impl Summary {
    pub(super) fn of(outcome: &Outcome) -> Self {
        Self {
            labels: outcome.cut.labels.clone(),
            clusters: outcome.cut.clusters,
            graph: outcome.settings.clone(),
            candidates: outcome.candidates.clone(),
            warnings: outcome.warnings.clone(),
        }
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

/// Computes outside the cell's lock: a thread that waits in rayon may pick up a task that asks again.
pub(super) fn cached<T>(cell: &OnceLock<T>, compute: impl FnOnce() -> Result<T>) -> Result<&T> {
    if let Some(value) = cell.get() {
        return Ok(value);
    }
    let value = compute()?;
    Ok(cell.get_or_init(|| value))
}
