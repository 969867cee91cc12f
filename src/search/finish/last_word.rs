//! The labels as the user's own embedding and partitioner give them, with nothing changed afterwards.

use petgraph::unionfind::UnionFind;

use super::found::Found;
use crate::affinity::outcome::Summary;
use crate::affinity::spectral::Embedded;
use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::data::graph::Graph;
use crate::data::labels::{OUTLIER, members_by_label, renumber};
use crate::search::link::pieces::Pieces;
use crate::stages::embedding::Accuracy;
use crate::stages::settings::Settings;

/// A link under this share of the mean weight is too weak to hold a cluster together for every solver.
const WEAK: f64 = 1e-2;

/// The cut of W on the points that were searched, which the stages see in the user's order. Any other point goes with
/// the first of its leaf.
pub(crate) fn cut(found: Found, settings: &Settings, monitor: &Monitor) -> Result<Found> {
    let (Summary { labels: before, clusters, tree, .. }, space) = (&found.summary, &found.space);
    let (tree, mut known) = (tree.as_ref().expect("the search leaves a tree"), vec![OUTLIER; before.len()]);
    let firsts: Vec<usize> = members_by_label(&tree.leaf_of, tree.leaves())
        .iter()
        .take(tree.leaves())
        .map(|leaf| leaf[0] as usize)
        .collect();
    found.searched().chain(firsts.iter().copied()).for_each(|point| known[point] = before[point]);
    let mut in_order = space.source.by_first_appearance();
    in_order.retain(|&point| known[point as usize] != OUTLIER);

    let (job, graph) = (space.job(settings, monitor), in_blocks(found.graph()?, &known, *clusters));
    let cut = Embedded::new(job, &graph, in_order, *clusters, Accuracy::Full)?.cut(job, *clusters)?.labels;
    let label = |(&own, &leaf): (&u32, &u32)| {
        firsts.get(leaf as usize).filter(|_| own == OUTLIER).map_or(own, |&first| cut[first])
    };
    let mut labels: Vec<u32> = cut.iter().zip(&tree.leaf_of).map(label).collect();
    let (clusters, mut as_before) = (renumber(&mut labels), before.clone());
    renumber(&mut as_before);
    if labels == as_before {
        return Ok(found);
    }
    let tree = Pieces::tree_of_clusters(space, labels, clusters, monitor)?;
    Ok(found.relabelled(found.summary.recut(tree.into(), clusters)))
}

/// W with the clusters as its components, so that a sound cut loses nothing. Most clusters are
/// no cut of their W: charts join across gaps, and points move afterwards.
fn in_blocks(graph: &Graph, labels: &[u32], clusters: usize) -> Graph {
    let mean = match graph.entries() {
        0 => 1.0,
        entries => graph.degrees().iter().sum::<f64>() / entries as f64,
    };
    let (mut links, mut sets) = (Vec::new(), UnionFind::<u32>::new(graph.len()));
    for members in members_by_label(labels, clusters).iter().take(clusters) {
        for &point in members {
            let (targets, weights) = graph.row(point as usize);
            for (&other, &weight) in targets.iter().zip(weights) {
                if other < point && labels[other as usize] == labels[point as usize] && f64::from(weight) > WEAK * mean
                {
                    sets.union(other, point);
                    links.push(([other, point], f64::from(weight)));
                }
            }
        }
        // Points are in spatial order, so the links that join a cluster's parts are mostly short.
        let joins = members.windows(2).filter(|pair| sets.union(pair[0], pair[1]));
        links.extend(joins.map(|pair| ([pair[0], pair[1]], mean)));
    }
    Graph::from_links(graph.len(), &links)
}
