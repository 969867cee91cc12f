//! What the search found. W and its spectrum wait until they are asked for.

use std::sync::{Arc, OnceLock};

use ndarray::Array2;

use crate::affinity::core::core;
use crate::affinity::outcome::Summary;
use crate::affinity::spectral::{Embedded, linked_points};
use crate::base::error::{Error, Result};
use crate::base::lazy::cached;
use crate::base::progress::Monitor;
use crate::base::sample::NEGLIGIBLE;
use crate::base::{limits, memory};
use crate::data::graph::Graph;
use crate::data::labels::OUTLIER;
use crate::geometry::space::Space;
use crate::search::link::graph::Affinity;
use crate::stages::embedding::Accuracy;
use crate::stages::partition::normalize_rows;
use crate::stages::settings::{Settings, check_clusters};

pub(crate) struct Found {
    pub summary: Summary,
    pub space: Space,
    /// A recut shares it.
    weights: Arc<SiteWeights>,
    spectrum: OnceLock<SolvedSpectrum>,
    embedding: OnceLock<Array2<f64>>,
}

struct SolvedSpectrum {
    eigenvalues: Vec<f64>,
    /// The points that were embedded, and their rows.
    core: Vec<u32>,
    rows: Array2<f64>,
}

/// The graph on the level of one site.
pub(crate) struct LevelGraph {
    pub affinity: Affinity,
    /// The point that each node stands for. A copy of one has a number past the last.
    pub points: Vec<u32>,
}

/// W, and what it is built from. No link joins two sites.
struct SiteWeights {
    sites: Vec<LevelGraph>,
    /// Those of the fit.
    labels: Vec<u32>,
    clusters: usize,
    graph: OnceLock<Graph>,
}

impl Found {
    pub(super) fn new(space: &Space, summary: Summary, sites: Vec<LevelGraph>) -> Self {
        let weights =
            SiteWeights { sites, labels: summary.labels.clone(), clusters: summary.clusters, graph: OnceLock::new() };
        Self {
            summary,
            space: space.clone(),
            weights: weights.into(),
            spectrum: OnceLock::new(),
            embedding: OnceLock::new(),
        }
    }

    /// The same W, with other labels.
    pub(crate) fn relabelled(&self, summary: Summary) -> Self {
        let (space, weights) = (self.space.clone(), Arc::clone(&self.weights));
        Self { summary, space, weights, spectrum: OnceLock::new(), embedding: OnceLock::new() }
    }

    /// The points that the search looked at.
    pub(super) fn searched(&self) -> impl Iterator<Item = usize> {
        let nodes = self.weights.sites.iter().flat_map(|site| &site.points);
        nodes.map(|&point| point as usize).filter(|&point| point < self.space.len())
    }

    /// W on all the points. Those that are unfit to be embedded have no links.
    pub(crate) fn graph(&self) -> Result<&Graph> {
        let SiteWeights { sites, labels, clusters, graph } = &*self.weights;
        cached(graph, || {
            let monitor = &Monitor::silent();
            let graphs = sites.iter().map(|site| site.affinity.graph(monitor)).collect::<Result<Vec<Graph>>>()?;
            let (whole, point_of) = (Graph::side_by_side(graphs), sites.iter().flat_map(|site| &site.points));
            let point_of: Vec<u32> = point_of.copied().collect();
            let is_labelled =
                |&node: &u32| labels.get(point_of[node as usize] as usize).is_some_and(|&label| label != OUTLIER);
            let nodes = core(&whole, (0..whole.len() as u32).filter(is_labelled).collect(), *clusters, monitor)?;
            let points: Vec<u32> = nodes.iter().map(|&node| point_of[node as usize]).collect();
            let part = whole.subgraph(&nodes, monitor)?;
            drop(whole);
            part.scattered(&points, labels.len(), monitor)
        })
    }

    fn spectrum(&self, settings: &Settings) -> Result<&SolvedSpectrum> {
        cached(&self.spectrum, || {
            let (clusters, monitor) = (self.summary.clusters, &Monitor::silent());
            check_clusters(clusters, clusters, self.space.len())?;
            let (graph, job) = (self.graph()?, self.space.job(settings, monitor));
            let core = linked_points(graph, None, clusters);
            // The eigenvalue after the last cluster's shows the gap, but on a large graph it is the
            // only one that costs anything.
            let count = clusters + usize::from(core.len() <= limits::DENSE_POINTS);
            let embedded = match Embedded::new(job, graph, core.clone(), count, Accuracy::Full) {
                Err(Error::NotConverged { .. }) => Embedded::new(job, graph, core.clone(), count, Accuracy::Rough),
                embedded => embedded,
            }?;
            Ok(SolvedSpectrum { eigenvalues: embedded.eigenvalues().to_vec(), core, rows: embedded.rows(clusters) })
        })
    }

    pub(crate) fn eigenvalues(&self, settings: &Settings) -> Result<&[f64]> {
        Ok(&self.spectrum(settings)?.eigenvalues)
    }

    /// A point that was not embedded gets the mean row of its cluster, and an outlier zeros.
    pub(crate) fn embedding(&self, settings: &Settings) -> Result<&Array2<f64>> {
        cached(&self.embedding, || {
            let Summary { labels, clusters, .. } = &self.summary;
            let cells = labels.len().saturating_mul(*clusters);
            limits::check("points times clusters", cells, limits::CELLS, "ask for fewer clusters")?;
            memory::check("the embedding", 3 * cells * size_of::<f64>())?;
            let SolvedSpectrum { core, rows, .. } = self.spectrum(settings)?;
            let embedded = || core.iter().zip(rows.rows()).filter(|(point, _)| labels[**point as usize] != OUTLIER);
            // The diagonal gives a row to a cluster with no point in the core.
            let mut means = Array2::<f64>::eye(*clusters) * NEGLIGIBLE;
            embedded().for_each(|(&point, row)| means.row_mut(labels[point as usize] as usize).scaled_add(1.0, &row));
            normalize_rows(&mut means);
            let mean =
                |(point, axis): (usize, usize)| means.get([labels[point] as usize, axis]).copied().unwrap_or(0.0);
            let mut embedding = Array2::from_shape_fn((labels.len(), *clusters), mean);
            for (&point, row) in embedded().filter(|(_, row)| row.iter().any(|&x| x != 0.0)) {
                embedding.row_mut(point as usize).assign(&row);
            }
            Ok(embedding)
        })
    }
}
