//! Clusters by how far a link may reach: here, only from one plant of a row to the next.
//!
//! The plants are staggered, so a row is no smooth curve, and the usual kernel links each row to the next.

use hosc::metrics::misclassification_rate;
use hosc::ndarray::Array2;
use hosc::{Hosc, Kernel};

const ROWS: usize = 12;
const PLANTS: usize = 50;

/// Tukey's biweight, which falls smoothly to zero at `reach`. Between neighbours, `s` is their
/// distance over that of a point's 16th neighbour.
struct Biweight {
    reach: f64,
}

impl Kernel for Biweight {
    fn weight(&self, s: f64) -> f64 {
        (1.0 - (s / self.reach).powi(2)).max(0.0).powi(2)
    }

    fn reach(&self) -> f64 {
        self.reach
    }
}

fn main() -> hosc::Result<()> {
    let x = Array2::from_shape_fn((ROWS * PLANTS, 2), |(plant, column)| {
        let wobble = 0.04 * ((2 * plant + column).pow(2) as f64).sin();
        [(plant % PLANTS) as f64, 3.0 * (plant / PLANTS) as f64 + 0.4 * (plant % 2) as f64][column] + wobble
    });
    let rows: Vec<_> = (0..x.nrows()).map(|plant| Some(plant / PLANTS)).collect();
    let without = misclassification_rate(&rows, Hosc::builder().fit(&x)?.labels())?;
    let with = misclassification_rate(&rows, Hosc::builder().kernel(Biweight { reach: 0.4 }).fit(&x)?.labels())?;
    println!("off their row: {:.0}% of the plants, and {:.0}% with the kernel", 100.0 * without, 100.0 * with);
    assert!(without > 0.3 && with == 0.0);
    Ok(())
}
