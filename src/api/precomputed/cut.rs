//! From a graph alone to labels.

use ndarray::{Array2, Axis, Slice};

use crate::affinity::GraphSettings;
use crate::affinity::outcome::Summary;
use crate::base::error::{Error, Result};
use crate::base::options::{Method, Outliers};
use crate::base::progress::Monitor;
use crate::base::warning::Warning;
use crate::base::{limits, memory};
use crate::data::graph::Graph;
use crate::data::hierarchy::Hierarchy;
use crate::data::labels::OUTLIER;
use crate::search::{Evidence, Pieces};
use crate::stages::embedding::{self, Accuracy, Spectrum};
use crate::stages::partition;
use crate::stages::settings::Settings;

/// The largest components that share the eigenproblem. The others are a cluster each, so that
/// thousands of them need no eigenvectors.
const SOLVED_COMPONENTS: usize = 64;
/// Under this ratio of the Laplacian's eigenvalues, the graph has no preference between a count and the next.
const WEAK_GAP: f64 = 1.2;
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
        let Spectrum { values, vectors } = solve(graph, clusters + 1, settings, monitor)?;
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
    let whole = graph.subgraph(&linked, monitor)?;
    let communities = settings.clusters.is_none().then(|| communities(&whole, settings, monitor)).transpose()?;
    let found = whole.components(monitor)?;
    let components = found.sizes.len();
    let shown = communities.as_ref().map_or(most, Hierarchy::found);
    let clusters = shown.min(most);
    let mut warnings = Vec::new();
    warnings.extend((shown > most).then_some(Warning::ClusterLimit { limit: most }));
    warnings.extend((components > clusters).then_some(Warning::MoreComponents { components, clusters }));
    let summary = |labels, tree, warnings| {
        let (graph, candidates) = (GraphSettings::new(Method::Precomputed), Vec::new());
        Summary {
            labels,
            clusters,
            tree,
            graph,
            candidates,
            warnings,
            primitives: Default::default(),
            resolutions: Vec::new(),
        }
    };

    // A stage that was named cuts W into as many clusters as there are communities.
    if let Some(Hierarchy { leaf_of, merges }) = communities.filter(|_| !settings.stages.has_other_cut()) {
        let mut tree = Hierarchy { leaf_of: vec![OUTLIER; graph.len()], merges };
        linked.iter().zip(leaf_of).for_each(|(&row, leaf)| tree.leaf_of[row as usize] = leaf);
        warnings.extend((shown == 1).then_some(Warning::NoClearGap { clusters }));
        return Ok((summary(tree.cut(clusters), Some(tree.into()), warnings), None));
    }

    let aside = components.min(most).saturating_sub(SOLVED_COMPONENTS);
    let (mut labels, mut core) = (vec![OUTLIER; graph.len()], Vec::new());
    for (&row, &component) in linked.iter().zip(&found.of_point) {
        match (component as usize).checked_sub(SOLVED_COMPONENTS).filter(|&label| label < aside) {
            Some(label) => labels[row as usize] = label as u32,
            None => core.push(row),
        }
    }
    let part = &graph.subgraph(&core, monitor)?;

    let spectral = Spectral::of(part, clusters - aside, settings, monitor)?;
    let custom = settings.stages.partitioner.as_deref();
    let groups = partition::split(spectral.embedding.view(), clusters - aside, settings.seed, custom, monitor)?;
    core.iter().zip(groups).for_each(|(&row, group)| labels[row as usize] = aside as u32 + group);

    let lifted = |place: usize| spectral.eigenvalues.get(place).map_or(1.0, |value| (1.0 - value).max(0.0));
    let is_arbitrary = clusters > components && lifted(clusters - aside) < WEAK_GAP * lifted(clusters - aside - 1);
    warnings.extend(is_arbitrary.then_some(Warning::NoClearGap { clusters }));
    Ok((summary(labels, None, warnings), (aside == 0).then(|| spectral.scattered(&core, graph.len()))))
}

/// The tree of a graph's communities, cut where its links show a valley.
fn communities(graph: &Graph, settings: &Settings, monitor: &Monitor) -> Result<Hierarchy> {
    Pieces::communities(graph, Evidence::ValleyInLinks(graph.clone().into()), settings, monitor)?
        .tree_without_places(monitor)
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

fn solve(graph: &Graph, count: usize, settings: &Settings, monitor: &Monitor) -> Result<Spectrum> {
    let count = count.min(graph.len());
    let cells = graph.len().saturating_mul(count);
    limits::check("rows times eigenvectors", cells, limits::CELLS, "lower `clusters` or `max_clusters`")?;
    memory::check("the embedding", cells.saturating_mul(BYTES_PER_CELL))?;
    embedding::solve(graph, count, Accuracy::Full, settings.seed, settings.stages.embedding.as_deref(), monitor)
}
