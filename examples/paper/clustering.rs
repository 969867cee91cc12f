//! Two lines (sections 1.3.2 and 2), the shapes of section 3.1, and crossing curves (section 2.3).

use std::f64::consts::PI;

use hosc::metrics::misclassification_rate;
use hosc::ndarray::{Array2, ArrayView2};
use hosc::synthetic::{Scene, Shape};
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
    let reported = "SC fails, HOSC right";
    let three = |_| Ok(even_circles(&[0.35, 0.4, 0.45], 50));
    compare("three circles, 150 evenly spaced points", reported, 3, 1, three)?;
    let near = |seed| Ok(turned_circles(&[(0.29, 40), (0.37, 50), (0.45, 60)], seed));
    compare("three circles further apart, 150 evenly spaced points", reported, 3, 1, near)?;
    let two = |_| Ok(even_circles(&[0.43, 0.45], 100));
    compare("two circles, 200 evenly spaced points", "not run", 2, 1, two)?;
    let moons = |_| {
        Ok(even(2, 50, |moon, t| {
            let (side, (sin, cos)) = ([1.0, -1.0][moon], (PI * t).sin_cos());
            [side * (0.3 * cos - 0.15), side * (0.3 * sin - 0.14)]
        }))
    };
    compare("two moons, 100 evenly spaced points", "HOSC right", 2, 1, moons)?;
    for (gap, axes) in [(0.04, [0.41, 0.38, 0.35]), (0.06, [0.39, 0.36, 0.33])] {
        let name = format!("an ellipsoid {gap} inside a sphere, 1000 evenly spaced points");
        compare(&name, "HOSC right", 2, 2, |_| Ok(even_ellipsoids(&[[0.45; 3], axes], 500)))?;
    }
    for (shape, points, reported) in [
        (Shape::Circles, 900, reported),
        (Shape::Moons, 300, "HOSC right"),
        (Shape::SphereEllipsoid, 1000, "HOSC right"),
        (Shape::Lines, 300, "not run"),
    ] {
        compare_on(&format!("`{shape}`, {points} random points"), reported, shape.scene().points(points))?;
    }
    Ok(())
}

pub fn crossing() -> Result<()> {
    start("perpendicular curves");
    let reported = "SC fails, HOSC right";
    let arcs = |_| {
        Ok(even(2, 100, |arc, t| {
            let (along, across) = (t - 0.505, 0.3 * (t - 0.505).powi(2));
            [[along, across], [across, along]][arc]
        }))
    };
    compare("two parabolas, 200 evenly spaced points", reported, 2, 1, arcs)?;
    for shape in [Shape::CrossingLines, Shape::CrossingCircles] {
        compare_on(&format!("`{shape}`, 400 random points"), reported, shape.scene().points(400))?;
    }
    Ok(())
}

/// Concentric circles, turned against each other so that their points do not line up.
pub fn even_circles(radii: &[f64], each: usize) -> Labelled {
    even(radii.len(), each, |circle, t| {
        let (sin, cos) = (2.0 * PI * (t + 0.37 * circle as f64 / each as f64)).sin_cos();
        [0.5 + radii[circle] * cos, 0.5 + radii[circle] * sin]
    })
}

/// Concentric circles, each with its radius and its number of points, and turned at random.
fn turned_circles(circles: &[(f64, usize)], seed: u64) -> Labelled {
    let mut generator = Xoshiro256PlusPlus::seed_from_u64(seed);
    let (mut points, mut labels) = (Vec::new(), Vec::new());
    for (circle, &(radius, count)) in circles.iter().enumerate() {
        let start: f64 = generator.random();
        for step in 0..count {
            let (sin, cos) = (2.0 * PI * (step as f64 + start) / count as f64).sin_cos();
            points.push([radius * cos, radius * sin]);
            labels.push(Some(circle));
        }
    }
    (points.into(), labels)
}

/// Concentric ellipsoids with these semi-axes. Their points follow a spiral that turns by the golden angle.
fn even_ellipsoids(axes: &[[f64; 3]], each: usize) -> Labelled {
    let coordinate = |(point, column): (usize, usize)| {
        let height = 1.0 - (2 * (point % each) + 1) as f64 / each as f64;
        let (sin, cos) = (PI * (3.0 - 5f64.sqrt()) * point as f64).sin_cos();
        let radius = (1.0 - height * height).sqrt();
        axes[point / each][column] * [radius * cos, radius * sin, height][column]
    };
    let points = Array2::from_shape_fn((axes.len() * each, 3), coordinate);
    (points, (0..axes.len() * each).map(|point| Some(point / each)).collect())
}

/// Points at even steps of the parameter of each of some plane curves.
fn even(curves: usize, each: usize, curve: impl Fn(usize, f64) -> [f64; 2]) -> Labelled {
    let coordinate = |(point, column): (usize, usize)| curve(point / each, (point % each) as f64 / each as f64)[column];
    let points = Array2::from_shape_fn((curves * each, 2), coordinate);
    (points, (0..curves * each).map(|point| Some(point / each)).collect())
}

fn start(subject: &str) {
    println!("Percent of points mislabelled: the mean of {DRAWS} draws.\n");
    header(&[&[subject, "the paper"], &methods::NAMES[..]].concat());
}

fn compare_on(name: &str, reported: &str, scene: Scene) -> Result<()> {
    let draw = |seed| scene.clone().seed(seed).sample().map(|sample| (sample.points, sample.labels));
    compare(name, reported, scene.surfaces().len(), scene.surfaces()[0].dim(), draw)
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
        let error = |points: ArrayView2<f64>, truth| misclassification_rate(truth, method.fit(&points)?.labels());
        let errors: Vec<f64> =
            draws.par_iter().map(|(points, truth)| error(points.view(), truth)).collect::<hosc::Result<_>>()?;
        cells.push(format!("{:.1}", 100.0 * errors.iter().sum::<f64>() / errors.len() as f64));
    }
    row(cells);
    Ok(())
}
