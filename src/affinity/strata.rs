//! Which of a point's tuples to visit: all of them, or a sample whose weighted sum is unbiased.
//!
//! The neighbours are ranked, and a stratum holds the tuples whose last neighbour has one rank.
//! That neighbour bounds the weight of them all, so the budget goes where the weight can be.

use rand::{RngExt, SeedableRng};

use crate::base::random::Generator;
use crate::base::subsets::{Subsets, binomial};

/// Every stratum is given at least this share of the largest bound, so that the sum stays unbiased
/// with a kernel that does not fall steadily.
const LEAST_BOUND: f64 = 1e-9;

pub(super) struct Stratum {
    /// The rank of the last neighbour.
    pub last: usize,
    /// The ranks of the others.
    pub earlier: Subsets,
    /// The logarithm of the number of tuples that each visited one stands for.
    pub log_weight: f64,
}

/// Whether there are more ways than `budget` to choose `size` of a point's neighbours.
pub(super) fn are_sampled(neighbors: usize, size: usize, budget: usize) -> bool {
    binomial(neighbors, size) > budget as f64
}

/// The strata of the subsets of `size` neighbours, given the bound that each rank puts on a weight.
pub(super) fn of(
    bounds: &[f64],
    size: usize,
    budget: usize,
    mut generator: Generator,
) -> impl Iterator<Item = Stratum> {
    let sampled = are_sampled(bounds.len(), size, budget);
    let floor = (LEAST_BOUND * bounds.iter().fold(0.0, |a, &b| b.max(a))).max(f64::MIN_POSITIVE);
    // Logarithms, because at high orders the counts pass the range of a float.
    let mut log_count = 0.0;
    let count_and_mass = |last: usize| {
        if last >= size {
            log_count += (last as f64 / (last + 1 - size) as f64).ln();
        }
        (last, log_count, log_count + bounds[last].max(floor).ln())
    };
    let strata: Vec<_> = (size - 1..bounds.len()).map(count_and_mass).collect();
    let top = strata.iter().fold(f64::MIN, |top, stratum| top.max(stratum.2));
    let log_total = top + strata.iter().map(|stratum| (stratum.2 - top).exp()).sum::<f64>().ln();

    strata.into_iter().filter_map(move |(last, log_count, log_mass)| {
        let log_draws = (budget as f64).ln() + log_mass - log_total;
        let (draws, log_weight) = if sampled && log_draws < log_count {
            // Rounding at random keeps the expected number of draws.
            let draws = log_draws.exp() + generator.random::<f64>();
            (draws as usize, log_count - log_draws)
        } else {
            (usize::MAX, 0.0)
        };
        (draws > 0).then(|| Stratum {
            last,
            earlier: Subsets::new(last, size - 1, draws, Generator::from_rng(&mut generator)),
            log_weight,
        })
    })
}
