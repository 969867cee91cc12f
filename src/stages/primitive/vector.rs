//! Arithmetic on points of a few coordinates.

use std::array::from_fn;

use ndarray::{ArrayView2, aview2};

use crate::base::dense::symmetric_eigen;

/// An entry of a unit vector below this is rounding, and does not decide its sign.
const ROUNDING: f64 = 1e-9;

pub(crate) type Vector = [f64; 3];

/// The first `D` values.
#[inline]
pub(super) fn first<const D: usize>(values: &[f64]) -> [f64; D] {
    *values.first_chunk().expect("the parameters come from a fit to as many columns")
}

#[inline]
pub(super) fn dot<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    (1..D).fold(a[0] * b[0], |sum, i| sum + a[i] * b[i])
}

#[inline]
pub(super) fn minus<const D: usize>(a: [f64; D], b: [f64; D]) -> [f64; D] {
    from_fn(|i| a[i] - b[i])
}

/// `from + multiple * step`.
#[inline]
pub(super) fn moved<const D: usize>(from: [f64; D], multiple: f64, step: [f64; D]) -> [f64; D] {
    from_fn(|i| from[i] + multiple * step[i])
}

#[inline]
pub(crate) fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// The length of any entries, also where their squares overflow or vanish.
#[inline]
pub(crate) fn length_of(entries: impl Iterator<Item = f64> + Clone) -> f64 {
    let square: f64 = entries.clone().map(|x| x * x).sum();
    if square.is_normal() { square.sqrt() } else { entries.fold(0.0, f64::hypot) }
}

#[inline]
pub(super) fn length<const D: usize>(a: [f64; D]) -> f64 {
    length_of(a.iter().copied())
}

/// The direction of a vector, or zeros.
pub(super) fn unit<const D: usize>(a: [f64; D]) -> [f64; D] {
    let length = length(a).max(f64::MIN_POSITIVE);
    a.map(|x| x / length)
}

/// Turns a direction so that its last entry that is not zero is positive, as a cluster's axes are.
pub(super) fn turn_up(direction: &mut [f64]) {
    let sign = direction.iter().rev().find(|x| x.abs() > ROUNDING).map_or(1.0, |x| x.signum());
    // Adding zero turns -0.0 into 0.0.
    direction.iter_mut().for_each(|x| *x = *x * sign + 0.0);
}

/// Adds `weight` times `a aᵀ` to the lower triangle.
#[inline]
pub(super) fn add_outer<const N: usize>(lower: &mut [[f64; N]; N], weight: f64, a: &[f64; N]) {
    for i in 0..N {
        let weighted = weight * a[i];
        for j in 0..=i {
            lower[i][j] += weighted * a[j];
        }
    }
}

/// The eigenvectors of a symmetric matrix, from the largest eigenvalue to the least. Reads the lower triangle.
pub(super) fn eigenvectors<const N: usize>(lower: &[[f64; N]; N]) -> Option<[[f64; N]; N]> {
    let vectors = symmetric_eigen(aview2(lower)).ok()?.1;
    Some(from_fn(|vector| from_fn(|entry| vectors[[entry, vector]])))
}

/// The eigenvector of the least eigenvalue. Reads the lower triangle.
pub(super) fn least_eigenvector(lower: ArrayView2<f64>) -> Option<Vec<f64>> {
    Some(symmetric_eigen(lower).ok()?.1.column(lower.ncols() - 1).to_vec())
}
