//! The labels as the embedding and the partitioner give them, with nothing changed afterwards.

use petgraph::unionfind::UnionFind;

use super::proposal::Proposal;
use super::regions::cut_by_regions;
use crate::affinity::spectral::Embedded;
use crate::base::error::Result;
use crate::data::graph::Graph;
use crate::data::labels::{OUTLIER, members_by_label};
use crate::geometry::space::Space;
use crate::search::prepare::level::Level;
use crate::stages::embedding::Accuracy;
use crate::stages::job::Job;

/// A link under this share of the mean weight is too weak to hold a cluster together for every solver.
const WEAK: f64 = 1e-2;

/// The cut of the proposal's W on the level's points themselves, which are those `kept` of `space`.
pub(crate) fn last_word(level: &Level, proposal: &Proposal, space: &Space, kept: Option<&[u32]>) -> Result<Vec<u32>> {
    let node = |point: u32| kept.map_or(Some(point), |kept| kept.binary_search(&point).ok().map(|place| place as u32));
    let mut in_order: Vec<u32> = space.source.by_first_appearance().into_iter().filter_map(node).collect();
    in_order.extend(in_order.len() as u32..level.len() as u32);
    cut(level.space.job(level.settings, &level.monitor), proposal, in_order)
}

/// The cut of the proposal's W. The stages see the points `in_order`, which is the user's.
pub(super) fn cut(job: Job, proposal: &Proposal, mut in_order: Vec<u32>) -> Result<Vec<u32>> {
    let (graph, clusters) = (proposal.affinity.graph(job.monitor)?, proposal.clusters);
    let is_open = |point: u32| proposal.labels[point as usize] == OUTLIER;
    if job.settings.stages.has_own_cut() {
        in_order.retain(|&point| !is_open(point));
        let embedded = Embedded::new(job, &in_blocks(&graph, proposal), in_order, clusters, Accuracy::Full)?;
        return Ok(embedded.cut(job, clusters)?.labels);
    }
    cut_by_regions(job, &graph, proposal, &in_order)
}

/// W with the proposal's clusters as its components, so that a sound cut loses nothing. Most proposals are
/// no cut of their W: charts join across gaps, and points move afterwards.
fn in_blocks(graph: &Graph, proposal: &Proposal) -> Graph {
    let labels = &proposal.labels;
    let mean = match graph.entries() {
        0 => 1.0,
        entries => graph.degrees().iter().sum::<f64>() / entries as f64,
    };
    let (mut links, mut sets) = (Vec::new(), UnionFind::<u32>::new(graph.len()));
    for members in members_by_label(labels, proposal.clusters).iter().take(proposal.clusters) {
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
