//! The residual from a local polynomial.

use crate::stages::built_in::BuiltInStage;
use ndarray::ArrayView2;

use super::Flatness;
use super::linalg::{dot, remove_part};
use super::principal::Principal;
use crate::base::error::{Error, Result};
use crate::base::subsets::binomial;

/// Monomials of a higher degree cannot be told apart in double precision on a few close points.
const MAX_DEGREE: usize = 10;
/// A monomial with less than this share of its square left is a combination of the earlier ones.
const DEPENDENT: f64 = 1e-20;

/// The root-mean-square residual from a polynomial surface (section 4.4).
///
/// The surface is the graph of a polynomial over the least-squares flat, and residuals are taken at
/// right angles to that flat. Degree 1 gives [`LeastSquares`](super::LeastSquares). A polynomial of
/// degree p passes through any C(d + p, d) points, so `order` must be higher than that.
///
/// ```
/// use hosc::Flatness;
/// use hosc::flatness::Polynomial;
/// use hosc::ndarray::array;
///
/// let parabola = array![[-2.0, 0.4], [-1.0, 0.1], [1.0, 0.1], [2.0, 0.4]];
/// let quadratic = Polynomial::new(2)?;
/// assert!(quadratic.flatness(parabola.view(), 1) < 1e-12);
/// assert_eq!(quadratic.min_points(1), 4);
/// # Ok::<(), hosc::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Polynomial {
    degree: usize,
}

impl Polynomial {
    /// The measure for polynomials of at most this degree, from 1 to 10.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidSetting`] if the degree is out of range.
    pub fn new(degree: usize) -> Result<Self> {
        if !(1..=MAX_DEGREE).contains(&degree) {
            return Err(Error::invalid("degree", degree, "from 1 to 10"));
        }
        Ok(Self { degree })
    }

    /// The degree.
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// The value of every monomial at each point, lowest degree first.
    fn monomials(&self, tangents: &[Vec<f64>], count: usize) -> Vec<Vec<f64>> {
        // Each remembers its last factor, so that no product is formed twice.
        let mut monomials = vec![(0, vec![1.0; count])];
        let mut previous_degree = 0..1;
        for _ in 0..self.degree {
            for lower in previous_degree.clone() {
                for (axis, tangent) in tangents.iter().enumerate().skip(monomials[lower].0) {
                    let values = monomials[lower].1.iter().zip(tangent);
                    monomials.push((axis, values.map(|(v, t)| v * t).collect()));
                }
            }
            previous_degree = previous_degree.end..monomials.len();
        }
        monomials.into_iter().map(|(_, values)| values).collect()
    }
}

impl Flatness for Polynomial {
    fn flatness(&self, points: ArrayView2<f64>, dim: usize) -> f64 {
        let count = points.nrows();
        let Principal { mut axes, scale } = Principal::of(points);
        if axes.len() <= dim || count < self.min_points(dim) {
            return 0.0;
        }
        let (tangents, normals) = axes.split_at_mut(dim);
        let mut basis: Vec<(Vec<f64>, f64)> = Vec::new();
        for mut monomial in self.monomials(tangents, count) {
            let whole = dot(&monomial, &monomial);
            for (earlier, square) in &basis {
                remove_part(&mut monomial, earlier, *square);
            }
            let square = dot(&monomial, &monomial);
            if square > DEPENDENT * whole {
                for normal in normals.iter_mut() {
                    remove_part(normal, &monomial, square);
                }
                basis.push((monomial, square));
            }
        }
        let residual: f64 = normals.iter().map(|normal| dot(normal, normal)).sum();
        (residual / count as f64).sqrt() * scale
    }

    fn min_points(&self, dim: usize) -> usize {
        (binomial(dim.saturating_add(self.degree), self.degree) as usize).saturating_add(1)
    }

    fn built_in(&self) -> Option<BuiltInStage> {
        Some(BuiltInStage::Polynomial { degree: self.degree })
    }
}
