//! One ellipsoid for a whole cluster. Round, it is a blob; thin, it is a flat.

use ndarray::{Array1, Array2, Axis};

use super::density::Student;
use crate::base::dense::symmetric_eigen;
use crate::base::error::Result;
use crate::base::sample::spread;
use crate::base::simd::dot;
use crate::data::points::Points;

/// Degrees of freedom tried: nearly Gaussian, and tails heavy enough for tracking errors.
const TAILS: [usize; 2] = [40, 5];
/// Points beyond these add nothing to the estimate of an ellipsoid.
const MOST_POINTS: usize = 1000;
/// The error of an eigenvalue, as a share of the largest.
const ROUNDING: f64 = 1e-14;
/// Each ridge that is tried is at least this many times the last.
const RIDGE_STEP: f64 = 3.0;
/// Leaving a point out keeps at least these shares of the weight and of the determinant, so that both have a log.
const LEAST_WEIGHT: f64 = 1e-3;
const LEAST_DETERMINANT: f64 = 1e-12;

/// A Student's t fitted to a cluster, which can leave any one of its points out.
#[derive(Clone, Debug)]
pub(crate) struct Blob {
    pub mean: Vec<f64>,
    /// Rows are the principal axes over the root of their scatter.
    pub whitening: Vec<f64>,
    pub ln_determinant: f64,
    pub tails: Student,
    /// The points that it was fitted to, an even sample of the members, and their weights.
    pub fitted: Vec<u32>,
    pub weights: Vec<f64>,
    pub total_weight: f64,
}

impl Blob {
    /// Fits `members`, an ascending list, with the tails and the ridge that predict them best.
    pub(super) fn fit(points: &Points, members: &[u32], floor: f64) -> Result<Self> {
        let fitted: Vec<u32> = spread(members.len(), MOST_POINTS).map(|place| members[place]).collect();
        let rows = Array2::from_shape_fn((fitted.len(), points.columns()), |(i, j)| points.row(fitted[i] as usize)[j]);
        let [light, heavy] = TAILS.map(|freedom| Student::new(freedom, points.columns()));
        let (plain, plain_fit, mut squares) = Self::weighted(&rows, &fitted, vec![1.0; fitted.len()], light, floor)?;
        let mut best = (plain, plain_fit);
        for _ in 0..2 {
            let weights = squares.iter().map(|&square| heavy.weight(square)).collect();
            let (robust, fit, next) = Self::weighted(&rows, &fitted, weights, heavy, floor)?;
            squares = next;
            if fit > best.1 {
                best = (robust, fit);
            }
        }
        Ok(best.0)
    }

    /// The blob, its leave-one-out log likelihood, and each point's squared Mahalanobis distance.
    fn weighted(
        rows: &Array2<f64>,
        fitted: &[u32],
        weights: Vec<f64>,
        tails: Student,
        floor: f64,
    ) -> Result<(Self, f64, Vec<f64>)> {
        let (count, columns) = rows.dim();
        let by_row = Array1::from(weights.clone()).insert_axis(Axis(1));
        let total_weight = by_row.sum();
        let mean = (rows * &by_row).sum_axis(Axis(0)) / total_weight;
        let centred = rows - &mean;
        let (mut scatter, axes) = symmetric_eigen((&centred * &by_row).t().dot(&centred).view())?;
        scatter.iter_mut().for_each(|value| *value = value.max(0.0));
        let energies = centred.dot(&axes).mapv_into(|x| x * x);
        let mut blob = Self {
            mean: mean.to_vec(),
            whitening: Vec::new(),
            ln_determinant: 0.0,
            tails,
            fitted: fitted.to_vec(),
            weights,
            total_weight,
        };

        // With few points the small axes are underestimated: try a ridge of each axis' variance.
        let least = floor * floor * total_weight + ROUNDING * scatter[0];
        let few = count < 20 * columns;
        let mut ridges = vec![least];
        for &value in scatter.iter().rev().filter(|_| few) {
            for ridge in [value / total_weight, value] {
                if ridge > RIDGE_STEP * ridges[ridges.len() - 1] {
                    ridges.push(ridge);
                }
            }
        }
        let mut best = (f64::NEG_INFINITY, least, Array1::zeros(count));
        for ridge in ridges {
            let hats = energies.dot(&scatter.iter().map(|value| 1.0 / (value + ridge)).collect::<Array1<f64>>());
            blob.ln_determinant = scatter.iter().map(|value| (value + ridge).ln()).sum();
            let fit = hats.iter().zip(&blob.weights).map(|(&hat, &weight)| blob.without(hat, weight).0).sum();
            if fit > best.0 {
                best = (fit, ridge, hats);
            }
        }
        let (fit, ridge, hats) = best;
        blob.ln_determinant = scatter.iter().map(|value| (value + ridge).ln()).sum();
        for (axis, value) in axes.columns().into_iter().zip(&scatter) {
            blob.whitening.extend(axis.iter().map(|x| x / (value + ridge).sqrt()));
        }
        let squares = hats.iter().zip(&blob.weights).map(|(&hat, &weight)| blob.without(hat, weight).1).collect();
        Ok((blob, fit, squares))
    }

    /// The log density at `query`, left out of the fit if it is the point `member`.
    pub(super) fn ln_density(&self, query: &[f64], member: Option<u32>, offset: &mut Vec<f64>) -> f64 {
        offset.clear();
        offset.extend(query.iter().zip(&self.mean).map(|(x, mean)| x - mean));
        let hat = self.whitening.chunks_exact(query.len()).map(|axis| dot(axis, offset).powi(2)).sum();
        let place = member.and_then(|member| self.fitted.binary_search(&member).ok());
        self.without(hat, place.map_or(0.0, |place| self.weights[place])).0
    }

    /// The log density and squared distance of a point whose weight is taken out of the fit, by
    /// the Sherman–Morrison formula. `hat` is its squared distance under the inverse scatter.
    fn without(&self, hat: f64, weight: f64) -> (f64, f64) {
        let rest = (self.total_weight - weight).max(LEAST_WEIGHT * self.total_weight);
        let gain = self.total_weight / rest;
        let kept = (1.0 - weight * gain * hat).max(LEAST_DETERMINANT);
        let square = rest * gain * gain * hat / kept;
        let ln_determinant = self.ln_determinant + kept.ln() - self.mean.len() as f64 * rest.ln();
        (self.tails.ln_density(square, ln_determinant), square)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;
    use rand::RngExt;

    #[test]
    fn leaving_a_point_out_equals_fitting_without_it() {
        let mut random = crate::base::random::stream(0, 0);
        let rows = Array2::from_shape_fn((80, 3), |(_, j)| random.random::<f64>() * (j + 1) as f64);
        let fit = |count: usize| {
            let part = Array2::from_shape_fn((count, 3), |place| rows[place]);
            let members: Vec<u32> = (0..count as u32).collect();
            Blob::weighted(&part, &members, vec![1.0; count], Student::new(5, 3), 1e-9).unwrap().0
        };
        let last = rows.row(79).to_vec();
        let left_out = fit(80).ln_density(&last, Some(79), &mut Vec::new());
        assert_relative_eq!(left_out, fit(79).ln_density(&last, None, &mut Vec::new()), epsilon = 1e-8);
    }
}
