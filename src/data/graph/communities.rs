//! Groups of nodes with more links among them than chance would give: the method of Blondel et al.

use rand::seq::SliceRandom;

use super::{Graph, Link, summed};
use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::base::random::Generator;
use crate::data::labels::{OUTLIER, renumber};

/// Nodes are swept at most this many times, or until under one in `SETTLED` moves.
const SWEEPS: usize = 16;
const SETTLED: usize = 1000;

impl Graph {
    /// The summed weight between each two groups of nodes that are linked, ascending.
    pub(crate) fn links_between(&self, group_of: &[u32]) -> Vec<Link> {
        let mut links = Vec::new();
        for (node, &own) in group_of.iter().enumerate() {
            let (targets, weights) = self.row(node);
            let all = targets.iter().zip(weights).map(|(&other, &w)| ([own, group_of[other as usize]], f64::from(w)));
            links.extend(all.filter(|&([own, other], _)| own < other && other != OUTLIER));
        }
        summed(links)
    }

    /// The share of the weight that lies within the `count` groups, less the share that chance would put there.
    pub(crate) fn modularity(&self, group_of: &[u32], count: usize) -> f64 {
        let volumes = volumes(&self.degrees(), group_of, count);
        let total = volumes.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let between: f64 = self.links_between(group_of).iter().map(|link| link.1).sum();
        1.0 - 2.0 * between / total - volumes.iter().map(|volume| (volume / total).powi(2)).sum::<f64>()
    }

    /// Each node's community, and their number. A higher `resolution` gives smaller ones.
    ///
    /// Nodes move to the community that raises the modularity most, and the communities become the nodes. At the
    /// end the first nodes move once more.
    pub(crate) fn communities(
        &self,
        resolution: f64,
        random: &mut Generator,
        monitor: &Monitor,
    ) -> Result<(Vec<u32>, usize)> {
        let degrees = self.degrees();
        let price = resolution / degrees.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let mut labels: Vec<u32> = (0..self.len() as u32).collect();
        let mut count = self.move_nodes(&degrees, price, &mut labels, random);
        loop {
            monitor.check()?;
            let (coarse, mut joined) =
                (Self::from_links(count, &self.links_between(&labels)), Vec::from_iter(0..count as u32));
            let fewer = coarse.move_nodes(&volumes(&degrees, &labels, count), price, &mut joined, random);
            labels.iter_mut().for_each(|label| *label = joined[*label as usize]);
            if std::mem::replace(&mut count, fewer) == fewer {
                let count = self.move_nodes(&degrees, price, &mut labels, random);
                return Ok((labels, count));
            }
        }
    }

    /// Returns the number of communities left, which `labels` then numbers from 0.
    fn move_nodes(&self, degrees: &[f64], price: f64, labels: &mut [u32], random: &mut Generator) -> usize {
        let (mut totals, mut pull) = (volumes(degrees, labels, labels.len()), vec![0.0; labels.len()]);
        let mut order: Vec<usize> = (0..labels.len()).collect();
        order.shuffle(random);
        for _ in 0..SWEEPS {
            let mut moved = 0;
            for &node in &order {
                let (own, (targets, weights)) = (labels[node] as usize, self.row(node));
                totals[own] -= degrees[node];
                let around = targets.iter().map(|&other| labels[other as usize] as usize);
                around.clone().zip(weights).for_each(|(label, &weight)| pull[label] += f64::from(weight));
                let gain = |label: usize| pull[label] - price * degrees[node] * totals[label];
                let best = around.clone().fold(own, |best, label| if gain(label) > gain(best) { label } else { best });
                around.for_each(|label| pull[label] = 0.0);
                totals[best] += degrees[node];
                (labels[node], moved) = (best as u32, moved + usize::from(best != own));
            }
            if SETTLED * moved <= labels.len() {
                break;
            }
        }
        renumber(labels)
    }
}

/// The sum of the degrees in each group.
fn volumes(degrees: &[f64], group_of: &[u32], count: usize) -> Vec<f64> {
    let mut volumes = vec![0.0; count];
    for (&group, degree) in group_of.iter().zip(degrees).filter(|(group, _)| **group != OUTLIER) {
        volumes[group as usize] += degree;
    }
    volumes
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random;

    #[test]
    fn two_linked_triangles_are_two_communities_of_the_modularity_that_the_formula_gives() {
        let links = [[0, 1], [1, 2], [0, 2], [3, 4], [4, 5], [3, 5], [2, 3]].map(|pair| (pair, 1.0));
        let graph = Graph::from_links(6, &links);
        let (labels, count) = graph.communities(1.0, &mut random::stream(0, 0), &Monitor::silent()).unwrap();
        assert_eq!((&labels[..], count), (&[0, 0, 0, 1, 1, 1][..], 2));
        approx::assert_abs_diff_eq!(graph.modularity(&labels, 2), 6.0 / 7.0 - 0.5, epsilon = 1e-9);
    }
}
