//! Measures of flatness: the paper's Λ, how far a tuple of points is from a flat of a given dimension.

mod least_squares;
pub(crate) mod linalg;
mod min_points;
mod polar_curvature;
mod polynomial;
mod principal;
mod thinnest_tube;

use crate::stages::built_in::BuiltInStage;
use ndarray::{Array2, ArrayView2};

use crate::base::error::{Error, Result};

pub use least_squares::LeastSquares;
pub use min_points::WithMinPoints;
pub use polar_curvature::PolarCurvature;
pub use polynomial::Polynomial;
pub use thinnest_tube::ThinnestTube;

/// Says how far a few points are from lying on one surface. The default is [`LeastSquares`].
///
/// With the default method, each point finds an *anchor*: itself and `order` − 2 neighbours that stand for its surface.
/// That takes a few hundred calls a point. Two neighbours are linked when each is flat with the other's anchor. The
/// measure's clusters are the linked sets that stay the same over a wide range of thickness, which `thickness` does not set.
///
/// Any `Fn(ArrayView2<f64>, usize) -> f64` is a measure:
///
/// ```
/// use hosc::Flatness;
/// use hosc::ndarray::{ArrayView2, array};
///
/// // Only horizontal lines count as flat.
/// let level = |points: ArrayView2<f64>, _dim: usize| points.column(1).std(0.0);
/// assert_eq!(level.flatness(array![[0.0, 2.0], [1.0, 2.0], [5.0, 2.0]].view(), 1), 0.0);
/// ```
pub trait Flatness: Send + Sync {
    /// The measure of `points`, one a row in the caller's coordinates, for surfaces of dimension
    /// `dim`. It is a length: finite, not negative, and zero for a perfect fit.
    fn flatness(&self, points: ArrayView2<f64>, dim: usize) -> f64;

    /// The size of the smallest tuple that can fail to be flat. A lower `order` is an error.
    fn min_points(&self, dim: usize) -> usize {
        dim.saturating_add(2)
    }

    /// The same measure with `count` as its [`min_points`](Self::min_points) in every dimension,
    /// which is how a closure states it. A circle passes through any three points, so its fit needs four.
    ///
    /// ```
    /// use hosc::{Flatness, ndarray::ArrayView2};
    ///
    /// let level = |points: ArrayView2<f64>, _dim: usize| points.column(1).std(0.0);
    /// assert_eq!((level.min_points(1), level.with_min_points(4).min_points(1)), (3, 4));
    /// ```
    fn with_min_points(self, count: usize) -> WithMinPoints<Self>
    where
        Self: Sized,
    {
        WithMinPoints { measure: self, count }
    }

    /// Measures many tuples of one neighbourhood. Each row of `tuples` lists rows of `points`, and
    /// has one entry in `lengths`. Override it where a batch is faster than single calls.
    ///
    /// # Panics
    ///
    /// It may panic if `tuples` lists a row that `points` lacks. A fit never does that.
    fn measure_all(&self, points: ArrayView2<f64>, tuples: ArrayView2<usize>, dim: usize, lengths: &mut [f64]) {
        let (points, columns) = (points.as_standard_layout(), points.ncols());
        let coords = points.as_slice().expect("the layout is standard");
        let mut gathered = Array2::zeros((tuples.ncols(), columns));
        for (tuple, length) in tuples.rows().into_iter().zip(lengths) {
            // As slices: a view of each row would cost as much as a cheap measure does.
            let rows = gathered.as_slice_mut().expect("the layout is standard").chunks_exact_mut(columns.max(1));
            for (row, &member) in rows.zip(tuple) {
                row.copy_from_slice(&coords[member * columns..][..columns]);
            }
            *length = self.flatness(gathered.view(), dim);
        }
    }

    #[doc(hidden)]
    fn built_in(&self) -> Option<BuiltInStage> {
        None
    }
}

impl<F: Fn(ArrayView2<f64>, usize) -> f64 + Send + Sync> Flatness for F {
    fn flatness(&self, points: ArrayView2<f64>, dim: usize) -> f64 {
        self(points, dim)
    }
}

/// Holds a measure's results to its contract.
pub(crate) fn check_lengths(lengths: &[f64]) -> Result<()> {
    match lengths.iter().find(|l| !(l.is_finite() && **l >= 0.0)) {
        Some(length) => Err(Error::bad_output("Flatness", format!("returned the length {length}"))),
        None => Ok(()),
    }
}

/// The points in row-major order, measured from the first and divided by the returned scale, so
/// that their squares neither overflow nor vanish.
fn local_frame(points: ArrayView2<f64>) -> (Vec<f64>, f64) {
    let mut coords = Vec::with_capacity(points.len());
    for row in points.rows() {
        coords.extend(row.iter().zip(points.row(0)).map(|(x, origin)| x - origin));
    }
    let scale = coords.iter().fold(f64::MIN_POSITIVE, |s, x| s.max(x.abs()));
    coords.iter_mut().for_each(|x| *x /= scale);
    (coords, scale)
}
