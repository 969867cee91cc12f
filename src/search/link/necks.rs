//! Narrow passages within a cluster, which part it in two though no seam shows them.

use super::graph::Affinity;
use crate::affinity::core::core;
use crate::affinity::spectral::{Embedded, gap};
use crate::base::error::Result;
use crate::base::progress::Stage;
use crate::data::graph::Graph;
use crate::data::labels::{OUTLIER, members_by_label};
use crate::search::charts::atlas::Atlas;
use crate::search::prepare::cells::cells;
use crate::search::prepare::level::Level;
use crate::stages::embedding::Accuracy;

/// The ratio of successive Laplacian eigenvalues that marks a neck. An even rod has 4, and any rounder shape less.
const NARROW: f64 = 12.0;
/// Fewer cells on either side are too coarse to show one.
const FEWEST_CELLS: usize = 16;
/// Eigenvalues looked at in each cluster. Its necks part it in fewer pieces than that.
const EIGENVALUES: usize = 4;
/// A smaller eigenvalue is rounding.
const LEAST_EIGENVALUE: f64 = 1e-12;

/// Cuts W within each cluster where its spectrum shows necks. Returns the new number of clusters.
pub(crate) fn split_at_necks(
    level: &Level,
    atlas: &Atlas,
    affinity: &Affinity,
    labels: &mut [u32],
    clusters: usize,
    least_size: usize,
) -> Result<usize> {
    let level = &level.in_stage(Stage::Embedding)?;
    let monitor = &level.monitor.nested();
    // A floor is one surface however narrow the door, and one small blob has no room for a neck.
    let mut charts = vec![0; clusters];
    let cluster_of = |members: &[u32]| labels[members[0] as usize] as usize;
    for (chart, members) in
        atlas.charts.iter().zip(&atlas.members).filter(|(chart, _)| chart.dim() == 0 && !level.is_coarse())
    {
        charts[cluster_of(members)] += 1 + chart.size / (EIGENVALUES * FEWEST_CELLS * level.neighbors().max(1));
    }
    let is_open = |label: u32| label != OUTLIER && charts[label as usize] > 1;
    let chart_if_open = |(&chart, &label): (&u32, &u32)| if is_open(label) { chart } else { OUTLIER };
    let groups: Vec<u32> = atlas.chart_of.iter().zip(&*labels).map(chart_if_open).collect();
    let cells = cells(level, &groups, level.neighbors());
    let graph = affinity.summed(level, &cells)?;
    let of_cluster =
        members_by_label(&cells.iter().map(|cell| cluster_of(cell) as u32).collect::<Vec<u32>>(), clusters);
    let mut place_of = vec![0; cells.len()];
    of_cluster.iter().for_each(|nodes| (0..).zip(nodes).for_each(|(place, &node)| place_of[node as usize] = place));

    let job = level.space.job(level.settings, monitor);
    let parts = level.map(clusters, |cluster, ()| {
        let nodes = &of_cluster[cluster];
        if nodes.len() < 2 * FEWEST_CELLS {
            return Ok(Vec::new());
        }
        let within = |place: usize| {
            let (targets, weights) = graph.row(nodes[place] as usize);
            let links = targets.iter().zip(weights).filter(|link| cluster_of(&cells[*link.0 as usize]) == cluster);
            links.map(|(&node, &weight)| (place_of[node as usize], weight))
        };
        let part = Graph::from_fn(nodes.len(), monitor, within)?;
        let core = core(&part, (0..nodes.len() as u32).collect(), 1, monitor)?;
        let embedded = Embedded::new(job, &part, core, EIGENVALUES, Accuracy::Rough)?;
        let is_narrow = |count: &usize| gap(embedded.eigenvalues(), *count, LEAST_EIGENVALUE) > NARROW.ln();
        let Some(count) = (2..embedded.eigenvalues().len()).rfind(is_narrow) else { return Ok(Vec::new()) };
        let parts = members_by_label(&embedded.cut(job, count)?.labels, count);
        let size = |part: &[u32]| part.iter().map(|&place| cells[nodes[place as usize] as usize].len()).sum::<usize>();
        Ok(if parts[..count].iter().all(|part| part.len() >= FEWEST_CELLS && size(part) >= least_size) {
            parts
        } else {
            Vec::new()
        })
    })?;

    let (mut count, mut was_split) = (clusters, vec![false; clusters]);
    let mut relabelled = vec![OUTLIER; labels.len()];
    for (cluster, parts) in parts.into_iter().enumerate() {
        let parts: Vec<Vec<u32>> = parts?;
        if parts.is_empty() || count + parts.len() - 2 > level.settings.max_clusters() {
            continue;
        }
        was_split[cluster] = true;
        for (place, part) in parts[..parts.len() - 1].iter().enumerate() {
            let label = if place == 0 { cluster } else { count + place - 1 } as u32;
            part.iter()
                .flat_map(|&node| &cells[of_cluster[cluster][node as usize] as usize])
                .for_each(|&point| relabelled[point as usize] = label);
        }
        count += parts.len() - 2;
    }
    for (label, new) in labels.iter_mut().zip(relabelled).filter(|(label, _)| **label != OUTLIER) {
        *label = if was_split[*label as usize] { new } else { *label };
    }
    Ok(count)
}
