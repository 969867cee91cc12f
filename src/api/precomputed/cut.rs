//! From a graph alone to labels.

use ndarray::{Array2, Axis, Slice};

use crate::affinity::GraphSettings;
use crate::affinity::count::{self, WINDOW};
use crate::affinity::outcome::Summary;
use crate::base::error::{Error, Result};
use crate::base::options::{Method, Outliers};
use crate::base::progress::Monitor;
use crate::base::warning::Warning;
use crate::base::{limits, memory};
use crate::data::graph::Graph;
use crate::data::labels::OUTLIER;
use crate::stages::embedding::{self, Accuracy, Spectrum};
use crate::stages::partition;
use crate::stages::settings::Settings;

/// The largest components that share the eigenproblem. The others are a cluster each, so that
/// thousands of them need no eigenvectors.
const SOLVED_COMPONENTS: usize = 64;
/// About what the eigensolver holds for each entry of its result.
const BYTES_PER_CELL: usize = 4 * size_of::<f64>();

/// The eigenvalues, and the embedding with a row for each row of the graph.
pub(crate) struct Spectral {
    pub eigenvalues: Vec<f64>,
    pub embedding: Array2<f64>,
}

impl Spectral {
    /// For labels that are known already.
    pub(crate) fn beside(summary: &Summary, graph: &Graph, settings: &Settings) -> Result<Self> {
        let monitor = &Monitor::silent();
        let rows: Vec<u32> = (0..).zip(&summary.labels).filter(|(_, label)| **label != OUTLIER).map(|x| x.0).collect();
        let part = Self::of(&graph.subgraph(&rows, monitor)?, summary.clusters, settings, monitor)?;
        Ok(part.scattered(&rows, graph.len()))
    }

    fn of(graph: &Graph, clusters: usize, settings: &Settings, monitor: &Monitor) -> Result<Self> {
        let Spectrum { values, vectors } = solve(graph, clusters + 1, Accuracy::Full, settings, monitor)?;
        let mut embedding = vectors.slice_axis(Axis(1), Slice::from(..clusters)).to_owned();
        partition::normalize_rows(&mut embedding);
        Ok(Self { eigenvalues: values, embedding })
    }

    fn scattered(self, rows: &[u32], len: usize) -> Self {
        let mut embedding = Array2::zeros((len, self.embedding.ncols()));
        rows.iter().zip(self.embedding.rows()).for_each(|(&row, from)| embedding.row_mut(row as usize).assign(&from));
        Self { embedding, ..self }
    }
}

/// The labels, and the spectrum if it is that of all the labelled rows.
pub(crate) fn cut(graph: &Graph, settings: &Settings, monitor: &Monitor) -> Result<(Summary, Option<Spectral>)> {
    let linked = linked_rows(graph, settings.outliers);
    let most = settings.clusters.or(settings.max_clusters).unwrap_or(limits::CLUSTERS);
    if linked.len() < settings.clusters.unwrap_or(1) {
        return Err(Error::TooManyClusters { clusters: settings.clusters.unwrap_or(1), distinct: linked.len() });
    }
    let found = graph.subgraph(&linked, monitor)?.components(monitor)?;
    let components = found.sizes.len();
    let aside = components.min(most).saturating_sub(SOLVED_COMPONENTS);
    let (mut labels, mut core) = (vec![OUTLIER; graph.len()], Vec::new());
    for (&row, &component) in linked.iter().zip(&found.of_point) {
        match (component as usize).checked_sub(SOLVED_COMPONENTS).filter(|&label| label < aside) {
            Some(label) => labels[row as usize] = label as u32,
            None => core.push(row),
        }
    }
    let part = &graph.subgraph(&core, monitor)?;

    let shown = match settings.clusters {
        Some(clusters) => clusters,
        None if components > most => components,
        None => aside + count_clusters(part, components - aside, settings, monitor)?,
    };
    let clusters = shown.min(most);
    let spectral = Spectral::of(part, clusters - aside, settings, monitor)?;
    let custom = settings.stages.partitioner.as_deref();
    let groups = partition::split(spectral.embedding.view(), clusters - aside, settings.seed, custom, monitor)?;
    core.iter().zip(groups).for_each(|(&row, group)| labels[row as usize] = aside as u32 + group);

    let mut warnings = Vec::new();
    if shown > most {
        warnings.push(Warning::ClusterLimit { limit: most });
    }
    let found_nothing = shown == 1 && settings.clusters.is_none();
    if components > clusters {
        warnings.push(Warning::MoreComponents { components, clusters });
    } else if found_nothing || (clusters > components && count::is_arbitrary(&spectral.eigenvalues, clusters - aside)) {
        warnings.push(Warning::NoClearGap { clusters });
    }
    let summary = Summary {
        labels,
        clusters,
        graph: GraphSettings::new(Method::Precomputed),
        candidates: Vec::new(),
        warnings,
        primitives: Default::default(),
    };
    Ok((summary, (aside == 0).then(|| spectral.scattered(&core, graph.len()))))
}

/// The rows that are no outliers, and have a link to another such row.
fn linked_rows(graph: &Graph, rule: Option<Outliers>) -> Vec<u32> {
    let mut kept = vec![true; graph.len()];
    if let Some(Outliers::Fraction(share)) = rule {
        let (degrees, mut rows) = (graph.degrees(), (0..graph.len()).collect::<Vec<_>>());
        rows.sort_by(|&a, &b| degrees[a].total_cmp(&degrees[b]));
        rows[..(share * graph.len() as f64).round() as usize].iter().for_each(|&row| kept[row] = false);
    }
    let is_linked = |&row: &usize| kept[row] && graph.row(row).0.iter().any(|&other| kept[other as usize]);
    (0..graph.len()).filter(is_linked).map(|row| row as u32).collect()
}

/// Looks past a low `max_clusters` too, or a graph of more clusters than that would show none.
fn count_clusters(graph: &Graph, components: usize, settings: &Settings, monitor: &Monitor) -> Result<usize> {
    let most = (components + WINDOW).max(settings.max_clusters.unwrap_or(0)).min(graph.len() / 2);
    let spectrum = solve(graph, most + 1 + count::following(components), Accuracy::Rough, settings, monitor)?;
    Ok(count::at_clear_gap(&spectrum.values, components, most))
}

fn solve(graph: &Graph, count: usize, accuracy: Accuracy, settings: &Settings, monitor: &Monitor) -> Result<Spectrum> {
    let count = count.min(graph.len());
    let cells = graph.len().saturating_mul(count);
    limits::check("rows times eigenvectors", cells, limits::CELLS, "lower `clusters` or `max_clusters`")?;
    memory::check("the embedding", cells.saturating_mul(BYTES_PER_CELL))?;
    embedding::solve(graph, count, accuracy, settings.seed, settings.stages.embedding.as_deref(), monitor)
}
