//! Finds piles of equal rows, such as the returns that a scanner missed and wrote as 0, 0, 0.

use super::rounding::whole_steps;
use crate::base::options::Metric;
use crate::base::warning::Warning;
use crate::data::points::{Points, squared_distance};

/// A pile holds at least one in so many of all rows. Fewer harm no cluster's measures.
const PILE_SHARE: usize = 100;
/// A pile has more rows than its nearest so many points together. Rounding repeats the neighbours too.
const NEIGHBORS: usize = 64;

/// The points that are piles, ascending.
pub(crate) fn piles(points: &Points) -> Vec<u32> {
    let (repeats, least) = (points.repeats(), NEIGHBORS.max(points.point_of_row().len() / PILE_SHARE));
    let outweighs_neighbors = |&point: &usize| {
        let distance = |other: usize| squared_distance(points.row(point), points.row(other));
        let mut others: Vec<(f64, u32)> =
            (0..points.len()).filter(|&other| other != point).map(|other| (distance(other), repeats[other])).collect();
        let (nearest, ..) = others.select_nth_unstable_by(NEIGHBORS, |a, b| a.0.total_cmp(&b.0));
        nearest.iter().map(|&(_, rows)| rows).sum::<u32>() < repeats[point]
    };
    let heavy = (0..points.len()).filter(|&point| points.len() > 2 * NEIGHBORS && repeats[point] as usize > least);
    let piles: Vec<u32> = heavy.filter(outweighs_neighbors).map(|point| point as u32).collect();
    // The commonest answers or marks outweigh their neighbours too, and are the very centres of their clusters.
    if piles.is_empty() || whole_steps(points).is_some() { Vec::new() } else { piles }
}

/// A warning for each pile.
pub(crate) fn warnings(points: &Points, metric: Metric) -> impl Iterator<Item = Warning> {
    piles(points).into_iter().map(move |point| Warning::Pile {
        rows: points.repeats()[point as usize] as usize,
        place: metric.to_input(points.frame().to_input(points.row(point as usize))),
    })
}
