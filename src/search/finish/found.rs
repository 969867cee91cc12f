//! What the search found. W and its spectrum wait until they are asked for.

use std::sync::{Arc, OnceLock};

use ndarray::Array2;

use super::sizes::meet_least_size;
use crate::affinity::core::core;
use crate::affinity::outcome::Summary;
use crate::affinity::spectral::{Embedded, linked_points};
use crate::base::error::{Error, Result};
use crate::base::lazy::cached;
use crate::base::progress::Monitor;
use crate::base::sample::NEGLIGIBLE;
use crate::base::warning::Warning;
use crate::base::{limits, memory};
use crate::data::graph::Graph;
use crate::data::labels::OUTLIER;
use crate::geometry::space::Space;
use crate::search::link::graph::Affinity;
use crate::search::select::choice::Choice;
use crate::search::select::cut::MOST_CUT;
use crate::stages::embedding::Accuracy;
use crate::stages::partition::normalize_rows;
use crate::stages::settings::Settings;

pub(crate) struct Found {
    pub summary: Summary,
    pub space: Space,
    /// A recut shares it.
    weights: Arc<Weights>,
    spectrum: OnceLock<Spectrum>,
    embedding: OnceLock<Array2<f64>>,
}

struct Spectrum {
    eigenvalues: Vec<f64>,
    /// The points that were embedded, and their rows.
    core: Vec<u32>,
    rows: Array2<f64>,
}

/// What the search found in one of several sites.
pub(crate) struct SiteFound {
    /// The point of the whole that each of the site's is.
    pub members: Vec<u32>,
    pub found: Found,
}

/// Where W comes from.
enum Links {
    Level(Affinity),
    /// No link joins two of them.
    Sites(Vec<SiteFound>),
}

struct Weights {
    links: Links,
    /// The points that it links, unless that is all.
    kept: Option<Vec<u32>>,
    labels: Vec<u32>,
    clusters: usize,
    graph: OnceLock<Graph>,
}

impl Found {
    pub(crate) fn new(
        space: &Space,
        settings: &Settings,
        mut labels: Vec<u32>,
        kept: Option<Vec<u32>>,
        Choice { best, mut candidates, .. }: Choice,
        warnings: Vec<Warning>,
        monitor: &Monitor,
    ) -> Result<Self> {
        labels.truncate(space.len());
        let clusters = meet_least_size(space, &mut labels, settings, monitor)?;
        let mut graph = best.affinity.settings.clone();
        graph.sampled_points = kept.as_ref().map(|kept| kept.partition_point(|&point| (point as usize) < space.len()));
        candidates.iter_mut().for_each(|candidate| candidate.settings.sampled_points = graph.sampled_points);
        let links = Links::Level(best.affinity);
        let weights = Weights { links, kept, labels: labels.clone(), clusters, graph: OnceLock::new() };
        let summary = Summary { labels, clusters, graph, candidates, warnings, primitives: Default::default() };
        Ok(Self::with(summary, space, weights.into()))
    }

    pub(crate) fn of_sites(space: &Space, summary: Summary, sites: Vec<SiteFound>) -> Self {
        let (labels, clusters) = (summary.labels.clone(), summary.clusters);
        let weights = Weights { links: Links::Sites(sites), kept: None, labels, clusters, graph: OnceLock::new() };
        Self::with(summary, space, weights.into())
    }

    fn with(summary: Summary, space: &Space, weights: Arc<Weights>) -> Self {
        Self { summary, space: space.clone(), weights, spectrum: OnceLock::new(), embedding: OnceLock::new() }
    }

    /// The same W, with the labels that another search gave the `inliers`.
    pub(crate) fn relabelled(&self, inliers: &[u32], other: Summary) -> Self {
        let mut labels = vec![OUTLIER; self.space.len()];
        inliers.iter().zip(&other.labels).for_each(|(&point, &label)| labels[point as usize] = label);
        let summary = Summary { labels, graph: self.summary.graph.clone(), candidates: Vec::new(), ..other };
        Self::with(summary, &self.space, Arc::clone(&self.weights))
    }

