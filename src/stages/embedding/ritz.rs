//! The Rayleigh-Ritz step: the best vectors within a search space.

use ndarray::{Array2, ArrayView2, Axis, Slice, concatenate};

use super::laplacian::Laplacian;
use super::null_space::NullSpace;
use super::panel::{self, Panel, WIDTH};
use super::subspace::{inner_products, orthonormalizer, recombine};
use crate::base::dense::symmetric_eigen;
use crate::base::error::Result;
use crate::base::progress::Monitor;

/// The loss of orthogonality up to which one round of Gram-Schmidt is accepted.
const TOLERATED_DRIFT: f64 = 1e-10;
/// A round that magnifies errors no more than this has nothing left to put right.
const SETTLED_GROWTH: f64 = 1.5;
/// Two rounds are enough unless a vector was little but rounding error.
const MAX_ROUNDS: usize = 4;

/// Makes the new vectors orthonormal to the rest and to each other, and returns L on all of them.
///
/// `drift` bounds how far the basis is from orthonormal. Each round magnifies it, and a further
/// round takes that back.
pub(super) fn extend(
    level: &Laplacian,
    null_space: &NullSpace,
    basis: &mut [Panel],
    known: &Array2<f64>,
    drift: &mut f64,
    image: &mut Panel,
    monitor: &Monitor,
) -> Result<Array2<f64>> {
    let (old, size) = (known.nrows(), basis.len() * WIDTH);
    for _ in 0..MAX_ROUNDS {
        let growth = orthonormalize(level, null_space, basis, old / WIDTH, monitor)?;
        if growth <= SETTLED_GROWTH || *drift * growth <= TOLERATED_DRIFT {
            *drift *= growth;
            break;
        }
    }
    let mut projected = Array2::zeros((size, size));
    for ((i, j), &entry) in known.indexed_iter() {
        projected[[i, j]] = entry;
    }
    for index in old / WIDTH..basis.len() {
        let new = &basis[index];
        panel::update(
            image,
            monitor,
            #[inline(always)]
            |point, _| level.product(point, new),
        )?;
        let products = inner_products(&basis[..=index], std::slice::from_ref(image), None, monitor)?;
        for ((i, lane), &entry) in products.indexed_iter() {
            let j = index * WIDTH + lane;
            (projected[[i, j]], projected[[j, i]]) = (entry, entry);
        }
    }
    Ok(projected)
}

/// One round of Gram-Schmidt on the panels from `first` on. Returns the factor by which it can
/// magnify errors in inner products.
fn orthonormalize(
    level: &Laplacian,
    null_space: &NullSpace,
    basis: &mut [Panel],
    first: usize,
    monitor: &Monitor,
) -> Result<f64> {
    for panel in &mut basis[first..] {
        null_space.remove_from(panel, level.masses(), monitor)?;
    }
    let products = inner_products(basis, &basis[first..], Some(level.masses()), monitor)?;
    let (overlaps, gram) = products.view().split_at(Axis(0), first * WIDTH);
    let (triangle, growth) = orthonormalizer(&(&gram - overlaps.t().dot(&overlaps)), gram.diag());
    let coefficients = stacked(Axis(0), (-overlaps.dot(&triangle)).view(), triangle.view());
    recombine(basis, first, coefficients.view(), monitor)?;
    Ok(growth)
}

/// The `width` smallest Ritz values, and the coefficients of the next X and P.
pub(super) fn rayleigh_ritz(projected: &Array2<f64>, width: usize) -> Result<(Vec<f64>, Array2<f64>)> {
    // Dropped vectors are zero. They must take no part, as they have no length.
    let is_live = |&k: &usize| k < width || projected.row(k).iter().any(|&entry| entry != 0.0);
    let live: Vec<usize> = (0..projected.nrows()).filter(is_live).collect();
    let negated = -projected.select(Axis(0), &live).select(Axis(1), &live);
    let (values, live_vectors) = symmetric_eigen(negated.view())?;
    let mut vectors = Array2::zeros((projected.nrows(), live.len()));
    for (&k, row) in live.iter().zip(live_vectors.outer_iter()) {
        vectors.row_mut(k).assign(&row);
    }
    let values = values[..width].iter().map(|value| -value).collect();
    let (x, rest) = vectors.view().split_at(Axis(1), width);
    if rest.is_empty() {
        return Ok((values, vectors));
    }
    // P spans what the old X has outside the new one. In terms of the other Ritz vectors, that is
    // their first rows.
    let mut steps = rest.slice_axis(Axis(0), Slice::from(..width)).t().to_owned();
    for _ in 0..2 {
        let gram = steps.t().dot(&steps);
        steps = steps.dot(&orthonormalizer(&gram, gram.diag()).0);
    }
    Ok((values, stacked(Axis(1), x, rest.dot(&steps).view())))
}

fn stacked<'a>(axis: Axis, first: ArrayView2<'a, f64>, second: ArrayView2<'a, f64>) -> Array2<f64> {
    concatenate(axis, &[first, second]).expect("the other axis has one length")
}
