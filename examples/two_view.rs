//! Groups matches between two photographs by motion, and rejects the false ones.
//!
//! A match (x, y) to (x', y') is a point in four columns. The matches on one moving object lie on
//! a surface of dimension 2.

use hosc::synthetic::{Scene, Surface};
use hosc::{Hosc, Outliers, metrics};

/// A square object at `corner` that turns by `angle`, shifts, and is seen in slight perspective.
fn object(corner: [f64; 2], angle: f64, shift: [f64; 2]) -> Surface {
    Surface::new(2, move |t: &[f64]| {
        let (u, v) = (0.4 * t[0], 0.4 * t[1]);
        let (sin, cos) = angle.sin_cos();
        let depth = 1.0 + 0.2 * u;
        let moved = [(cos * u - sin * v) / depth, (sin * u + cos * v) / depth];
        vec![corner[0] + u, corner[1] + v, corner[0] + shift[0] + moved[0], corner[1] + shift[1] + moved[1]]
    })
}

fn main() -> hosc::Result<()> {
    let objects = [
        object([0.1, 0.2], 0.1, [0.05, 0.0]),
        object([0.35, 0.3], -0.15, [0.0, 0.06]),
        object([0.5, 0.1], 0.0, [-0.05, 0.02]),
    ];
    let matches = Scene::new(objects).points(600).jitter(0.002).outliers(0.3).sample()?;

    let model = Hosc::builder().dim(2).outliers(Outliers::Auto).fit(&matches.points)?;

    let wrong = metrics::misclassification_rate(&matches.labels, model.labels())?;
    println!("{} motions, {:.1}% of the matches wrong", model.n_clusters(), 100.0 * wrong);
    assert!(wrong < 0.03);
    Ok(())
}
