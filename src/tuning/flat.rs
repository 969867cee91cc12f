//! A flat with one normal, fitted to many points, and polynomials over it.

use ndarray::{Array1, Array2, ArrayView2, Axis};

use crate::base::dense::symmetric_eigen;
use crate::base::error::Result;

/// Directions of the normal equations weaker than this share of the strongest are rounding.
const RANK: f64 = 1e-12;

pub(super) struct Flat {
    centre: Array1<f64>,
    /// Orthonormal columns, the normal last.
    axes: Array2<f64>,
}

impl Flat {
    /// The least-squares flat of some of the `rows`.
    pub(super) fn fit(rows: &Array2<f64>, places: &[usize]) -> Result<Self> {
        let mut own = rows.select(Axis(0), places);
        let centre = own.sum_axis(Axis(0)) / places.len().max(1) as f64;
        own -= &centre;
        Ok(Self { centre, axes: symmetric_eigen(own.t().dot(&own).view())?.1 })
    }

    /// The coordinates of each offset along the flat.
    pub(super) fn along(&self, offsets: &Array2<f64>) -> Array2<f64> {
        offsets.dot(&self.axes.view().split_at(Axis(1), self.axes.ncols() - 1).0)
    }

    /// Each row's signed distance from the flat.
    pub(super) fn heights(&self, rows: &Array2<f64>) -> Array1<f64> {
        let normal = self.axes.column(self.axes.ncols() - 1);
        rows.dot(&normal) - self.centre.dot(&normal)
    }
}

/// The squared error to expect at as many new points, of a polynomial over the flat of some of the
/// `rows`: Akaike's final prediction error. Infinite if they are too few for the degree.
pub(super) fn prediction_error(rows: &Array2<f64>, places: &[usize], degree: usize) -> Result<f64> {
    let (flat, own) = (Flat::fit(rows, places)?, rows.select(Axis(0), places));
    let (design, heights) = (monomials(flat.along(&(&own - &flat.centre)).view(), degree), flat.heights(&own));
    let (count, terms) = design.dim();
    if count < 2 * terms {
        return Ok(f64::INFINITY);
    }
    let (values, vectors) = symmetric_eigen(design.t().dot(&design).view())?;
    let scales = Array1::from_iter(values.iter().map(|&x| if x > RANK * values[0] { x.powf(-0.5) } else { 0.0 }));
    let basis = design.dot(&(vectors * scales));
    let residuals = &heights - basis.dot(&basis.t().dot(&heights));
    Ok(residuals.dot(&residuals) * (count + terms) as f64 / (count - terms) as f64)
}

/// A column for each monomial up to `degree`, in coordinates scaled to at most 1.
fn monomials(coordinates: ArrayView2<f64>, degree: usize) -> Array2<f64> {
    let mut terms = vec![(0, Array1::ones(coordinates.nrows()))];
    for column in coordinates.columns() {
        let scaled = &column / column.fold(f64::MIN_POSITIVE, |most, x| most.max(x.abs()));
        let mut next = 0;
        while let Some((power, values)) = terms.get(next) {
            if *power < degree {
                terms.push((power + 1, values * &scaled));
            }
            next += 1;
        }
    }
    Array2::from_shape_fn((coordinates.nrows(), terms.len()), |(row, term)| terms[term].1[row])
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    #[test]
    fn polynomials_leave_the_known_shares_of_a_fold() {
        // The Legendre series of |x| leaves 1/12, 1/192 and 1/768 at degrees 1, 2 and 4.
        let rows = Array2::from_shape_fn((10_000, 3), |(i, j)| {
            let [x, y] = [i / 50, i % 50].map(|step| step as f64 + 0.5);
            [x / 100.0 - 1.0, y / 10.0, (x / 100.0 - 1.0).abs()][j]
        });
        let all: Vec<usize> = (0..rows.nrows()).collect();
        for (degree, inverse) in [(1, 12.0), (2, 192.0), (4, 768.0)] {
            let mean = prediction_error(&rows, &all, degree).unwrap() / 10_000.0;
            assert_relative_eq!(mean, 1.0 / inverse, max_relative = 0.01);
        }
    }
}
