//! The spectral cut of a whole W, at a cost that does not grow with the number of clusters.
//!
//! An eigenproblem costs points times clusters squared. So the proposal's clusters are gathered into *regions*
//! of a few that touch, and W is cut within each, into as many clusters as the proposal has there.

use petgraph::unionfind::UnionFind;

use super::proposal::Proposal;
use crate::affinity::core::core;
use crate::affinity::spectral::Embedded;
use crate::base::error::Result;
use crate::data::graph::{Graph, Link};
use crate::data::labels::{OUTLIER, members_by_label, renumber};
use crate::search::prepare::level::Level;
use crate::stages::embedding::Accuracy;
use crate::stages::job::Job;

/// The clusters of a region. Its cut then costs about as much as the search did.
const MOST_CLUSTERS: usize = 8;

/// A label for each point of the level. Those that the proposal leaves open stay so, as do those with no link.
pub(crate) fn by_spectrum(level: &Level, proposal: &Proposal) -> Result<Vec<u32>> {
    let (job, graph) = (level.space.job(level.settings, &level.monitor), &proposal.affinity.graph(&level.monitor)?);
    let mut region_of = regions(graph, &proposal.labels, proposal.clusters);
    let count = renumber(&mut region_of);
    let region = |point: u32| region_of.get(proposal.labels[point as usize] as usize).copied().unwrap_or(OUTLIER);
    let members = members_by_label(&Vec::from_iter((0..level.len() as u32).map(region)), count);

    let (mut labels, mut node_of) = (proposal.labels.clone(), vec![0; graph.len()]);
    for (clusters, points) in members_by_label(&region_of, count).iter().zip(members).filter(|pair| pair.0.len() > 1) {
        (0..).zip(&points).for_each(|(node, &point)| node_of[point as usize] = node);
        let part = Graph::from_fn(points.len(), job.monitor, |node| {
            let (own, node_of, (targets, weights)) = (region(points[node]), &node_of, graph.row(points[node] as usize));
            let within = targets.iter().zip(weights).filter(move |link| region(*link.0) == own);
            within.map(move |(&other, &weight)| (node_of[other as usize], weight))
        })?;
        for (point, label) in points.into_iter().zip(cut(job, &part, clusters.len())?) {
            labels[point as usize] = clusters.get(label as usize).copied().unwrap_or(OUTLIER);
        }
    }
    Ok(labels)
}

/// A node that is unfit to be embedded follows its strongest link.
fn cut(job: Job, graph: &Graph, clusters: usize) -> Result<Vec<u32>> {
    let core = core(graph, (0..graph.len() as u32).collect(), clusters, job.monitor)?;
    let labels = Embedded::new(job, graph, core, clusters, Accuracy::Full)?.cut(job, clusters)?.labels;
    let follow = |node: usize| {
        let (targets, weights) = graph.row(node);
        let links = targets.iter().map(|&other| labels[other as usize]).zip(weights);
        links.filter(|link| link.0 != OUTLIER).max_by(|a, b| a.1.total_cmp(b.1)).map_or(OUTLIER, |link| link.0)
    };
    Ok((0..graph.len()).map(|node| if labels[node] == OUTLIER { follow(node) } else { labels[node] }).collect())
}

/// A region for each cluster. The borders that stay fixed between regions are the faintest, which a cut would keep.
fn regions(graph: &Graph, labels: &[u32], clusters: usize) -> Vec<u32> {
    let (mut sizes, mut borders) = (vec![0.0; clusters], graph.links_between(labels));
    labels.iter().filter(|&&label| label != OUTLIER).for_each(|&label| sizes[label as usize] += 1.0);
    let width = |([a, b], weight): &Link| weight / f64::min(sizes[*a as usize], sizes[*b as usize]);
    borders.sort_by(|a, b| width(b).total_cmp(&width(a)));

    let (mut sets, mut counts) = (UnionFind::<u32>::new(clusters), vec![1; clusters]);
    for ([a, b], _) in borders {
        let count = counts[sets.find(a) as usize] + counts[sets.find(b) as usize];
        if count <= MOST_CLUSTERS && sets.union(a, b) {
            counts[sets.find(a) as usize] = count;
        }
    }
    sets.into_labeling()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_chain_of_clusters_parts_at_its_faintest_border() {
        let links: Vec<Link> = (0..11).map(|node| ([node, node + 1], if node == 4 { 0.1 } else { 1.0 })).collect();
        let mut found = regions(&Graph::from_links(13, &links), &(0..13).collect::<Vec<u32>>(), 13);
        renumber(&mut found);
        assert_eq!(found, [0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 2]);
    }
}
