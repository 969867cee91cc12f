//! The Cholesky factor of a small covariance matrix.

use super::simd::dot;

/// L, with L Lᵀ the matrix.
pub(crate) struct Cholesky {
    lower: Vec<f64>,
    size: usize,
}

impl Cholesky {
    /// Of a matrix in rows, plus a positive `ridge` on its diagonal. Reads the lower triangle.
    pub(crate) fn new(mut lower: Vec<f64>, size: usize, ridge: f64) -> Self {
        for a in 0..size {
            for b in 0..=a {
                let rest = lower[a * size + b] - dot(&lower[a * size..][..b], &lower[b * size..][..b]);
                lower[a * size + b] = if b < a { rest / lower[b * size + b] } else { (rest.max(0.0) + ridge).sqrt() };
            }
        }
        Self { lower, size }
    }

    pub(crate) fn ln_determinant(&self) -> f64 {
        2.0 * self.lower.iter().step_by(self.size + 1).map(|pivot| pivot.ln()).sum::<f64>()
    }

    /// L⁻¹ times a vector, which has the same variance in every direction.
    pub(crate) fn whitened(&self, mut vector: Vec<f64>) -> Vec<f64> {
        for (a, row) in self.lower.chunks_exact(self.size).enumerate() {
            vector[a] = (vector[a] - dot(&row[..a], &vector[..a])) / row[a];
        }
        vector
    }

    /// The matrix's inverse times a vector.
    pub(crate) fn solved(&self, vector: Vec<f64>) -> Vec<f64> {
        let mut vector = self.whitened(vector);
        for (a, row) in self.lower.chunks_exact(self.size).enumerate().rev() {
            let value = vector[a] / row[a];
            vector[..a].iter_mut().zip(row).for_each(|(x, entry)| *x -= value * entry);
            vector[a] = value;
        }
        vector
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_inverts_a_matrix_with_its_ridge() {
        let factor = Cholesky::new(vec![3.0, 0.0, 2.0, 4.0], 2, 1.0);
        approx::assert_abs_diff_eq!(factor.ln_determinant(), 16f64.ln(), epsilon = 1e-12);
        approx::assert_abs_diff_eq!(factor.solved(vec![8.0, 12.0])[..], [1.0, 2.0], epsilon = 1e-12);
    }
}
