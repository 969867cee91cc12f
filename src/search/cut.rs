//! Spectral cuts of a graph, through the [`Embedding`](crate::Embedding) and the
//! [`Partitioner`](crate::Partitioner).

use super::graphs::Affinity;
use super::level::Level;
use super::pieces::cells;
use super::proposals::Proposal;
use crate::affinity::spectral::{Embedded, gap};
use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::base::sample::{median, spread};
use crate::data::graph::Graph;
use crate::data::labels::OUTLIER;
use crate::geometry::space::Space;
use crate::stages::embedding::Accuracy;

/// An eigenproblem costs points times clusters squared, and past this many it cuts worse than charts do.
pub(super) const MOST_CUT: usize = 100;
/// A graph is summed over cells of points until it has about this many nodes.
const NODES: usize = 4000;
/// A node is weakly linked under this share of the median degree.
const WEAK: f64 = 0.1;
/// A component is tiny under this share of an average cluster.
const TINY: f64 = 0.02;

/// A partition of some of the points, and the log ratio of the Laplacian's eigenvalues at its count.
pub(super) struct SpectralCut {
    pub labels: Vec<u32>,
    pub gap: f64,
}

/// Cuts the points that `groups` does not call outliers, on cells where they are many.
pub(super) fn cut_of_cells(
    level: &Level,
    affinity: &Affinity,
    groups: &[u32],
    clusters: usize,
    with_gap: bool,
) -> Result<Option<SpectralCut>> {
    let by_chart = |charts: &[u32]| {
        charts.iter().zip(groups).map(|(&chart, &group)| if group == OUTLIER { group } else { chart }).collect()
    };
    let groups: Vec<u32> = affinity
        .charts()
        .map_or_else(|| groups.iter().map(|&group| if group == OUTLIER { group } else { 0 }).collect(), by_chart);
    // Within a chart the cut is settled, so its cells can be as large as a neighbourhood.
    let least = if affinity.charts().is_some() { level.len() / (64 * clusters) } else { 0 };
    let cells = cells(level, &groups, (level.len() / NODES).max(least).clamp(1, level.neighbors().max(1)));
    if cells.len() < clusters {
        return Ok(None);
    }
    let graph = affinity.summed(level, &cells)?;
    let core = core(&graph, (0..cells.len() as u32).collect(), clusters, &level.monitor)?;
    let share = level.neighbors().min(affinity.settings.neighbors.unwrap_or(usize::MAX)) as f64 / cells.len() as f64;
    let job = level.space.job(level.settings, &level.monitor);
    let embedded = Embedded::new(job, &graph, core, clusters + usize::from(with_gap), Accuracy::Rough)?;
    let mut labels = vec![OUTLIER; level.len()];
    for (points, label) in cells.iter().zip(embedded.cut(job, clusters)?.labels) {
        points.iter().for_each(|&point| labels[point as usize] = label);
    }
    // A surface's own eigenvalues scale as this share, and far smaller ones are as good as zero.
    let gap =
        if embedded.eigenvalues().len() > clusters { gap(embedded.eigenvalues(), clusters, 0.02 * share) } else { 0.0 };
    Ok(Some(SpectralCut { labels, gap }))
}

/// The cut of the proposal's W on the level's points themselves, which are those `kept` of `space`.
/// The stages see them in the user's order.
pub(super) fn last_word(level: &Level, proposal: &Proposal, space: &Space, kept: Option<&[u32]>) -> Result<Vec<u32>> {
    let (graph, job) = (proposal.affinity.graph(&level.monitor)?, level.space.job(level.settings, &level.monitor));
    let node = |point: u32| kept.map_or(Some(point), |kept| kept.binary_search(&point).ok().map(|place| place as u32));
    let mut eligible: Vec<u32> = space.source.by_first_appearance().into_iter().filter_map(node).collect();
    eligible.extend(eligible.len() as u32..level.len() as u32);
    let outliers: Vec<bool> =
        proposal.labels.iter().map(|&label| label == OUTLIER && level.settings.outliers.is_some()).collect();
    eligible.retain(|&point| !outliers[point as usize]);
    let core = core(&graph, eligible, proposal.clusters, &level.monitor)?;
    let mut cut = Embedded::new(job, &graph, core, proposal.clusters, Accuracy::Full)?.cut(job, proposal.clusters)?;
    cut.attach(job, &graph, Some(&outliers))?;
    Ok(cut.labels)
}

/// The nodes that are fit to be embedded: weakly linked ones and tiny or surplus components would
/// take the top eigenvectors for themselves. They keep the order of `eligible`.
pub(super) fn core(graph: &Graph, eligible: Vec<u32>, clusters: usize, monitor: &Monitor) -> Result<Vec<u32>> {
    let degrees = graph.degrees();
    let typical =
        median(&mut spread(eligible.len(), NODES).map(|place| degrees[eligible[place] as usize]).collect::<Vec<f64>>());
    let strong: Vec<u32> = eligible.iter().copied().filter(|&node| degrees[node as usize] > WEAK * typical).collect();
    let components = graph.subgraph(&strong, monitor)?.components(monitor)?;
    let least = ((TINY * eligible.len() as f64) as usize / clusters).max(2);
    let large = components.sizes.iter().take_while(|&&size| size >= least).count();
    let kept = if components.sizes.len() == clusters { clusters } else { large.min(clusters) };
    let nodes = strong.into_iter().zip(components.of_point).filter(|(_, component)| (*component as usize) < kept);
    let core: Vec<u32> = nodes.map(|(node, _)| node).collect();
    Ok(if core.len() < clusters { eligible } else { core })
}
