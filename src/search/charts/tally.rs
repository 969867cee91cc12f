//! The charts among a point's neighbours.

use crate::base::lanes::{Lanes, WIDTH};
use crate::base::simd::vectorized;
use crate::data::labels::OUTLIER;
use crate::search::prepare::level::Level;

/// A chart among a point's neighbours.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Vote {
    pub chart: u32,
    /// Its share of them, with the nearer ones counting for more.
    pub weight: f32,
    /// The same with all counting alike.
    pub share: f32,
}

/// What is among a point's neighbours.
pub(crate) struct Around<'a> {
    /// Ascending by chart.
    pub votes: &'a [Vote],
    /// The share of the neighbours that are in no chart.
    pub loose: f32,
}

impl Around<'_> {
    pub(crate) fn vote_for(&self, chart: u32) -> Vote {
        self.votes.iter().copied().find(|vote| vote.chart == chart).unwrap_or(Vote { chart, weight: 0.0, share: 0.0 })
    }
}

/// Scratch space, reused from point to point.
#[derive(Default)]
pub(crate) struct Tally {
    /// Padded with [`OUTLIER`].
    labels: Vec<[u32; WIDTH]>,
    votes: Vec<Vote>,
}

impl Tally {
    #[inline]
    pub(crate) fn count(&mut self, level: &Level, chart_of: &[u32], point: u32) -> Around<'_> {
        let (own, near) = (chart_of[point as usize], level.near(point));
        self.labels.resize(near.len().div_ceil(WIDTH), [OUTLIER; WIDTH]);
        self.votes.clear();
        let mut differences = 0;
        for (label, &other) in self.labels.as_flattened_mut().iter_mut().zip(near) {
            *label = chart_of[other as usize];
            differences |= *label ^ own;
        }
        if differences == 0 && own != OUTLIER {
            self.votes.push(Vote { chart: own, weight: 1.0, share: 1.0 });
            return Around { votes: &self.votes, loose: 0.0 };
        }
        let loose = vectorized(
            #[inline(always)]
            || self.count_mixed(&level.votes, near.len() as f32),
        );
        Around { votes: &self.votes, loose }
    }

    /// One pass over all the labels for each chart. A branch on each label would be mispredicted half the time.
    #[inline(always)]
    fn count_mixed(&mut self, weights: &[f32], len: f32) -> f32 {
        let weights = weights.as_chunks::<WIDTH>().0;
        let (mut chart, mut loose) = (self.least_from(0), len);
        while chart != OUTLIER {
            let (mut weight, mut count) = (Lanes::ZERO, Lanes::ZERO);
            for (labels, &weights) in self.labels.iter().zip(weights) {
                let hits = Lanes(std::array::from_fn(|lane| f32::from(labels[lane] == chart)));
                (weight, count) = (weight + hits * Lanes(weights), count + hits);
            }
            let count = count.sum();
            self.votes.push(Vote { chart, weight: weight.sum(), share: count / len });
            (chart, loose) = (self.least_from(chart + 1), loose - count);
        }
        loose / len.max(1.0)
    }

    /// The least label that is not under `first`. Those that are wrap round to the top.
    #[inline(always)]
    fn least_from(&self, first: u32) -> u32 {
        let mut least = [OUTLIER - first; WIDTH];
        for labels in &self.labels {
            for lane in 0..WIDTH {
                least[lane] = least[lane].min(labels[lane].wrapping_sub(first));
            }
        }
        first + std::hint::black_box(least).into_iter().fold(OUTLIER, u32::min)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::fixtures::level;
    use approx::assert_abs_diff_eq;

    #[test]
    fn votes_are_those_of_a_plain_count() {
        for len in [2, 12, 100] {
            let (level, mut tally) = (level(len, |i| [i, 0.0]), Tally::default());
            let chart_of: Vec<u32> = (0..len).map(|i| if i % 7 == 3 { OUTLIER } else { i * i % 5 * 9 }).collect();
            for point in 0..len {
                let Around { votes, loose } = tally.count(&level, &chart_of, point);
                let share = |chart: u32| {
                    let on = level.near(point).iter().filter(|&&other| chart_of[other as usize] == chart);
                    on.count() as f32 / level.neighbors() as f32
                };
                assert_abs_diff_eq!(loose, share(OUTLIER), epsilon = 1e-6);
                assert_abs_diff_eq!(loose + votes.iter().map(|vote| vote.share).sum::<f32>(), 1.0, epsilon = 1e-6);
                for vote in votes {
                    assert_abs_diff_eq!(vote.share, share(vote.chart), epsilon = 1e-6);
                    let weight = level.share(point, |other| chart_of[other as usize] == vote.chart);
                    assert_abs_diff_eq!(f64::from(vote.weight), weight, epsilon = 1e-6);
                }
            }
        }
    }
}
