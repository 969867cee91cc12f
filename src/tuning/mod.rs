//! The default method: candidate graphs, the choice among them, and the number of clusters.

mod core;
mod count;
mod crease;
mod dimension;
mod ends;
mod extend;
mod faces;
mod finest;
mod finish;
mod flat;
mod hidden;
mod labels;
mod large;
mod menu;
mod merge;
mod neck;
mod probe;
mod prune;
mod recipe;
mod recut;
mod refine;
mod search;
mod small;
mod trial;
mod union;
mod valley;

use std::sync::Arc;

pub(crate) use dimension::plausible_dims;
pub(crate) use recut::recut;
pub(crate) use trial::GAP_WEIGHT;

use crate::affinity::GraphSettings;
use crate::affinity::outcome::{Candidate, Outcome};
use crate::affinity::spectral::Embedded;
use crate::base::error::Result;
use crate::base::options::{Localization, Method, Outliers, Selection};
use crate::base::progress::Monitor;
use crate::base::warning::Warning;
use crate::data::graph::Graph;
use crate::geometry::space::{HORIZON, Space};
use crate::geometry::surfaces::Surfaces;
use crate::stages::job::Job;
use crate::stages::settings::{Settings, check_clusters, reject};

/// Up to this many points, every candidate graph is tried on all of them.
const SMALL: usize = 10_000;

/// What the steps of the search share.
#[derive(Clone, Copy)]
struct Context<'a> {
    space: &'a Space,
    /// The dimensions that a cluster may have.
    dims: &'a [usize],
    settings: &'a Settings,
    monitor: &'a Monitor,
}

impl<'a> Context<'a> {
    fn with(self, monitor: &'a Monitor) -> Self {
        Self { monitor, ..self }
    }

    fn job(self) -> Job<'a> {
        self.space.job(self.settings, self.monitor)
    }
}

/// A chosen graph, and the labels that came of it.
#[derive(Clone)]
struct Solution {
    graph: Arc<Graph>,
    settings: GraphSettings,
    /// The points that are fit to be embedded.
    core: Vec<u32>,
    /// The core's eigenvectors, where they have been found in full already.
    embedded: Option<Arc<Embedded>>,
    labels: Vec<u32>,
    clusters: usize,
    candidates: Vec<Candidate>,
    warnings: Vec<Warning>,
}

impl Solution {
    fn new(graph: Graph, settings: GraphSettings, core: Vec<u32>, labels: Vec<u32>, clusters: usize) -> Self {
        let (candidates, warnings) = (Vec::new(), Vec::new());
        Self { graph: graph.into(), settings, core, embedded: None, labels, clusters, candidates, warnings }
    }
}

pub(crate) fn fit(space: &Space, settings: &Settings, monitor: &Monitor) -> Result<Outcome> {
    reject_unused(settings)?;
    if let (Some(clusters), Some(Outliers::Fraction(share))) = (settings.clusters, settings.outliers) {
        check_clusters(clusters, space.len() - (share * space.len() as f64).round() as usize, 0)?;
    }
    let space = &with_table_if_small(space, settings, monitor)?;
    let dims = &plausible_dims(space, settings)?;
    let context = Context { space, dims, settings, monitor };
    let solution = if space.len() <= SMALL { small::solve(context)? } else { large::solve(context)? };
    finish::finish(context, solution)
}

/// The mean log intensity of the points under their own clusters. Higher is better.
pub(crate) fn likelihood(space: &Space, settings: &Settings, labels: &[u32], clusters: usize) -> Result<f64> {
    let dims = &plausible_dims(space, settings)?;
    let context = Context { space, dims, settings, monitor: &Monitor::silent() };
    refine::likelihood(context, &Surfaces::fit(space, labels.to_vec(), clusters, dims)?, trial::JURY)
}

fn with_table_if_small(space: &Space, settings: &Settings, monitor: &Monitor) -> Result<Space> {
    if space.len() > SMALL {
        return Ok(space.clone());
    }
    space.clone().with_table(HORIZON.max(settings.neighbors.unwrap_or(0)), monitor)
}

/// Refuses the settings that belong to the paper's methods.
fn reject_unused(settings: &Settings) -> Result<()> {
    let context = if settings.method == Method::Auto { "Method::Auto" } else { "Method::Patches" };
    reject(settings.radius.is_some(), "radius", context)?;
    reject(settings.rho.is_some(), "rho", context)?;
    reject(settings.tuple_budget.is_some(), "tuple_budget", context)?;
    reject(settings.localization.is_some_and(|kind| kind != Localization::Neighbors), "localization", context)?;
    reject(settings.selection == Some(Selection::Variance), "Selection::Variance", context)?;
    reject(settings.outliers == Some(Outliers::RelativeDegree), "Outliers::RelativeDegree", context)?;
    reject(settings.outliers == Some(Outliers::AbsoluteDegree), "Outliers::AbsoluteDegree", context)
}
