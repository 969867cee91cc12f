//! Clusters two close lines with kernels of your own: a closure, and a type that states its reach.

use hosc::metrics::misclassification_rate;
use hosc::synthetic::Shape;
use hosc::{Hosc, Kernel};

/// Tukey's biweight, which falls smoothly to zero at `s = 2`.
struct Biweight;

impl Kernel for Biweight {
    fn weight(&self, s: f64) -> f64 {
        (1.0 - s * s / 4.0).max(0.0).powi(2)
    }

    fn reach(&self) -> f64 {
        2.0
    }
}

fn main() -> hosc::Result<()> {
    let sample = Shape::Lines.scene().sample()?;
    let builder = Hosc::builder().dim(1).clusters(2);
    let cauchy = builder.clone().kernel(|s: f64| 1.0 / (1.0 + s * s));
    for (name, builder) in [("Cauchy", cauchy), ("biweight", builder.kernel(Biweight))] {
        let model = builder.fit(&sample.points)?;
        let wrong = misclassification_rate(&sample.labels, model.labels())?;
        println!("{name} kernel: {:.1}% of the points mislabelled", 100.0 * wrong);
        assert!(wrong < 0.01);
    }
    Ok(())
}
