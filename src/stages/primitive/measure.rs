//! A primitive as a measure of flatness.

use ndarray::ArrayView2;

use super::contract::{Primitive, fewest_points};
use super::vector::length_of;
use crate::stages::flatness::{Flatness, LeastSquares};

/// Makes a [`Flatness`] of a primitive: the root-mean-square distance of a tuple from its own fit.
///
/// A cluster must then be that shape only locally, as a coil is a circle. A tuple that determines
/// no such shape is measured by [`LeastSquares`].
///
/// ```
/// use hosc::Flatness;
/// use hosc::ndarray::array;
/// use hosc::primitive::{AsFlatness, Circle};
///
/// let round = AsFlatness::new(Circle, 2);
/// assert_eq!(round.min_points(1), 4);
/// assert!(round.flatness(array![[5.0, 0.0], [4.0, 3.0], [0.0, 5.0], [-3.0, 4.0]].view(), 1) < 1e-9);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct AsFlatness<P> {
    primitive: P,
    columns: usize,
}

impl<P: Primitive> AsFlatness<P> {
    /// The measure for points of so many columns, which decide how many points a tuple needs.
    pub fn new(primitive: P, columns: usize) -> Self {
        Self { primitive, columns }
    }
}

impl<P: Primitive> Flatness for AsFlatness<P> {
    fn flatness(&self, points: ArrayView2<f64>, dim: usize) -> f64 {
        let (count, columns) = points.dim();
        let can_fit = self.primitive.dim(columns).is_some() && count >= fewest_points(&self.primitive, columns);
        let parameters = can_fit.then(|| self.primitive.fit(points, &vec![1.0; count])).flatten();
        let measured = parameters.map(|parameters| {
            let distances = (0..count).map(|row| self.primitive.distance(&parameters, &points.row(row).to_vec()));
            length_of(distances) / (count as f64).sqrt()
        });
        measured.filter(|length| !length.is_infinite()).unwrap_or_else(|| LeastSquares.flatness(points, dim))
    }

    fn min_points(&self, dim: usize) -> usize {
        (fewest_points(&self.primitive, self.columns) + 1).max(dim.saturating_add(2))
    }
}
