//! The charts among a point's neighbours.

use super::level::Level;
use crate::base::lanes::{Lanes, WIDTH};
use crate::base::simd::vectorized;
use crate::data::labels::OUTLIER;

/// A chart among a point's neighbours.
#[derive(Clone, Copy, Debug)]
pub(super) struct Vote {
    pub chart: u32,
    /// Its share of them, with the nearer ones counting for more, and with all counting alike.
    pub say: f32,
    pub share: f32,
}

/// Scratch space, reused from point to point.
#[derive(Default)]
pub(super) struct Tally {
    /// Padded with [`OUTLIER`].
    labels: Vec<[u32; WIDTH]>,
    votes: Vec<Vote>,
}

impl Tally {
    /// The charts among a point's neighbours, ascending, and the share of the loose ones.
    #[inline]
    pub(super) fn count(&mut self, level: &Level, chart_of: &[u32], point: u32) -> (&[Vote], f32) {
        let (own, near) = (chart_of[point as usize], level.near(point));
        self.labels.resize(near.len().div_ceil(WIDTH), [OUTLIER; WIDTH]);
        self.votes.clear();
        let mut differences = 0;
        for (label, &other) in self.labels.as_flattened_mut().iter_mut().zip(near) {
            *label = chart_of[other as usize];
            differences |= *label ^ own;
        }
        if differences == 0 && own != OUTLIER {
            self.votes.push(Vote { chart: own, say: 1.0, share: 1.0 });
            return (&self.votes, 0.0);
        }
        let loose = vectorized(
            #[inline(always)]
            || self.count_mixed(&level.votes, near.len() as f32),
        );
        (&self.votes, loose)
    }

    /// One pass over all the labels for each chart. A branch on each label would be mispredicted half the time.
    #[inline(always)]
    fn count_mixed(&mut self, says: &[f32], len: f32) -> f32 {
        let says = says.as_chunks::<WIDTH>().0;
        let (mut chart, mut loose) = (self.least_from(0), len);
        while chart != OUTLIER {
            let (mut say, mut count) = (Lanes::ZERO, Lanes::ZERO);
            for (labels, &says) in self.labels.iter().zip(says) {
                let hits = Lanes(std::array::from_fn(|lane| f32::from(labels[lane] == chart)));
                (say, count) = (say + hits * Lanes(says), count + hits);
            }
            let count = count.sum();
            self.votes.push(Vote { chart, say: say.sum(), share: count / len });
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
                let (votes, loose) = tally.count(&level, &chart_of, point);
                let share = |chart: u32| {
                    let on = level.near(point).iter().filter(|&&other| chart_of[other as usize] == chart);
                    on.count() as f32 / level.neighbors() as f32
                };
                assert_abs_diff_eq!(loose, share(OUTLIER), epsilon = 1e-6);
                assert_abs_diff_eq!(loose + votes.iter().map(|vote| vote.share).sum::<f32>(), 1.0, epsilon = 1e-6);
                for vote in votes {
                    assert_abs_diff_eq!(vote.share, share(vote.chart), epsilon = 1e-6);
                    let say = level.share(point, |other| chart_of[other as usize] == vote.chart);
                    assert_abs_diff_eq!(f64::from(vote.say), say, epsilon = 1e-6);
                }
            }
        }
    }
}
