//! Two lines (sections 1.3.2 and 2), the shapes of section 3.1, and crossing curves (section 2.3).

use hosc::metrics::misclassification_rate;
use hosc::ndarray::{Array2, ArrayView2};
use hosc::synthetic::{Scene, Shape, Surface};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use crate::{Result, header, methods, row};

const DRAWS: u64 = 5;

type Labelled = (Array2<f64>, Vec<Option<usize>>);

pub fn lines() -> Result<()> {
    start("two lines of 100 evenly spaced points");
    for (gap, jitter, reported) in [
        (0.025, 0.0, "both right"),
        (0.005, 0.0, "SC fails, HOSC right"),
        (0.025, 0.01, "both fail"),
        (0.005, 0.001, "not run"),
    ] {
        let draw = |seed| {
            let mut generator = Xoshiro256PlusPlus::seed_from_u64(seed);
            let points = Array2::from_shape_fn((200, 2), |(point, column)| match column {
                0 => (point % 100) as f64 / 100.0,
                _ => gap * (point / 100) as f64 + jitter * generator.random_range(-1.0..1.0),
            });
            Ok((points, (0..200).map(|point| Some(point / 100)).collect()))
        };
        compare(&format!("δ = {gap}, τ = {jitter}"), reported, 2, 1, draw)?;
    }
    Ok(())
}

pub fn shapes() -> Result<()> {
    start("shape");
    let reported = "HOSC right";
    let even = |_| Ok(even_circles());
    compare(
        "three circles, 180 evenly spaced points",
        "SC fails, HOSC right",
        3,
        1,
        even,
    )?;
    let wide = Scene::new([0.35, 0.4, 0.45].map(|radius| Surface::circle([0.5; 2], radius)));
    compare_on(
        "the same circles, random points",
        "not run",
        wide.points(180),
    )?;
    for (shape, points) in [
        (Shape::Moons, 300),
        (Shape::Spirals, 800),
        (Shape::SphereEllipsoid, 1000),
    ] {
        compare_on(
            &format!("`{shape}`, {points} points"),
            reported,
            shape.scene().points(points),
        )?;
    }
    compare_on("`circles`, 900 points", "not run", Shape::Circles.scene())
}

pub fn crossing() -> Result<()> {
    start("perpendicular curves");
    for shape in [Shape::CrossingLines, Shape::CrossingCircles] {
        compare_on(
            &format!("`{shape}`, 400 points"),
            "SC fails, HOSC right",
            shape.scene().points(400),
        )?;
    }
    Ok(())
}

/// Three concentric circles. On the outer one, the points are as far apart as the circles.
pub fn even_circles() -> Labelled {
    let points = Array2::from_shape_fn((180, 2), |(point, column)| {
        let (radius, turn) = ([0.35, 0.4, 0.45][point / 60], (point % 60) as f64 / 60.0);
        0.5 + radius * <[f64; 2]>::from((std::f64::consts::TAU * turn).sin_cos())[column]
    });
    (points, (0..180).map(|point| Some(point / 60)).collect())
}

fn start(subject: &str) {
    println!("Percent of points mislabelled: the mean of {DRAWS} draws.\n");
    header(&[&[subject, "the paper"], &methods::NAMES[..]].concat());
}

fn compare_on(name: &str, reported: &str, scene: Scene) -> Result<()> {
    let draw = |seed| {
        scene
            .clone()
            .seed(seed)
            .sample()
            .map(|sample| (sample.points, sample.labels))
    };
    compare(
        name,
        reported,
        scene.surfaces().len(),
        scene.surfaces()[0].dim(),
        draw,
    )
}

fn compare(
    name: &str,
    reported: &str,
    clusters: usize,
    dim: usize,
    draw: impl Fn(u64) -> hosc::Result<Labelled>,
) -> Result<()> {
    let mut draws = (0..DRAWS).map(draw).collect::<hosc::Result<Vec<_>>>()?;
    draws.dedup();
    let mut cells = vec![name.to_owned(), reported.to_owned()];
    for method in methods::all(clusters, dim) {
        let error = |points: ArrayView2<f64>, truth| {
            misclassification_rate(truth, method.fit(&points)?.labels())
        };
        let errors: Vec<f64> = draws
            .par_iter()
            .map(|(points, truth)| error(points.view(), truth))
            .collect::<hosc::Result<_>>()?;
        cells.push(format!(
            "{:.1}",
            100.0 * errors.iter().sum::<f64>() / errors.len() as f64
        ));
    }
    row(cells);
    Ok(())
}
