//! The whole fit.

use std::sync::Arc;

use ndarray::ArrayView2;

use crate::affinity::curvature::Factor;
use crate::affinity::outcome::{Outcome, Summary};
use crate::base::error::{Error, Result};
use crate::base::memory;
use crate::base::options::Method;
use crate::base::progress::Monitor;
use crate::data::points::{Points, check_size};
use crate::geometry::space::Space;
use crate::paper;
use crate::search::{self, Found};
use crate::stages::job::Job;
use crate::stages::neighbors::Index;
use crate::stages::settings::Settings;

/// About what a fit holds at its peak: copies of the input, and bytes for each distinct point.
const INPUT_COPIES: usize = 3;
const BYTES_PER_POINT: usize = 800;
/// What a row takes while the rows are merged and put in order: its hash, its numbers, and its copy in the sort.
const BYTES_TO_SORT: usize = 128;

/// What a method leaves behind.
pub(crate) enum Solved {
    Search(Box<Found>),
    /// The factor is W of the curvature method, whose graph has no edges.
    Paper(Box<Outcome>, Option<Arc<Factor>>),
}

/// The distinct points of the input, in the frame and order in which a method takes them.
pub(crate) fn prepare<A: Copy + Into<f64> + Sync>(
    x: ArrayView2<A>,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Points> {
    settings.check()?;
    check_size(x.nrows(), x.ncols())?;
    // Only so much is certain until repeated rows have been merged.
    if !memory::is_available(x.nrows().saturating_mul(INPUT_COPIES * size_of::<f64>() * x.ncols() + BYTES_TO_SORT)) {
        return Err(Error::OutOfMemory { what: "the fit", bytes: peak_bytes(x.nrows(), x.ncols()) });
    }
    // The paper's methods hand their points straight to a custom stage, which sees them in the user's order.
    let spatial_order = settings.is_bottom_up() || !settings.stages.any_own();
    match settings.metric.onto_sphere(x)? {
        Some(moved) => Points::new(moved.view(), false, spatial_order, monitor),
        None => Points::new(x, settings.standardize, spatial_order, monitor),
    }
}

pub(crate) fn solve(points: &Points, settings: &Settings, monitor: &Monitor) -> Result<Solved> {
    if settings.method == Method::Precomputed {
        return Err(Error::invalid("method", settings.method, "one that takes points: pass a matrix to fit_affinity"));
    }
    settings.check_against(points)?;
    memory::check("the fit", peak_bytes(points.len(), points.columns()))?;
    if settings.is_bottom_up() {
        let space = Space::new(points, settings, monitor)?;
        Ok(Solved::Search(search::fit(&space, settings, monitor)?.into()))
    } else {
        let index = Index::build(points, settings.stages.search.as_deref(), monitor)?;
        let (outcome, factor) = paper::fit(Job { points, index: &index, settings, monitor })?;
        Ok(Solved::Paper(outcome.into(), factor.map(Arc::new)))
    }
}

fn peak_bytes(rows: usize, columns: usize) -> usize {
    rows.saturating_mul(INPUT_COPIES * size_of::<f64>() * columns + BYTES_PER_POINT)
}

impl Solved {
    /// The spectral cut of the same graph into another number of clusters. The search's clusters are no such cut, and stay.
    pub(crate) fn cut_again(&self, points: &Points, settings: &Settings, clusters: usize) -> Result<Self> {
        Ok(match self {
            Self::Search(found) => Self::Search(found.relabelled(found.summary.clone()).into()),
            Self::Paper(outcome, None) => Self::Paper(outcome.recut(points, settings, clusters)?.into(), None),
            Self::Paper(outcome, Some(factor)) => {
                Self::Paper(paper::recut(points, factor, outcome, settings, clusters)?.into(), Some(Arc::clone(factor)))
            }
        })
    }

    /// The space that the method worked in, if it used one.
    pub(crate) fn space(&self) -> Option<Space> {
        if let Self::Search(found) = self { Some(found.space.clone()) } else { None }
    }

    pub(crate) fn summary(&self) -> Summary {
        match self {
            Self::Search(found) => found.summary.clone(),
            Self::Paper(outcome, _) => outcome.summary(),
        }
    }
}

/// The settings with K given, in place of those that led to a K.
pub(crate) fn with_clusters(settings: &Settings, clusters: usize) -> Result<Settings> {
    let given = Settings { clusters: Some(clusters), max_clusters: None, min_cluster_size: None, ..settings.clone() };
    given.check()?;
    Ok(given)
}
