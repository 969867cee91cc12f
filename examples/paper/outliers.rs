//! Outlier detection with a known share of outliers (section 3.1).

use hosc::Outliers;
use hosc::metrics::outlier_recall;
use hosc::ndarray::{Array2, Axis, concatenate};
use hosc::synthetic::Shape;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use crate::{Result, clustering, header, methods, row};

const DRAWS: u64 = 100;

/// Places in `methods::NAMES`: all but HOSC+.
const COMPARED: [usize; 5] = [0, 1, 2, 3, 5];

pub fn run() -> Result<()> {
    println!("Percent of the outliers found: the mean of {DRAWS} draws of them around fixed clusters.\n");
    let names = COMPARED.map(|method| methods::NAMES[method]);
    header(&[&["clusters", "outliers", "the paper: SC, HOSC"], &names[..]].concat());
    let drawn = |shape: Shape| shape.scene().points(120).sample().map(|sample| sample.points);
    for (name, inliers, clusters, share, reported) in [
        (
            "three circles, 150 evenly spaced points",
            clustering::even_circles(&[0.35, 0.4, 0.45], 50).0,
            3,
            1.0 / 3.0,
            "58.1, 67.7",
        ),
        ("`moons`, 120 points", drawn(Shape::Moons)?, 2, 0.6, "75.4, 86.8"),
        ("`crossing-circles`, 120 points", drawn(Shape::CrossingCircles)?, 2, 0.6, "76.8, 88.0"),
    ] {
        let count = (inliers.nrows() as f64 * share / (1.0 - share)).round() as usize;
        let truth = [vec![Some(0); inliers.nrows()], vec![None; count]].concat();
        let mut cells = vec![name.to_owned(), format!("{:.0}%", 100.0 * share), reported.to_owned()];
        for method in COMPARED {
            let method = methods::all(clusters, 1)[method].clone().outliers(Outliers::Fraction(share));
            let recall = |seed| -> Result<f64> {
                let mut generator = Xoshiro256PlusPlus::seed_from_u64(seed);
                let clutter = Array2::from_shape_simple_fn((count, 2), || generator.random());
                let points = concatenate(Axis(0), &[inliers.view(), clutter.view()])?;
                Ok(outlier_recall(&truth, method.fit(&points)?.labels())?)
            };
            let recalls: Vec<f64> = (1..=DRAWS).into_par_iter().map(recall).collect::<Result<_>>()?;
            cells.push(format!("{:.1}", 100.0 * recalls.iter().sum::<f64>() / DRAWS as f64));
        }
        row(cells);
    }
    Ok(())
}
