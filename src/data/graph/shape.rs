//! The shape of a graph: its halves across its long direction, and how quickly a walk spreads in it.

use super::{Graph, Link, summed};

/// Rounds of averaging. They smooth the border, and are too few for it to find a narrow place.
const ROUNDS: usize = 16;
/// A walk follows so many of the strongest links, or two steps in a dense matrix would visit all of it.
const WALKED: usize = 64;

impl Graph {
    /// 0 or 1 for each node, and as many of each.
    pub(crate) fn halves(&self) -> Vec<u32> {
        let far = self.outward_from(0).last().copied().unwrap_or(0);
        let mut places = vec![0.0; self.len()];
        (0..).zip(self.outward_from(far)).for_each(|(rank, node)| places[node as usize] = f64::from(rank));
        let degrees = self.degrees();
        for _ in 0..ROUNDS {
            let mean = |node: usize| {
                let (targets, weights) = self.row(node);
                let pull = targets
                    .iter()
                    .zip(weights)
                    .map(|(&other, &weight)| f64::from(weight) * (places[other as usize] - places[node]));
                places[node] + 0.5 * pull.sum::<f64>() / degrees[node].max(f64::MIN_POSITIVE)
            };
            places = (0..self.len()).map(mean).collect();
        }
        let mut order: Vec<usize> = (0..self.len()).collect();
        order.sort_by(|&a, &b| places[a].total_cmp(&places[b]));
        let mut halves = vec![0; self.len()];
        order[self.len() / 2..].iter().for_each(|&node| halves[node] = 1);
        halves
    }

    /// Over how many times as many nodes a random walk from one spreads in its second step as in its first. It is
    /// about 1.5 along a curve and 2 on a surface, and grows with the dimension.
    pub(crate) fn growth_at(&self, node: u32) -> f64 {
        let step = |from: u32, share: f64| {
            let (targets, weights) = self.row(from as usize);
            let mut links: Vec<(u32, f64)> =
                targets.iter().zip(weights).map(|(&to, &weight)| (to, weight.into())).collect();
            if links.len() > WALKED {
                links.select_nth_unstable_by(WALKED, |a, b| b.1.total_cmp(&a.1));
                links.truncate(WALKED);
            }
            let degree = links.iter().map(|link| link.1).sum::<f64>().max(f64::MIN_POSITIVE);
            links.into_iter().map(move |(to, weight)| ([to, to], share * weight / degree))
        };
        let first: Vec<Link> = step(node, 1.0).collect();
        let second = summed(first.iter().flat_map(|&([node, _], share)| step(node, share)).collect());
        let crowding =
            |shares: &[Link]| shares.iter().map(|(_, share)| share * share).sum::<f64>().max(f64::MIN_POSITIVE);
        crowding(&first) / crowding(&second)
    }

    /// The nodes that links lead to from one, the fewest links first.
    fn outward_from(&self, start: u32) -> Vec<u32> {
        let (mut order, mut is_seen, mut next) = (vec![start], vec![false; self.len()], 0);
        is_seen[start as usize] = true;
        while let Some(&node) = order.get(next) {
            let targets = self.row(node as usize).0.iter().copied();
            order.extend(targets.filter(|&other| !std::mem::replace(&mut is_seen[other as usize], true)));
            next += 1;
        }
        order
    }
}
