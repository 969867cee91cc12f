//! The valley around a group of nodes that have no coordinates.
//!
//! The links that leave the group are the count in the valley, and those across its middle the count at the peak.

use crate::base::progress::Monitor;
use crate::base::sample::{median, spread};
use crate::base::simd::dot;
use crate::data::graph::Graph;

/// A valley has under a share of the links across a group's middle. In many dimensions any border has more than
/// the middle, so the share is the cube of a walk's growth over this.
const EVEN_GROWTH: f64 = 2.55;
/// Where over this share of the halves' links cross, the group is nearly a clique, and too small for a walk to grow in.
/// Its growth counts for that much more, unless it has only two neighbours, as a short stretch of a curve does.
const CLIQUE: f64 = 0.2;
/// The range of the share. A walk does not grow in a clique, and the halves of a random graph have a wider border.
const LEAST_SHARE: f64 = 0.15;
const MOST_SHARE: f64 = 2.0;
/// A group is long if under this share of its halves' links lead into each other. Somewhere along it a chance gap
/// leaves very few, so a valley must be deeper by the square.
const LONG: f64 = 0.08;
/// The growth is the median at so many nodes.
const WALKERS: usize = 15;
/// The log odds of a border with e times the links of a valley.
const SURE: f64 = 4.0;

/// The log odds that no valley surrounds some nodes, which have these `contacts` with other groups.
pub(super) fn evidence(graph: &Graph, members: &[u32], contacts: &[f64]) -> f64 {
    let Ok(within) = graph.subgraph(members, &Monitor::silent()) else { return 0.0 };
    let all: f64 = members.iter().map(|&node| graph.degree(node as usize)).sum();
    let border = (all - within.degrees().iter().sum::<f64>()).max(0.0);
    // Links that scatter over many neighbours say less than as many into one.
    let border = border * dot(contacts, contacts).sqrt() / contacts.iter().sum::<f64>();
    let middle: f64 = within.links_between(&within.halves()).iter().map(|link| link.1).sum();
    let growth =
        median(&mut spread(members.len(), WALKERS).map(|place| graph.growth_at(members[place])).collect::<Vec<f64>>());
    let crossing = 2.0 * middle / all.max(f64::MIN_POSITIVE);
    let growth = if contacts.len() > 2 { growth * (crossing / CLIQUE).max(1.0) } else { growth };
    let share = (growth / EVEN_GROWTH).powi(3).clamp(LEAST_SHARE, MOST_SHARE) * (crossing / LONG).min(1.0).powi(2);
    (border.max(f64::MIN_POSITIVE) / (share * middle).max(f64::MIN_POSITIVE)).ln() * SURE
}
