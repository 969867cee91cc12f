//! Circles in the plane and spheres in space.

use std::array::from_fn;

use ndarray::{Array2, ArrayView2};

use super::least_squares::Adjustable;
use super::sample::{Weighted, WeightedSample};
use super::vector::{dot, first, least_eigenvector, length, minus};

/// Taubin's fit is nearly the geometric one, so a few steps finish it.
const STEPS: usize = 8;
/// Points of unit spread that bend less than this are given this bend. A larger radius would cost digits.
pub(super) const LEAST_BEND: f64 = 1e-7;

#[derive(Clone, Copy)]
pub(super) struct Round<const D: usize> {
    pub centre: [f64; D],
    pub radius: f64,
}

impl<const D: usize> Round<D> {
    /// Taubin's algebraic fit, which unlike the plain one does not shrink a short arc.
    pub(super) fn estimate(points: Vec<Weighted<D>>) -> Option<Self> {
        let sample = WeightedSample::of(points)?;
        // The equation is bend (|p|² − 1) / 2 + normal · p = 0, where bend² + |normal|² = 1.
        let mut scatter = Array2::zeros((D + 1, D + 1));
        let sums = scatter.as_slice_mut()?;
        for &Weighted { at, weight } in &sample.points {
            let lift = 0.5 * (dot(at, at) - 1.0);
            let term = |i: usize| if i < D { at[i] } else { lift };
            (0..=D).for_each(|i| (0..=i).for_each(|j| sums[i * (D + 1) + j] += weight * term(i) * term(j)));
        }
        let terms = least_eigenvector(scatter.view())?;
        let bend = terms[D].abs().max(LEAST_BEND).copysign(terms[D]);
        let centre: [f64; D] = from_fn(|i| -terms[i] / bend);
        Some(Self { centre: sample.outer(centre), radius: (dot(centre, centre) + 1.0).sqrt() * sample.scale })
    }
}

/// The unknowns are the centre and the radius, so `N` is `D + 1`.
impl<const D: usize, const N: usize> Adjustable<D, N> for Round<D> {
    #[inline]
    fn residuals(&self, at: [f64; D], mut each: impl FnMut(f64, [f64; N])) {
        let offset = minus(at, self.centre);
        let reach = dot(offset, offset).sqrt().max(f64::MIN_POSITIVE);
        each(reach - self.radius, from_fn(|i| if i < D { -offset[i] / reach } else { -1.0 }));
    }

    fn stepped(&self, step: [f64; N]) -> Self {
        Self { centre: from_fn(|i| self.centre[i] + step[i]), radius: self.radius + step[D] }
    }
}

/// The centre, and then the radius.
pub(super) fn fit<const D: usize, const N: usize>(points: ArrayView2<f64>, weights: &[f64]) -> Option<Vec<f64>> {
    let sample = WeightedSample::<D>::new(points, weights)?;
    let round = Adjustable::<D, N>::adjusted(Round::estimate(sample.points.clone())?, &sample.points, STEPS);
    Some([&sample.outer(round.centre)[..], &[round.radius * sample.scale]].concat())
}

#[inline]
pub(super) fn distance<const D: usize>(parameters: &[f64], point: &[f64]) -> f64 {
    (length(minus::<D>(first(point), first(parameters))) - parameters[D]).abs()
}
