//! The multiway affinity as W = AA', as in spectral curvature clustering. A has a row for each point and a
//! column for each set of m − 1 of its neighbours, and holds the affinity of that set joined by the point.
//!
//! So two points are linked by the sets that are flat with both. A is never stored: each point
//! visits its own sets, and measures them again with the later points that have them too.

use std::collections::BTreeMap;

use super::locality::narrow;
use super::multiway::{self, BATCH, Multiway};
use super::strata;
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::{Monitor, Stage};
use crate::base::random;
use crate::data::graph::Graph;
use crate::stages::kernel::weigh_checked;

pub(crate) struct Product<'a> {
    input: Multiway<'a>,
    /// For each point, those that have it among their members, in ascending order.
    holders: Vec<Vec<u32>>,
}

/// One point, and the later points with which it can share a set.
struct LaterPoints {
    /// The point, then its members, then those partners. Tuples list places in this.
    points: Vec<usize>,
    first_partner: usize,
    /// For each member, the places of the partners that have it as a member too, in ascending order.
    holders: Vec<Vec<usize>>,
}

/// Sets of one point's members. Each makes a tuple with the point, and then one with each partner that has it.
#[derive(Default)]
struct SetBatch {
    tuples: Vec<usize>,
    /// For each tuple, how many sets its own stands for.
    counts: Vec<f64>,
    lengths: Vec<f64>,
    weights: Vec<f64>,
}

/// A point's links to later points.
struct Row {
    partners: Vec<u32>,
    /// Those of all partners, for one η after another.
    weights: Vec<f32>,
}

impl<'a> Product<'a> {
    pub(crate) fn new(input: Multiway<'a>) -> Self {
        let Multiway { job, locality, .. } = input;
        let mut holders = vec![Vec::new(); job.points.len()];
        for point in 0..job.points.len() {
            locality.of(point).iter().for_each(|&member| holders[member as usize].push(point as u32));
        }
        Self { input, holders }
    }

    /// The logarithm of the factor by which W is divided: zero but at high orders.
    pub(crate) fn log_divisor(&self) -> f64 {
        let choices = (1..=self.input.locality.most_members()).rev().zip(1..self.input.measure.order);
        let log_sets: f64 = choices.map(|(left, taken)| (left as f64 / taken as f64).ln()).sum();
        multiway::log_divisor(log_sets)
    }

    /// W without its diagonal for each of several η, which share the measuring of the tuples.
    pub(crate) fn graphs(&self, thicknesses: &[f64]) -> Result<impl Iterator<Item = Result<Graph>>> {
        let len = self.input.job.points.len();
        let monitor = self.input.job.monitor.start(Stage::Affinity, len)?;
        let log_divisor = self.log_divisor();
        let rows = parallel::try_places_with(len, SetBatch::default, |point, batch| {
            self.row(point, thicknesses, log_divisor, batch, &monitor)
        })?;
        Ok((0..thicknesses.len()).map(move |scale| {
            let mut lists = vec![Vec::new(); len];
            for (point, row) in rows.iter().enumerate() {
                let weights = &row.weights[scale * row.partners.len()..];
                for (&partner, &weight) in row.partners.iter().zip(weights).filter(|(_, weight)| **weight > 0.0) {
                    lists[point].push((partner, weight));
                    lists[partner as usize].push((point as u32, weight));
                }
            }
            monitor.check().map(|()| Graph::from_lists(lists))
        }))
    }

    fn around(&self, point: usize) -> LaterPoints {
        let members = self.input.locality.of(point);
        let mut shared: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
        for (member, &other) in members.iter().enumerate() {
            for &holder in self.holders[other as usize].iter().filter(|&&holder| holder as usize > point) {
                shared.entry(holder).or_default().push(member);
            }
        }
        let mut points: Vec<usize> = [point].into_iter().chain(members.iter().map(|&m| m as usize)).collect();
        let (first_partner, mut holders) = (points.len(), vec![Vec::new(); members.len()]);
        for (partner, common) in shared.into_iter().filter(|(_, common)| common.len() >= self.input.measure.order - 1) {
            common.into_iter().for_each(|member| holders[member].push(points.len()));
            points.push(partner as usize);
        }
        LaterPoints { points, first_partner, holders }
    }

