//! The part of a graph whose spectrum shows its clusters.

use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::base::sample::{median, spread};
use crate::data::graph::Graph;

/// Nodes that give the median degree.
const SAMPLE: usize = 4000;
/// A node is weakly linked under this share of the median degree.
const WEAK: f64 = 0.1;
/// A component is tiny under this share of an average cluster.
const TINY: f64 = 0.02;

/// The nodes that are fit to be embedded: weakly linked ones and tiny or surplus components would
/// take the top eigenvectors for themselves. They keep the order of `eligible`.
pub(crate) fn core(graph: &Graph, eligible: Vec<u32>, clusters: usize, monitor: &Monitor) -> Result<Vec<u32>> {
    let degrees = graph.degrees();
    let typical = median(
        &mut spread(eligible.len(), SAMPLE).map(|place| degrees[eligible[place] as usize]).collect::<Vec<f64>>(),
    );
    let strong: Vec<u32> = eligible.iter().copied().filter(|&node| degrees[node as usize] > WEAK * typical).collect();
    let components = graph.subgraph(&strong, monitor)?.components(monitor)?;
    let least = ((TINY * eligible.len() as f64) as usize / clusters).max(2);
    let large = components.sizes.iter().take_while(|&&size| size >= least).count();
    let kept = if components.sizes.len() == clusters { clusters } else { large.min(clusters) };
    let nodes = strong.into_iter().zip(components.of_point).filter(|(_, component)| (*component as usize) < kept);
    let core: Vec<u32> = nodes.map(|(node, _)| node).collect();
    Ok(if core.len() < clusters { eligible } else { core })
}
