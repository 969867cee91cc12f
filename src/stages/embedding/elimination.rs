//! The exact solver of the coarsest level.

use super::laplacian::Laplacian;
use super::panel::WideLanes;

/// Gaussian elimination of L + shift · M. Each pivot is a sum of positive weights, never a
/// difference, so the weakest links survive the rounding.
pub(super) struct Elimination {
    pivots: Vec<f64>,
    /// For each point, its links to later points at its elimination, as shares of its pivot.
    shares: Vec<Vec<(usize, f64)>>,
}

impl Elimination {
    pub(super) fn new(level: &Laplacian) -> Self {
        let len = level.len();
        let mut links = vec![0.0; len * len];
        for point in 0..len {
            let (targets, weights) = level.graph().row(point);
            for (&target, &weight) in targets.iter().zip(weights) {
                links[point * len + target as usize] = f64::from(weight);
            }
        }
        let mut excess: Vec<f64> = level.masses().iter().map(|m| m * level.shift()).collect();
        let (mut pivots, mut shares) = (Vec::new(), Vec::new());
        for point in 0..len {
            let (row, below) = links[point * len..].split_at_mut(len);
            let pivot = excess[point] + row[point + 1..].iter().sum::<f64>();
            let later = (point + 1..len).filter(|&other| row[other] > 0.0);
            let later: Vec<_> = later.map(|other| (other, row[other] / pivot)).collect();
            for &(other, share) in &later {
                excess[other] += share * excess[point];
                let other_row = &mut below[(other - point - 1) * len..][..len];
                for (link, weight) in other_row[other + 1..].iter_mut().zip(&row[other + 1..]) {
                    *link += share * weight;
                }
            }
            pivots.push(pivot);
            shares.push(later);
        }
        Self { pivots, shares }
    }

    pub(super) fn solve(&self, x: &mut [WideLanes]) {
        for (point, shares) in self.shares.iter().enumerate() {
            let own = x[point];
            for &(other, share) in shares {
                x[other] += own * share;
            }
        }
        for (point, shares) in self.shares.iter().enumerate().rev() {
            let own = x[point] * self.pivots[point].recip();
            x[point] = shares.iter().fold(own, |sum, &(other, share)| sum + x[other] * share);
        }
    }
}
