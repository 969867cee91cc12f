//! Patch weights from the user's own measure of flatness.
//!
//! A measure cannot fit a patch. It is asked about a few tuples instead, each made of the point,
//! one neighbour, and supporters: those of the point's patch, unless the measure prefers others.

use ndarray::Array2;
use rand::seq::IndexedRandom;
use rayon::prelude::*;

use super::Patches;
use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::base::random;
use crate::base::sample::{median, spread};
use crate::data::neighbors::Neighbors;
use crate::data::points::Points;
use crate::stages::flatness::{Flatness, check_lengths};
use crate::stages::kernel::weigh_checked;
use crate::stages::settings::Settings;

/// Tuples for each pair. They must all be flat, as one can be so by chance.
const TUPLES: usize = 2;
/// Points beyond the fewest that the measure needs, unless the order is given.
const SPARE_POINTS: usize = 2;
/// η over the median length of the tuples that lie on a patch.
const SLACK: f64 = 3.0;
/// The measure overrules the patch with supporters that it finds this many times flatter.
const OVERRULING: f64 = 5.0;

/// Replaces the patches' `weights` by the kernel of the measure. Returns η in internal units.
pub(super) fn reweigh(
    patches: &Patches,
    source: &Points,
    table: &Neighbors,
    measure: &dyn Flatness,
    settings: &Settings,
    weights: &mut [f32],
    monitor: &Monitor,
) -> Result<f64> {
    let (count, dim) = (patches.neighbors, patches.basis.dim);
    let size = settings.order.unwrap_or(settings.least_order(dim) + SPARE_POINTS).min(count + 1);
    let lengths_at = |point: usize, weights: &[f32]| -> Result<(Vec<f64>, Vec<f64>)> {
        monitor.check()?;
        let mut rows = Array2::zeros((count + 1, source.columns()));
        let members = table.of(point)[..count].iter().map(|&other| other as usize).chain([point]);
        for (row, member) in
            rows.as_slice_mut().into_iter().flat_map(|all| all.chunks_exact_mut(source.columns())).zip(members)
        {
            source.user_row(member, row);
        }
        let mut asker = Asker { measure, rows, dim, random: random::stream(settings.seed, point as u64) };
        let supporters = asker.supporters(weights, size, settings.least_order(dim).min(size))?;
        let everyone: Vec<usize> = (0..count).flat_map(|neighbor| [neighbor; TUPLES]).collect();
        let lengths = asker.lengths(&everyone, &supporters, size)?;
        let on_patch: Vec<f64> = supporters.iter().map(|&neighbor| lengths[neighbor * TUPLES]).collect();
        Ok((
            lengths.chunks(TUPLES).map(|all| all.iter().fold(0.0, |a: f64, &b| a.max(b))).collect::<Vec<f64>>(),
            on_patch,
        ))
    };

    let mut on_patch = Vec::new();
    for point in spread(source.len(), 100) {
        on_patch.extend(lengths_at(point, &weights[point * count..][..count])?.1);
    }
    // The floor is for a measure that is exactly zero on the surfaces.
    let least = 0.01 * patches.thickness * source.unit();
    let thickness = settings.thickness.unwrap_or((SLACK * median(&mut on_patch)).max(least));
    weights.par_chunks_mut(count).enumerate().try_for_each(|(point, weights)| {
        let mut values = lengths_at(point, weights)?.0;
        values.iter_mut().for_each(|length| *length /= thickness);
        weigh_checked(settings.stages.kernel(), &mut values)?;
        weights.iter_mut().zip(values).for_each(|(weight, value)| *weight = value.min(1e30) as f32);
        Ok(())
    })?;
    Ok(thickness / source.unit())
}

/// Puts questions to the measure about one neighbourhood.
struct Asker<'a> {
    measure: &'a dyn Flatness,
    /// The neighbours, then the point itself.
    rows: Array2<f64>,
    dim: usize,
    random: random::Generator,
}

impl Asker<'_> {
    /// For each of `neighbors`, the length of a tuple of it, the point, and draws from `pool`.
    fn lengths(&mut self, neighbors: &[usize], pool: &[usize], size: usize) -> Result<Vec<f64>> {
        let tuples = self.tuples(neighbors, pool, size);
        self.measure(&tuples)
    }

    fn tuples(&mut self, neighbors: &[usize], pool: &[usize], size: usize) -> Array2<usize> {
        let mut tuples = Array2::zeros((neighbors.len(), size));
        for (mut tuple, &neighbor) in tuples.rows_mut().into_iter().zip(neighbors) {
            let others = pool.sample(&mut self.random, size - 1).copied().filter(|&other| other != neighbor);
            let members = [self.rows.nrows() - 1, neighbor].into_iter().chain(others);
            tuple.iter_mut().zip(members).for_each(|(slot, member)| *slot = member);
        }
        tuples
    }

    fn measure(&self, tuples: &Array2<usize>) -> Result<Vec<f64>> {
        let mut lengths = vec![0.0; tuples.nrows()];
        self.measure.measure_all(self.rows.view(), tuples.view(), self.dim, &mut lengths);
        check_lengths(&lengths).map(|()| lengths)
    }

    /// The nearest neighbours on the patch, or those that go with the flattest of some small tuples.
    fn supporters(&mut self, weights: &[f32], size: usize, least: usize) -> Result<Vec<usize>> {
        let all: Vec<usize> = (0..weights.len()).collect();
        let mut of_patch = all.clone();
        of_patch.sort_by_key(|&neighbor| weights[neighbor] < 0.5);
        let on_patch = weights.iter().filter(|&&weight| weight >= 0.5).count();
        of_patch.truncate(on_patch.min(2 * size).max(size - 1));

        let seeds = self.tuples(&all, &all, least);
        let lengths = self.measure(&seeds)?;
        let flattest = all.iter().min_by(|&&a, &&b| lengths[a].total_cmp(&lengths[b])).map_or(0, |&row| row);
        let seed: Vec<usize> = seeds.row(flattest).iter().skip(1).copied().collect();
        let lengths = self.lengths(&all, &seed, least)?;
        let mut of_measure = all;
        of_measure.sort_by(|&a, &b| lengths[a].total_cmp(&lengths[b]));
        of_measure.truncate(of_patch.len().max(size + 1));

        let mut typical = |pool: &[usize]| self.lengths(pool, pool, size).map(|mut lengths| median(&mut lengths));
        Ok(if OVERRULING * typical(&of_measure)? < typical(&of_patch)? { of_measure } else { of_patch })
    }
}
