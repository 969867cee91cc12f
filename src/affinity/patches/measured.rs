//! Patch weights from the user's own measure of flatness.
//!
//! A measure cannot fit a patch. It is asked about a few tuples instead, each made of the point,
//! one neighbour, and supporters of the point's patch.

use ndarray::Array2;
use rand::seq::IndexedRandom;
use rayon::prelude::*;

use super::Patches;
use crate::error::Result;
use crate::flatness::{Flatness, check_lengths};
use crate::kernel::weigh_checked;
use crate::neighbors::Neighbors;
use crate::points::Points;
use crate::progress::Monitor;
use crate::random;
use crate::settings::Settings;
use crate::space::{median, spread};

/// Tuples for each pair. They must all be flat, as one can be so by chance.
const TUPLES: usize = 2;
/// Points beyond the fewest that the measure needs, unless the order is given.
const SPARE_POINTS: usize = 2;
/// η over the median length of the tuples that lie on a patch.
const SLACK: f64 = 2.0;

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
    let (count, dim) = (patches.neighbors, patches.shape.dim);
    let size = settings
        .order
        .unwrap_or(settings.least_order(dim) + SPARE_POINTS)
        .min(count + 1);
    let lengths_at = |point: usize, weights: &[f32]| {
        monitor.check()?;
        let mut rows = Array2::zeros((count + 1, source.columns()));
        let members = table.of(point)[..count]
            .iter()
            .map(|&other| other as usize)
            .chain([point]);
        for (row, member) in rows
            .as_slice_mut()
            .into_iter()
            .flat_map(|all| all.chunks_exact_mut(source.columns()))
            .zip(members)
        {
            source.user_row(member, row);
        }
        let tuples = tuples(
            weights,
            size,
            &mut random::stream(settings.seed, point as u64),
        );
        let mut lengths = vec![0.0; tuples.nrows()];
        measure.measure_all(rows.view(), tuples.view(), dim, &mut lengths);
        check_lengths(&lengths)?;
        Ok(lengths
            .chunks(TUPLES)
            .map(|all| all.iter().fold(0.0, |a: f64, &b| a.max(b)))
            .collect::<Vec<f64>>())
    };

    let mut on_patch = Vec::new();
    for point in spread(source.len(), 100) {
        let weights = &weights[point * count..][..count];
        let lengths: Vec<f64> = lengths_at(point, weights)?;
        on_patch.extend(
            lengths
                .iter()
                .zip(weights)
                .filter(|(_, weight)| **weight > 0.5)
                .map(|(length, _)| length),
        );
    }
    // The floor is for a measure that is exactly zero on the surfaces.
    let least = 0.01 * patches.thickness * source.unit();
    let thickness = settings
        .thickness
        .unwrap_or((SLACK * median(&mut on_patch)).max(least));
    weights
        .par_chunks_mut(count)
        .enumerate()
        .try_for_each(|(point, weights)| {
            let mut values = lengths_at(point, weights)?;
            values.iter_mut().for_each(|length| *length /= thickness);
            weigh_checked(settings.stages.kernel(), &mut values)?;
            weights
                .iter_mut()
                .zip(values)
                .for_each(|(weight, value)| *weight = value.min(1e30) as f32);
            Ok(())
        })?;
    Ok(thickness / source.unit())
}

/// [`TUPLES`] rows for each neighbour. The point itself is numbered after its neighbours.
fn tuples(weights: &[f32], size: usize, random: &mut random::Generator) -> Array2<usize> {
    let count = weights.len();
    // Near supporters first: a curved surface is flat only over short distances.
    let mut supporters: Vec<usize> = (0..count).collect();
    supporters.sort_by_key(|&neighbor| weights[neighbor] < 0.5);
    let on_patch = weights.iter().filter(|&&weight| weight >= 0.5).count();
    supporters.truncate(on_patch.min(3 * size).max(size - 1));
    let mut tuples = Array2::zeros((count * TUPLES, size));
    for (row, mut tuple) in tuples.rows_mut().into_iter().enumerate() {
        let neighbor = row / TUPLES;
        let others = supporters
            .sample(random, size - 1)
            .copied()
            .filter(|&other| other != neighbor);
        tuple
            .iter_mut()
            .zip([count, neighbor].into_iter().chain(others))
            .for_each(|(slot, member)| *slot = member);
    }
    tuples
}
