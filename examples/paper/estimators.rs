//! Dimension, jitter and the number of clusters of three curves in ten dimensions (section 2.1).

use hosc::synthetic::Shape;
use hosc::{Hosc, Method, paper};

use crate::{Result, header, row};

const DRAWS: u64 = 10;

pub fn run() -> Result<()> {
    println!("Three curves in ten dimensions, 240 points, {DRAWS} draws. Nothing is told to any method.\n");
    header(&["τ", "method", "draws with d = 1", "τ found: least, median, most", "draws with K = 3"]);
    for (jitter, reported, counted) in [(0.01, "0.011", "1 of 1"), (0.0001, "0.000028", "not run")] {
        let (mut by_curves, mut by_default) = (Vec::new(), Vec::new());
        for seed in 0..DRAWS {
            let points = Shape::Curves10d.scene().jitter(jitter).seed(seed).sample()?.points;
            let estimate = paper::estimate(&points, 0)?;
            let clusters = Hosc::builder().method(Method::Tuples).fit(&points)?.n_clusters();
            by_curves.push((estimate.dim, estimate.jitter, clusters));
            let model = Hosc::builder().fit(&points)?;
            // The model's jitter is a standard deviation, and τ the radius of a uniform tube.
            let radius = model.jitter()? * ((points.ncols() - model.dim()? + 2) as f64).sqrt();
            by_default.push((model.dim()?, radius, model.n_clusters()));
        }
        row([&jitter.to_string(), "the paper", "1 of 1", reported, counted].map(str::to_owned));
        for (name, mut found) in [("`paper::estimate`, HOSC", by_curves), ("default", by_default)] {
            found.sort_by(|a, b| a.1.total_cmp(&b.1));
            let jitters = [0, found.len() / 2, found.len() - 1].map(|place| format!("{:.1e}", found[place].1));
            row([
                jitter.to_string(),
                name.to_owned(),
                found.iter().filter(|found| found.0 == 1).count().to_string(),
                jitters.join(", "),
                found.iter().filter(|found| found.2 == 3).count().to_string(),
            ]);
        }
    }
    Ok(())
}
