//! Least squares on a handful of unknowns: Cholesky's factor, and Levenberg and Marquardt's steps.

use super::sample::Weighted;
use super::vector::add_outer;

/// Added to the diagonal, as a share of its largest entry, so that an unknown which nothing fixes stays 0.
const RIDGE: f64 = 1e-14;
/// The damping of the first step. Starts are good, and a short arc's valley is too narrow for more.
const FIRST_DAMPING: f64 = 1e-9;
/// The damping grows by this after a step that failed, and shrinks by its root after one that did not.
const DAMPING_STEP: f64 = 100.0;
/// A fit has settled when a step changes the sum of squares by less than this share.
const SETTLED: f64 = 1e-3;
/// A mean square below this is rounding, among points of unit spread.
const EXACT: f64 = 1e-26;

/// The lower factor L of a positive matrix L Lᵀ.
pub(super) struct SmallCholesky<const N: usize>([[f64; N]; N]);

impl<const N: usize> SmallCholesky<N> {
    /// Reads the lower triangle.
    pub(super) fn new(mut lower: [[f64; N]; N]) -> Self {
        let ridge = (0..N).fold(f64::MIN_POSITIVE, |ridge, i| ridge.max(RIDGE * lower[i][i]));
        for i in 0..N {
            for j in 0..=i {
                let rest = lower[i][j] - (0..j).map(|k| lower[i][k] * lower[j][k]).sum::<f64>();
                lower[i][j] = if i == j { (rest.max(0.0) + ridge).sqrt() } else { rest / lower[j][j] };
            }
        }
        Self(lower)
    }

    /// L⁻¹ b.
    pub(super) fn forward(&self, mut b: [f64; N]) -> [f64; N] {
        for i in 0..N {
            b[i] = (b[i] - (0..i).map(|k| self.0[i][k] * b[k]).sum::<f64>()) / self.0[i][i];
        }
        b
    }

    /// L⁻ᵀ b.
    pub(super) fn backward(&self, mut b: [f64; N]) -> [f64; N] {
        for i in (0..N).rev() {
            b[i] = (b[i] - (i + 1..N).map(|k| self.0[k][i] * b[k]).sum::<f64>()) / self.0[i][i];
        }
        b
    }
}

/// The normal equations of a linear least-squares problem.
#[derive(Clone, Copy)]
pub(super) struct Equations<const N: usize> {
    lower: [[f64; N]; N],
    right: [f64; N],
    /// The weighted sum of the squared targets.
    square: f64,
}

impl<const N: usize> Equations<N> {
    pub(super) fn new() -> Self {
        Self { lower: [[0.0; N]; N], right: [0.0; N], square: 0.0 }
    }

    /// Asks that `row` times the unknowns be `target`.
    #[inline]
    pub(super) fn add(&mut self, weight: f64, row: [f64; N], target: f64) {
        add_outer(&mut self.lower, weight, &row);
        self.right.iter_mut().zip(row).for_each(|(sum, entry)| *sum += weight * target * entry);
        self.square += weight * target * target;
    }

    pub(super) fn solve(mut self, damping: f64) -> [f64; N] {
        (0..N).for_each(|i| self.lower[i][i] *= 1.0 + damping);
        let factor = SmallCholesky::new(self.lower);
        factor.backward(factor.forward(self.right))
    }
}

/// A shape among points of `D` coordinates, with `N` unknowns.
pub(super) trait Adjustable<const D: usize, const N: usize>: Copy {
    /// Calls `each` with every signed distance of the point from the shape, and its slope in each unknown.
    fn residuals(&self, at: [f64; D], each: impl FnMut(f64, [f64; N]));

    fn stepped(&self, step: [f64; N]) -> Self;

    /// The weighted sum of squared distances.
    fn misfit(&self, points: &[Weighted<D>]) -> f64 {
        let mut sum = 0.0;
        for point in points {
            self.residuals(point.at, |residual, _| sum += point.weight * residual * residual);
        }
        // Sorting must put a failed start last, whatever the sign of its NaN.
        if sum.is_nan() { f64::INFINITY } else { sum }
    }

    /// The shape after at most so many steps towards the least misfit.
    fn adjusted(mut self, points: &[Weighted<D>], steps: usize) -> Self {
        let linearized = |shape: &Self| {
            let mut equations = Equations::new();
            for point in points {
                shape.residuals(point.at, |residual, slopes| equations.add(point.weight, slopes, -residual));
            }
            equations
        };
        let (mut here, mut damping) = (linearized(&self), FIRST_DAMPING);
        for _ in 0..steps {
            let trial = self.stepped(here.solve(damping));
            let there = linearized(&trial);
            let is_settled = (here.square - there.square).abs() <= SETTLED * here.square + EXACT;
            if there.square < here.square {
                (self, here, damping) = (trial, there, damping / DAMPING_STEP.sqrt());
            } else {
                damping *= DAMPING_STEP;
            }
            if is_settled {
                break;
            }
        }
        self
    }
}
