//! Spectral cuts of a graph, through the [`Embedding`](crate::Embedding) and the
//! [`Partitioner`](crate::Partitioner).

use crate::affinity::core::core;
use crate::affinity::spectral::{Embedded, gap};
use crate::base::error::Result;
use crate::data::labels::OUTLIER;
use crate::search::link::graph::Affinity;
use crate::search::prepare::cells::cells;
use crate::search::prepare::level::Level;
use crate::stages::embedding::Accuracy;

/// A cut costs its nodes times its clusters squared. All cuts together may cost this much for each squared
/// column, which is about what the charts cost.
const BUDGET: usize = 2_000_000;
/// A graph is summed over cells of points until it has about this many nodes.
const NODES: usize = 4000;
/// Within a chart the cut is settled, so there this many cells for each cluster are enough.
const CELLS_PER_CLUSTER: usize = 64;
/// A surface's own eigenvalues scale as the share of the nodes that each is linked to. Those under this part of it are as good as zero.
const GAP_FLOOR: f64 = 0.02;

/// A partition of some of the points, and the log ratio of the Laplacian's eigenvalues at its count.
pub(crate) struct SpectralCut {
    pub labels: Vec<u32>,
    pub gap: f64,
}

/// How many graphs can be cut into so many clusters. It falls by one at a time, so that the time does not jump.
pub(crate) fn affordable_cuts(level: &Level, clusters: usize) -> usize {
    let nodes = level.len() / cell_size(level, 0);
    BUDGET.saturating_mul(level.columns().pow(2)) / nodes.saturating_mul(clusters.saturating_pow(2)).max(1)
}

fn cell_size(level: &Level, least: usize) -> usize {
    (level.len() / NODES).max(least).clamp(1, level.neighbors().max(1))
}

/// Cuts the points that `groups` does not call outliers, on cells where they are many.
pub(crate) fn cut_of_cells(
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
    let least = if affinity.charts().is_some() { level.len() / (CELLS_PER_CLUSTER * clusters) } else { 0 };
    let cells = cells(level, &groups, cell_size(level, least));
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
    let gap = if embedded.eigenvalues().len() > clusters {
        gap(embedded.eigenvalues(), clusters, GAP_FLOOR * share)
    } else {
        0.0
    };
    Ok(Some(SpectralCut { labels, gap }))
}
