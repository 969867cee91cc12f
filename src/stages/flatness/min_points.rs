//! A measure with a stated size of its smallest tuple.

use ndarray::ArrayView2;

use super::Flatness;

/// What [`Flatness::with_min_points`] returns.
#[derive(Clone, Copy, Debug)]
pub struct WithMinPoints<F> {
    pub(super) measure: F,
    pub(super) count: usize,
}

impl<F: Flatness> Flatness for WithMinPoints<F> {
    fn flatness(&self, points: ArrayView2<f64>, dim: usize) -> f64 {
        self.measure.flatness(points, dim)
    }

    fn min_points(&self, _: usize) -> usize {
        self.count
    }

    fn measure_all(&self, points: ArrayView2<f64>, tuples: ArrayView2<usize>, dim: usize, lengths: &mut [f64]) {
        self.measure.measure_all(points, tuples, dim, lengths);
    }
}
