//! Many columns: flats of many dimensions, classes without gaps, and rows of any length.

use hosc::ndarray::{Array2, Axis, concatenate};
use hosc::{Hosc, Method};

use crate::{uniform, wrong};

fn bell(rows: usize, columns: usize, seed: u64) -> Array2<f64> {
    (0..4)
        .map(|term| uniform(rows, columns, 4 * seed + term) - 0.5)
        .fold(Array2::zeros((rows, columns)), |sum, term| sum + term)
}

fn classes(count: usize, make: impl Fn(u64) -> Array2<f64>) -> (Array2<f64>, Vec<Option<usize>>) {
    let parts: Vec<Array2<f64>> = (0..count as u64).map(make).collect();
    let points = concatenate(Axis(0), &parts.iter().map(|part| part.view()).collect::<Vec<_>>()).unwrap();
    let truth = (0..points.nrows()).map(|row| Some(row / parts[0].nrows())).collect();
    (points, truth)
}

#[test]
fn flats_of_twenty_dimensions_are_found_by_self_expression() {
    let (points, truth) = classes(3, |k| bell(120, 20, k).dot(&(bell(20, 150, 50) + bell(20, 150, 10 + k) * 0.5)));
    let points = points + bell(360, 150, 99) * 0.01;
    for method in [Method::Auto, Method::SelfExpression] {
        let builder = Hosc::builder().method(method).clusters(3);
        let model = builder.fit(&points).unwrap();
        assert!(wrong(&truth, &model) < 0.03, "{builder:?}");
        assert_eq!(model.settings().method, Method::SelfExpression);
    }
}

#[test]
fn the_equal_variances_of_many_classes_are_not_taken_for_noise() {
    let corner = |k: u64| Array2::from_shape_fn((1, 40), |(_, j)| if j as u64 == k { 12.0 } else { 0.0 });
    let (points, truth) = classes(12, |k| bell(50, 40, k) + corner(k));
    assert_eq!(wrong(&truth, &Hosc::builder().fit(&points).unwrap()), 0.0);
}

#[test]
fn far_classes_of_fewer_rows_than_columns_are_found_when_told_their_number() {
    for seed in 0..12 {
        let (points, truth) = classes(2, |k| bell(20, 32, 2 * seed + k) + 6.0 * bell(1, 32, 50 + 2 * seed + k));
        assert_eq!(wrong(&truth, &Hosc::builder().clusters(2).fit(&points).unwrap()), 0.0, "seed {seed}");
    }
}

#[test]
fn rows_that_differ_mostly_in_length_need_no_preparation() {
    let (points, truth) = classes(4, |k| bell(100, 60, k) * 0.25 + bell(1, 60, 10 + k) * 0.5 + 1.0);
    let lengths = (uniform(400, 1, 7) * 4.0).exp();
    assert!(wrong(&truth, &Hosc::builder().clusters(4).fit(&(points * lengths)).unwrap()) < 0.03);
}

#[test]
fn one_blob_one_cube_and_one_smooth_surface_stay_whole() {
    let surface = (uniform(1000, 2, 0).dot(&bell(2, 20, 0)) * 3.0).sin();
    for (case, points) in [bell(1000, 50, 0), uniform(1000, 8, 0), surface].iter().enumerate() {
        assert_eq!(Hosc::builder().fit(points).unwrap().n_clusters(), 1, "case {case}");
    }
}
