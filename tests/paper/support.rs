//! Seeded inputs, and geometry written without the crate.

use hosc::ndarray::{Array2, ArrayView1, ArrayView2, Axis};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::dense::singular_values;

/// Points uniform in the unit cube.
pub fn uniform(count: usize, columns: usize, seed: u64) -> Array2<f64> {
    let mut generator = Xoshiro256PlusPlus::seed_from_u64(seed);
    Array2::from_shape_simple_fn((count, columns), || generator.random())
}

pub fn distance(a: ArrayView1<f64>, b: ArrayView1<f64>) -> f64 {
    (&a - &b).pow2().sum().sqrt()
}

/// The root-mean-square residual, from a general singular value decomposition.
pub fn residual_by_svd(points: ArrayView2<f64>, dim: usize) -> f64 {
    let centred = &points - &points.mean_axis(Axis(0)).unwrap();
    let values = singular_values(centred.view());
    (values.iter().skip(dim).map(|s| s * s).sum::<f64>() / points.nrows() as f64).sqrt()
}

/// The points after three reflections and a shift.
pub fn moved(points: &Array2<f64>, seed: u64) -> Array2<f64> {
    let mut points = points.clone();
    for normal in (uniform(3, points.ncols(), seed) - 0.5).rows() {
        for mut point in points.rows_mut() {
            let part = 2.0 * point.dot(&normal) / normal.dot(&normal);
            point.scaled_add(-part, &normal);
        }
    }
    points + 3.0
}
