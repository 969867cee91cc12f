//! What scanners and rounding do to points, and the warnings that name a way out.

use std::f64::consts::TAU;

use hosc::ndarray::{Array2, array};
use hosc::{Hosc, Outliers, Warning};

use crate::{blobs, close_circles, draw, stacked, uniform, wrong};

/// Two faces of 600 points, which meet at twice the angle of their `slope`.
fn gable(slope: f64) -> (Array2<f64>, Vec<Option<usize>>) {
    let ground = uniform(1200, 3, 0) - 0.5;
    let height = |i: usize| -slope * ground[[i, 0]].abs() + 0.004 * ground[[i, 2]];
    let points = Array2::from_shape_fn((1200, 3), |(i, j)| if j < 2 { ground[[i, j]] } else { height(i) });
    (points, ground.column(0).iter().map(|&x| Some(usize::from(x > 0.0))).collect())
}

#[test]
fn the_crease_angle_decides_between_faces_and_buildings() {
    let (points, truth) = gable(0.4);
    for builder in [Hosc::builder(), Hosc::builder().crease_angle(25.0)] {
        assert!(wrong(&truth, &builder.fit(&points).unwrap()) < 0.02);
    }
    for angle in [65.0, 90.0] {
        assert_eq!(Hosc::builder().crease_angle(angle).fit(&points).unwrap().n_clusters(), 1);
    }
    let (shallow, truth) = gable(0.08);
    assert!(wrong(&truth, &Hosc::builder().crease_angle(3.0).fit(&shallow).unwrap()) < 0.05);
}

#[test]
fn rounded_values_are_no_stack_of_surfaces() {
    let (points, truth) = blobs(&[[0.0, 0.0], [5.0, 0.0], [2.0, 5.0]], 300);
    let rounded = |x: f64| (2.0 * x).round() / 2.0;
    let one_column =
        Array2::from_shape_fn(points.dim(), |(i, j)| if j == 0 { points[[i, 0]] } else { rounded(points[[i, 1]]) });
    for points in [points.mapv(rounded), points.mapv(rounded) * 0.3048 + 17.1, one_column] {
        assert!(wrong(&truth, &Hosc::builder().fit(&points).unwrap()) < 0.01);
    }
}

#[test]
fn evenly_spaced_lines_stay_apart() {
    let along = uniform(800, 1, 0);
    let points = Array2::from_shape_fn((800, 2), |(i, j)| [10.0 * along[[i, 0]], (i / 100) as f64][j]);
    let truth: Vec<_> = (0..800).map(|row| Some(row / 100)).collect();
    assert_eq!(wrong(&truth, &Hosc::builder().fit(&points).unwrap()), 0.0);
}

#[test]
fn the_rings_of_a_scan_make_one_floor() {
    let noise = (uniform(2400, 3, 0) - 0.5) * 0.01;
    let place = |(i, j): (usize, usize)| {
        let ((sin, cos), range) = ((TAU * i as f64 / 400.0).sin_cos(), 4.0 * 1.3f64.powi(i as i32 / 400));
        [range * cos, range * sin, 0.0][j]
    };
    assert_eq!(Hosc::builder().dim(2).fit(&(Array2::from_shape_fn((2400, 3), place) + noise)).unwrap().n_clusters(), 1);
}

/// Two lines of length 2 that cross, with bell-shaped noise, and a fifth as many points of clutter.
fn thick_cross_in_clutter(points: usize, noise: f64) -> (Array2<f64>, Vec<Option<usize>>) {
    let (along, across) = (2.0 * uniform(points, 1, 0) - 1.0, blobs(&[[0.0, 0.0]], points).0);
    let across = across * noise / 0.5;
    let cross = Array2::from_shape_fn((points, 2), |(i, j)| if i % 2 == j { along[[i, 0]] } else { across[[i, j]] });
    let truth = (0..points + points / 5).map(|row| (row < points).then_some(row % 2)).collect();
    (stacked(&cross, &(2.0 * uniform(points / 5, 2, 1) - 1.0)), truth)
}

#[test]
fn a_thick_cross_in_clutter_is_found_at_any_size() {
    for size in [1000, 2500, 5000, 20_000] {
        let (points, truth) = thick_cross_in_clutter(size, 0.04);
        let model = Hosc::builder().dim(1).outliers(Outliers::Auto).fit(&points).unwrap();
        assert!(wrong(&truth, &model) < 0.1, "{size} points");
    }
}

#[test]
fn curves_too_thick_for_charts_are_not_taken_for_clutter() {
    let (points, _) = thick_cross_in_clutter(5000, 0.08);
    let model = Hosc::builder().dim(1).outliers(Outliers::Auto).fit(&points).unwrap();
    assert!(model.labels()[..5000].iter().filter(|label| label.is_none()).count() < 250);
}

#[test]
fn invalid_pixels_at_the_origin_are_outliers() {
    let (points, mut truth) = gable(0.4);
    truth.resize(1500, None);
    let points = stacked(&(points + array![0.0, 0.0, 2.0]), &Array2::zeros((300, 3)));
    assert!(wrong(&truth, &Hosc::builder().outliers(Outliers::Auto).fit(&points).unwrap()) < 0.02);
}

#[test]
fn clutter_and_unequal_columns_are_warned_of() {
    let warnings = |points: &Array2<f64>| Hosc::builder().fit(points).unwrap().warnings().to_vec();
    let cluttered = warnings(&draw(close_circles().points(800).outliers(0.4), 0).points);
    assert!(cluttered.iter().any(|warning| matches!(warning, Warning::Clutter { .. })), "{cluttered:?}");
    let stretched = warnings(&(blobs(&[[0.0, 0.0], [0.0, 3.0]], 100).0 * array![3000.0, 1.0]));
    assert!(stretched.iter().any(|warning| matches!(warning, Warning::UnequalColumns { .. })), "{stretched:?}");
    assert_eq!(warnings(&draw(close_circles(), 0).points), []);
}
