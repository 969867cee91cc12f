//! Clutter may fill any region, and makes no clusters.

use hosc::ndarray::{Array2, Axis, array};
use hosc::synthetic::{Scene, Surface};
use hosc::{Hosc, Outliers};

use crate::{blobs, draw, stacked, uniform, wrong};

const CLUTTER: usize = 400;

fn circles(seed: u64) -> (Array2<f64>, Vec<Option<usize>>) {
    let sample =
        draw(Scene::new([0.4, 0.2].map(|radius| Surface::circle([0.5, 0.5], radius))).points(700).jitter(0.002), seed);
    (sample.points, sample.labels)
}

/// Clutter with the coordinates that `place` makes of two even numbers from 0 to 1.
fn clutter(seed: u64, place: impl Fn(f64, f64) -> [f64; 2]) -> Array2<f64> {
    let even = uniform(CLUTTER, 2, 100 + seed);
    Array2::from_shape_fn((CLUTTER, 2), |(row, axis)| place(even[[row, 0]], even[[row, 1]])[axis])
}

/// Fits the clusters in the clutter, all turned by `angle`, and gives the model with its error.
fn fitted((points, mut truth): (Array2<f64>, Vec<Option<usize>>), clutter: &Array2<f64>, angle: f64) -> (Hosc, f64) {
    let (sin, cos) = angle.sin_cos();
    let turned = stacked(&points, clutter).dot(&array![[cos, sin], [-sin, cos]]);
    truth.resize(turned.nrows(), None);
    let model = Hosc::builder().outliers(Outliers::Auto).fit(&turned).unwrap();
    let error = wrong(&truth, &model);
    (model, error)
}

#[test]
fn curves_stand_out_from_clutter_of_any_shape() {
    let polar =
        |radius: f64, turn: f64| [f64::cos, f64::sin].map(|axis| 0.5 + radius * axis(std::f64::consts::TAU * turn));
    for seed in 0..2 {
        let regions = [
            ("square", clutter(seed, |x, y| [x, y])),
            ("half", clutter(seed, |x, y| [0.5 * x, y])),
            ("slope", clutter(seed, |x, y| [x.powf(0.4), y])),
            ("heap", clutter(seed, |x, y| polar(0.6 * x.powf(0.8), y))),
            ("band", clutter(seed, |x, y| polar(0.33 + 0.14 * x, y))),
        ];
        for (name, clutter) in regions {
            let (model, error) = fitted(circles(seed), &clutter, 0.7 + seed as f64);
            assert!(model.n_clusters() == 2 && error < 0.08, "{name} {seed}: {error} {model:?}");
        }
    }
}

#[test]
fn blobs_stand_out_from_turned_clutter_and_lose_little_without_it() {
    let three = || blobs(&[[4.0, 4.0], [11.0, 6.0], [6.0, 12.0]], 250);
    for seed in 0..2 {
        let (model, error) = fitted(three(), &clutter(seed, |x, y| [16.0 * x, 16.0 * y]), 0.7 + seed as f64);
        assert!(model.n_clusters() == 3 && error < 0.08, "{error} {model:?}");
    }
    let (model, error) = fitted(three(), &Array2::zeros((0, 2)), 0.7);
    assert!(model.n_clusters() == 3 && error < 0.03, "{error} {model:?}");
}

#[test]
fn a_broad_sheet_is_searched_with_its_clutter() {
    for seed in 0..6 {
        let mut points = uniform(9000, 3, seed);
        for mut row in points.rows_mut().into_iter().take(6000) {
            row[2] = 0.5 + 0.1 * (6.0 * row[0]).sin() + 0.02 * row[2];
        }
        let model = Hosc::builder().outliers(Outliers::Auto).fit(&points).unwrap();
        let flagged = |rows: &[Option<usize>]| rows.iter().filter(|label| label.is_none()).count();
        let (sheet, clutter) = model.labels().split_at(6000);
        // A fiftieth of the clutter lies within the sheet, and up to twice as much beside it may pass for it.
        assert!(flagged(sheet) < 20 && flagged(clutter) > 2820, "{seed}: {} {}", flagged(sheet), flagged(clutter));
    }
}

#[test]
fn a_saved_model_keeps_its_uneven_clutter() {
    let (model, _) = fitted(circles(0), &clutter(0, |x, y| [0.3 * x, y]), 0.0);
    let mut file = Vec::new();
    model.save(&mut file).unwrap();
    let (loaded, new) = (Hosc::load(&file[..]).unwrap(), uniform(3000, 2, 7));
    assert_eq!(loaded.predict(&new).unwrap(), model.predict(&new).unwrap());
    assert_eq!(loaded.confidence().unwrap(), model.confidence().unwrap());

    // A point on the outer circle is more likely to be clutter where there is some.
    let (points, confidence) = (circles(0).0, model.confidence().unwrap());
    let doubt = |is_there: fn(f64) -> bool| -> f64 {
        let rows = points.index_axis(Axis(1), 0).into_iter().zip(confidence).filter(|(x, _)| is_there(**x));
        let doubts: Vec<f64> = rows.map(|(_, confidence)| 1.0 - confidence).collect();
        doubts.iter().sum::<f64>() / doubts.len() as f64
    };
    assert!(doubt(|x| x < 0.2) > 1.5 * doubt(|x| x > 0.8));
}

#[test]
fn any_fraction_is_flagged_in_full() {
    let points = circles(0).0;
    for share in [0.5, 0.9, 0.99] {
        for builder in [Hosc::builder(), Hosc::builder().clusters(5)] {
            let model = builder.outliers(Outliers::Fraction(share)).fit(&points).unwrap();
            let flagged = model.labels().iter().filter(|label| label.is_none()).count();
            assert_eq!(flagged, (share * 700.0).round() as usize);
        }
    }
}
