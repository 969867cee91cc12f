//! Clusters by what you know of the surfaces: here, that they are circles about the origin.
//!
//! The points form rays and rings at once. The measure decides which of the two count.

use hosc::metrics::misclassification_rate;
use hosc::ndarray::{Array2, ArrayView2, Axis};
use hosc::{Flatness, Hosc};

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
    let rings: Vec<_> = (0..x.nrows()).map(|row| Some(row % RINGS)).collect();
    let without = misclassification_rate(&rings, Hosc::builder().fit(&x)?.labels())?;
    let with = misclassification_rate(&rings, Hosc::builder().flatness(Concentric).fit(&x)?.labels())?;
    println!("off their ring: {:.0}% of the points, and {:.0}% with the measure", 100.0 * without, 100.0 * with);
    assert!(without > 0.5 && with == 0.0);
    Ok(())
}
