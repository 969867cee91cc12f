//! Shapes whose true labels are known.

use std::f64::consts::TAU;

use hosc::ndarray::Array2;
use hosc::synthetic::{Scene, Surface};
use hosc::{Hosc, Method, Outliers, metrics};

use crate::{blobs, close_circles, crossing_lines, draw, stacked, uniform, wrong};

fn close_spheres(points: usize, gap: f64) -> Scene {
    Scene::new([0.45, 0.45 - gap].map(|radius| Surface::sphere([0.5; 3], radius))).points(points).jitter(0.03 * gap)
}

#[test]
fn close_and_crossing_curves_are_separated_where_pairs_fail() {
    for (scene, allowed) in [(close_circles(), 0.0), (crossing_lines(), 0.02)] {
        for seed in 0..3 {
            let sample = draw(scene.clone(), seed);
            let model = Hosc::builder().clusters(2).dim(1).fit(&sample.points).unwrap();
            assert!(wrong(&sample.labels, &model) <= allowed, "seed {seed}");
        }
        let sample = draw(scene, 0);
        let pairwise = Hosc::builder().clusters(2).method(Method::LocalScaling).neighbors(15);
        assert!(wrong(&sample.labels, &pairwise.fit(&sample.points).unwrap()) > 0.2);
    }
}

#[test]
fn the_basic_call_finds_two_close_spheres() {
    let sample = draw(close_spheres(2000, 0.04), 0);
    let model = Hosc::builder().dim(2).order(4).fit(&sample.points).unwrap();
    assert_eq!(model.n_clusters(), 2);
    assert!(wrong(&sample.labels, &model) < 0.01);
}

#[test]
fn a_sparse_surface_is_found_beside_one_ten_times_as_dense() {
    let sphere = |radius, points| draw(Scene::new([Surface::sphere([0.5; 3], radius)]).points(points).jitter(0.002), 0);
    let points = stacked(&sphere(0.45, 2000).points, &sphere(0.38, 200).points);
    let truth: Vec<_> = (0..2200).map(|point| Some(point / 2000)).collect();
    for builder in [Hosc::builder().clusters(2), Hosc::builder()] {
        assert!(wrong(&truth, &builder.fit(&points).unwrap()) < 0.01);
    }
}

#[test]
fn evenly_spaced_close_circles_are_separated() {
    let points = Array2::from_shape_fn((200, 2), |(point, column)| {
        let (sin, cos) = (TAU * (point as f64 + 0.37 * (point / 100) as f64) / 100.0).sin_cos();
        [0.43, 0.45][point / 100] * [cos, sin][column]
    });
    let truth: Vec<_> = (0..200).map(|point| Some(point / 100)).collect();
    assert_eq!(wrong(&truth, &Hosc::builder().clusters(2).fit(&points).unwrap()), 0.0);
}

#[test]
fn long_curves_closer_than_their_points_are_separated() {
    for (points, seeds) in [(12_000, 3), (100_000, 2)] {
        let gap = 0.7 * TAU * 0.45 / (points / 2) as f64;
        let scene = Scene::new([0.45, 0.45 - gap].map(|radius| Surface::circle([0.5; 2], radius))).points(points);
        for seed in 0..seeds {
            let sample = draw(scene.clone().jitter(0.02 * gap), seed);
            let model = Hosc::builder().clusters(2).fit(&sample.points).unwrap();
            assert!(wrong(&sample.labels, &model) < 0.01, "{points} points, seed {seed}");
        }
    }
}

#[test]
fn dense_noisy_curves_are_not_cut_across() {
    let wave = |lift: f64| Surface::new(1, move |t: &[f64]| vec![t[0], lift + 0.1 * (2.0 * TAU * t[0]).sin()]);
    for seed in 0..3 {
        let sample = draw(Scene::new([0.5, 0.524, 0.548].map(wave)).points(1800).jitter(0.0008), seed);
        assert!(wrong(&sample.labels, &Hosc::builder().clusters(3).fit(&sample.points).unwrap()) < 0.01);
    }
}

#[test]
fn noise_in_many_columns_is_projected_away() {
    let sample = draw(close_circles(), 0);
    let turned = sample.points.dot(&(uniform(2, 60, 1) - 0.5)) + uniform(400, 60, 2) * 0.005;
    let model = Hosc::builder().clusters(2).fit(&turned).unwrap();
    assert!(wrong(&sample.labels, &model) < 0.01);
}

#[test]
fn blobs_are_separated() {
    let (points, truth) = blobs(&[[0.0, 0.0], [3.5, 0.0], [0.0, 3.5], [3.5, 3.5]], 100);
    assert!(wrong(&truth, &Hosc::builder().clusters(4).fit(&points).unwrap()) < 0.01);
}

#[test]
fn a_known_fraction_of_outliers_is_flagged() {
    let sample = draw(close_circles().points(600).outliers(1.0 / 3.0).margin(0.01), 0);
    let model = Hosc::builder().clusters(2).dim(1).outliers(Outliers::Fraction(1.0 / 3.0)).fit(&sample.points).unwrap();
    assert_eq!(model.labels().iter().filter(|label| label.is_none()).count(), 200);
    assert!(metrics::outlier_recall(&sample.labels, model.labels()).unwrap() > 0.97);
}

#[test]
fn a_large_set_with_fine_structure_gets_one_graph_of_all_points() {
    let sample = draw(close_spheres(40_000, 0.008), 0);
    let model = Hosc::builder().clusters(2).dim(2).fit(&sample.points).unwrap();
    assert_eq!(model.settings().sampled_points, None);
    assert!(wrong(&sample.labels, &model) < 0.001);
}

#[test]
fn a_large_set_with_a_noisy_crossing_is_solved_on_a_sample() {
    let sample = draw(crossing_lines().points(30_000), 0);
    let model = Hosc::builder().clusters(2).dim(1).fit(&sample.points).unwrap();
    assert!(model.settings().sampled_points.is_some());
    assert!(wrong(&sample.labels, &model) < 0.01);
    assert_eq!(model.degrees().unwrap().len(), 30_000);
    assert_eq!(model.recut(3).unwrap().n_clusters(), 3);
}