    pub(crate) fn inliers(&self) -> Vec<u32> {
        (0..).zip(&self.summary.labels).filter(|(_, label)| **label != OUTLIER).map(|(point, _)| point).collect()
    }

    /// W on all the points. Those that are unfit to be embedded have no links.
    pub(crate) fn graph(&self) -> Result<&Graph> {
        let Weights { links, kept, labels, clusters, graph } = &*self.weights;
        cached(graph, || {
            let monitor = &Monitor::silent();
            let whole = match links {
                Links::Level(affinity) => affinity.graph(monitor)?,
                Links::Sites(sites) => side_by_side(sites, labels.len())?,
            };
            let point = |node: u32| kept.as_ref().map_or(node, |kept| kept[node as usize]);
            let label = |node: u32| labels.get(point(node) as usize).copied().unwrap_or(OUTLIER);
            let mut nodes: Vec<u32> = (0..whole.len() as u32).filter(|&node| label(node) != OUTLIER).collect();
            let whole = if *clusters <= MOST_CUT {
                nodes = core(&whole, nodes, *clusters, monitor)?;
                whole
            } else {
                let within = |node: usize| {
                    let links = whole.row(node).0.iter().copied().zip(whole.row(node).1.iter().copied());
                    links.filter(move |link| label(link.0) == label(node as u32))
                };
                Graph::from_fn(whole.len(), monitor, within)?
            };
            if kept.is_none() && whole.len() == labels.len() {
                return whole.restricted(&nodes, monitor);
            }
            let points: Vec<u32> = nodes.iter().map(|&node| point(node)).collect();
            whole.subgraph(&nodes, monitor)?.scattered(&points, labels.len(), monitor)
        })
    }

    /// Whether no link joins two clusters, so that they are the top eigenvectors themselves.
    fn is_in_blocks(&self) -> bool {
        self.weights.clusters > MOST_CUT && self.weights.clusters == self.summary.clusters
    }

    fn spectrum(&self, settings: &Settings) -> Result<&Spectrum> {
        cached(&self.spectrum, || {
            let (clusters, monitor) = (self.summary.clusters, &Monitor::silent());
            if self.is_in_blocks() {
                return Ok(Spectrum {
                    eigenvalues: vec![1.0; clusters],
                    core: Vec::new(),
                    rows: Array2::zeros((0, clusters)),
                });
            }
            let (graph, job) = (self.graph()?, self.space.job(settings, monitor));
            let core = linked_points(graph, None, clusters);
            // The eigenvalue after the last cluster's shows the gap, but on a large graph it is the
            // only one that costs anything.
            let count = clusters + usize::from(core.len() <= limits::DENSE_POINTS);
            let embedded = match Embedded::new(job, graph, core.clone(), count, Accuracy::Full) {
                Err(Error::NotConverged { .. }) => Embedded::new(job, graph, core.clone(), count, Accuracy::Rough),
                embedded => embedded,
            }?;
            Ok(Spectrum { eigenvalues: embedded.eigenvalues().to_vec(), core, rows: embedded.rows(clusters) })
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
            let Spectrum { core, rows, .. } = self.spectrum(settings)?;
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

/// The sites' W as one graph on all `len` points.
fn side_by_side(sites: &[SiteFound], len: usize) -> Result<Graph> {
    let mut rows = vec![Vec::new(); len];
    for SiteFound { members, found } in sites {
        let graph = found.graph()?;
        for (node, &point) in members.iter().enumerate() {
            let ((targets, weights), row) = (graph.row(node), &mut rows[point as usize]);
            row.extend(targets.iter().map(|&other| members[other as usize]).zip(weights.iter().copied()));
            row.sort_unstable_by_key(|link| link.0);
        }
    }
    Ok(Graph::from_lists(rows))
}