    fn row(
        &self,
        point: usize,
        thicknesses: &[f64],
        log_divisor: f64,
        batch: &mut SetBatch,
        monitor: &Monitor,
    ) -> Result<Row> {
        let around = self.around(point);
        let partners: Vec<u32> = around.points[around.first_partner..].iter().map(|&partner| partner as u32).collect();
        let ranking =
            self.input.locality.ranking(point, self.input.measure.order, self.input.job.settings.stages.kernel())?;
        let gathered = self.input.measure.gather(&around.points);
        let mut sums = vec![0.0; thicknesses.len() * partners.len()];
        let mut flush = |batch: &mut SetBatch| {
            self.input.measure.apply(&gathered, &batch.tuples, &mut batch.lengths)?;
            self.add(batch, &around, thicknesses, &mut sums)
        };
        let generator = random::stream(self.input.job.settings.seed, point as u64);
        let mut set = Vec::new();
        for mut stratum in strata::of(&ranking.bounds, self.input.measure.order - 1, self.input.budget, generator) {
            monitor.check()?;
            let count = (stratum.log_weight - log_divisor).exp();
            while let Some(earlier) = stratum.earlier.next() {
                set.clear();
                set.extend(earlier.iter().chain([&stratum.last]).map(|&rank| ranking.places[rank]));
                batch.push(&set, count, &around);
                if batch.counts.len() >= BATCH {
                    monitor.check()?;
                    flush(batch)?;
                }
            }
        }
        if !batch.counts.is_empty() {
            flush(batch)?;
        }
        monitor.advance(1)?;
        Ok(Row { partners, weights: narrow(&sums)? })
    }

    /// Adds each set's product of two affinities to the sum of its partner, and empties the batch.
    fn add(&self, batch: &mut SetBatch, around: &LaterPoints, thicknesses: &[f64], sums: &mut [f64]) -> Result<()> {
        let (order, kernel) = (self.input.measure.order, self.input.job.settings.stages.kernel());
        let nearness = self.input.locality.weigh_diameters(&batch.tuples, order, &around.points, kernel)?;
        let partners = sums.len() / thicknesses.len();
        for (thickness, sums) in thicknesses.iter().zip(sums.chunks_exact_mut(partners)) {
            batch.weights.clear();
            batch.weights.extend(batch.lengths.iter().map(|length| length / thickness));
            weigh_checked(kernel, &mut batch.weights)?;
            batch.weights.iter_mut().zip(nearness.iter().flatten()).for_each(|(weight, near)| *weight *= near);
            let mut own = 0.0;
            for ((tuple, weight), count) in batch.tuples.chunks_exact(order).zip(&batch.weights).zip(&batch.counts) {
                match tuple[0] {
                    0 => own = count * weight,
                    partner => sums[partner - around.first_partner] += own * weight,
                }
            }
        }
        batch.tuples.clear();
        batch.counts.clear();
        Ok(())
    }
}

impl SetBatch {
    /// Adds the tuples of a set of members, unless no partner has the set.
    fn push(&mut self, set: &[usize], count: f64, around: &LaterPoints) {
        let holders = |place: usize| &around.holders[place - 1];
        let has_set = |partner: &&usize| set[1..].iter().all(|&place| holders(place).binary_search(partner).is_ok());
        let mut partners = holders(set[0]).iter().filter(has_set).peekable();
        if partners.peek().is_none() {
            return;
        }
        for &first in [&0].into_iter().chain(partners) {
            self.tuples.push(first);
            self.tuples.extend_from_slice(set);
            self.counts.push(count);
        }
    }
}
