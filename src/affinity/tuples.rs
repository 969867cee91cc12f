//! The multiway affinity of the paper's Algorithm 2: W_ij sums φ(diameter / ε) · φ(Λ / η) over the
//! ordered tuples that start with i and j.

use super::locality::narrow;
use super::multiway::{self, BATCH, Multiway};
use super::strata;
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::{Monitor, Stage};
use crate::base::random;
use crate::data::graph::Graph;
use crate::stages::kernel::weigh_checked;

pub(crate) struct Tuples<'a> {
    input: Multiway<'a>,
}

/// Tuples of one point, each a list of places in its neighbourhood. Place 0 is the point itself.
#[derive(Default)]
struct TupleBatch {
    tuples: Vec<usize>,
    /// How many ordered tuples each stands for.
    counts: Vec<f64>,
    lengths: Vec<f64>,
    weights: Vec<f64>,
}

impl<'a> Tuples<'a> {
    pub(crate) fn new(input: Multiway<'a>) -> Self {
        Self { input }
    }

    /// The logarithm of the factor by which W is divided: zero but at high orders.
    pub(crate) fn log_divisor(&self) -> f64 {
        let choices = (1..self.input.locality.most_members()).rev().take(self.input.measure.order - 2);
        multiway::log_divisor(choices.map(|left| (left as f64).ln()).sum())
    }

    /// W for each of several η, which share the measuring of the tuples.
    pub(crate) fn graphs(&self, thicknesses: &[f64]) -> Result<impl Iterator<Item = Result<Graph>>> {
        let len = self.input.job.points.len();
        let monitor = self.input.job.monitor.start(Stage::Affinity, len)?;
        let log_orderings: f64 = (1..self.input.measure.order - 1).map(|k| (k as f64).ln()).sum();
        let log_factor = log_orderings - self.log_divisor();
        let rows = parallel::try_places_with(len, TupleBatch::default, |point, batch| {
            self.row(point, thicknesses, log_factor, batch, &monitor)
        })?;
        Ok((0..thicknesses.len()).map(move |scale| {
            let weights = |point: usize| {
                let members = self.input.locality.of(point).len();
                &rows[point][scale * members..][..members]
            };
            self.input.locality.symmetrize(weights, &monitor)
        }))
    }

    /// The weights of a point's members, for one η after another.
    fn row(
        &self,
        point: usize,
        thicknesses: &[f64],
        log_factor: f64,
        batch: &mut TupleBatch,
        monitor: &Monitor,
    ) -> Result<Vec<f32>> {
        let (order, members) = (self.input.measure.order, self.input.locality.of(point));
        let kernel = self.input.job.settings.stages.kernel();
        let ranking = self.input.locality.ranking(point, order, kernel)?;
        let neighborhood: Vec<usize> = [point].into_iter().chain(members.iter().map(|&m| m as usize)).collect();
        let gathered = self.input.measure.gather(&neighborhood);
        let mut sums = vec![0.0; thicknesses.len() * members.len()];
        let mut flush = |batch: &mut TupleBatch| {
            monitor.check()?;
            self.input.measure.apply(&gathered, &batch.tuples, &mut batch.lengths)?;
            let nearness = self.input.locality.weigh_diameters(&batch.tuples, order, &neighborhood, kernel)?;
            batch.counts.iter_mut().zip(nearness.iter().flatten()).for_each(|(count, near)| *count *= near);
            self.add(batch, thicknesses, &mut sums)
        };
        let generator = random::stream(self.input.job.settings.seed, point as u64);
        for mut stratum in strata::of(&ranking.bounds, order - 1, self.input.budget, generator) {
            let count = (log_factor + stratum.log_weight).exp();
            while let Some(earlier) = stratum.earlier.next() {
                batch.tuples.push(0);
                batch.tuples.extend(earlier.iter().map(|&rank| ranking.places[rank]));
                batch.tuples.push(ranking.places[stratum.last]);
                batch.counts.push(count);
                if batch.counts.len() == BATCH {
                    flush(batch)?;
                }
            }
        }
        if !batch.counts.is_empty() {
            flush(batch)?;
        }
        monitor.advance(1)?;
        narrow(&sums)
    }

    /// Adds each tuple's affinity to the sums of its members, and empties the batch.
    fn add(&self, batch: &mut TupleBatch, thicknesses: &[f64], sums: &mut [f64]) -> Result<()> {
        let members = sums.len() / thicknesses.len();
        for (thickness, sums) in thicknesses.iter().zip(sums.chunks_exact_mut(members)) {
            batch.weights.clear();
            batch.weights.extend(batch.lengths.iter().map(|length| length / thickness));
            weigh_checked(self.input.job.settings.stages.kernel(), &mut batch.weights)?;
            let tuples = batch.tuples.chunks_exact(self.input.measure.order);
            for ((tuple, weight), count) in tuples.zip(&batch.weights).zip(&batch.counts) {
                if *weight > 0.0 {
                    tuple[1..].iter().for_each(|&place| sums[place - 1] += weight * count);
                }
            }
        }
        batch.tuples.clear();
        batch.counts.clear();
        Ok(())
    }
}
