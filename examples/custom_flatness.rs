//! Clusters by what you know of the surfaces: here, that they are circles about the origin.
//!
//! The points form rays and rings at once. The measure decides which of the two count.

use hosc::ndarray::{Array2, ArrayView2, Axis};
use hosc::{Flatness, Hosc, Method};

const RINGS: usize = 4;
const RAYS: usize = 60;

/// The spread of the points' distances from the origin.
struct Concentric;

impl Flatness for Concentric {
    fn flatness(&self, points: ArrayView2<f64>, _dim: usize) -> f64 {
        points.pow2().sum_axis(Axis(1)).sqrt().std(0.0)
    }
}

fn main() -> hosc::Result<()> {
    let x = Array2::from_shape_fn((RAYS * RINGS, 2), |(row, column)| {
        let angle = std::f64::consts::TAU * (row / RINGS) as f64 / RAYS as f64;
        let radius = 1.0 + 0.05 * (row % RINGS) as f64;
        radius * [angle.cos(), angle.sin()][column]
    });
    let model = Hosc::builder().method(Method::Tuples).dim(1).clusters(RINGS).flatness(Concentric).fit(&x)?;
    let labels = model.labels().iter().enumerate();
    let on_own_ring = labels.filter(|&(row, label)| *label == Some(row % RINGS)).count();
    println!("{on_own_ring} of {} points are in the cluster of their ring", x.nrows());
    assert_eq!(on_own_ring, x.nrows());
    Ok(())
}
