//! Closed forms that the cluster models share.

use std::f64::consts::PI;

use crate::base::lanes::rough_ln;

/// log Γ(n/2), from Γ(x + 1) = x Γ(x), Γ(1) = 1 and Γ(½) = √π.
fn ln_gamma_half(n: usize) -> f64 {
    let first = if n.is_multiple_of(2) { 0.0 } else { 0.5 * PI.ln() };
    first + (1..n - 1).rev().step_by(2).map(|halves| (0.5 * halves as f64).ln()).sum::<f64>()
}

/// log(eᵃ + eᵇ).
pub(crate) fn ln_sum(a: f64, b: f64) -> f64 {
    a.max(b) + (-(a - b).abs()).exp().ln_1p()
}

/// The log volume of a ball.
pub(crate) fn ln_ball(dim: usize, radius: f64) -> f64 {
    0.5 * dim as f64 * (PI * radius * radius).ln() - ln_gamma_half(dim + 2)
}

/// Student's t in several dimensions.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Student {
    freedom: f64,
    dim: f64,
    constant: f64,
}

impl Student {
    pub(crate) fn new(freedom: usize, dim: usize) -> Self {
        let gammas = ln_gamma_half(freedom + dim) - ln_gamma_half(freedom);
        let (freedom, dim) = (freedom as f64, dim as f64);
        Self { freedom, dim, constant: gammas - 0.5 * dim * (freedom * PI).ln() }
    }

    /// The log density at a squared Mahalanobis distance, given the scale's log determinant.
    pub(crate) fn ln_density(self, square: f64, ln_determinant: f64) -> f64 {
        self.at_excess((square / self.freedom).ln_1p(), ln_determinant)
    }

    /// The same within a few hundredths of a nat, in a third of the time.
    #[inline]
    pub(crate) fn rough_ln_density(self, square: f64, ln_determinant: f64) -> f64 {
        self.at_excess(f64::from(rough_ln(1.0 + square as f32 / self.freedom as f32)), ln_determinant)
    }

    /// `ln_excess` is log(1 + square / freedom).
    #[inline]
    fn at_excess(self, ln_excess: f64, ln_determinant: f64) -> f64 {
        self.constant - 0.5 * ln_determinant - 0.5 * (self.freedom + self.dim) * ln_excess
    }

    /// The weight of a point at that distance in a maximum-likelihood fit.
    pub(crate) fn weight(self, square: f64) -> f64 {
        (self.freedom + self.dim) / (self.freedom + square)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    #[test]
    fn match_closed_forms() {
        assert_relative_eq!(ln_ball(3, 2.0).exp(), 4.0 / 3.0 * PI * 8.0, max_relative = 1e-12);
        let cauchy = Student::new(1, 1).ln_density(4.0, 0.0).exp();
        assert_relative_eq!(cauchy, 1.0 / (5.0 * PI), max_relative = 1e-12);
    }
}
