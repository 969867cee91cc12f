//! Fits that are told nothing.

use std::f64::consts::TAU;

use hosc::synthetic::{Scene, Surface};
use hosc::{Hosc, Outliers, Warning};

use crate::{blobs, close_circles, crossing_lines, draw, stacked, uniform, wrong};

fn lattice(count: usize) -> Vec<[f64; 2]> {
    (0..count).map(|k| [6.0 * (k % 8) as f64, 6.0 * (k / 8) as f64]).collect()
}

#[test]
fn one_shape_is_one_cluster() {
    let wave = Surface::new(1, |t: &[f64]| vec![t[0], 0.5 + 0.2 * (12.0 * t[0]).sin()]);
    for surface in [Surface::circle([0.5, 0.5], 0.4), Surface::sphere([0.5; 3], 0.4), wave] {
        let sample = draw(Scene::new([surface]).points(600).jitter(0.002), 0);
        assert_eq!(Hosc::builder().fit(&sample.points).unwrap().n_clusters(), 1);
    }
    assert_eq!(Hosc::builder().fit(&blobs(&[[0.0; 2]], 500).0).unwrap().n_clusters(), 1);
}

#[test]
fn close_and_crossing_curves_are_counted_and_measured() {
    for (scene, jitter) in [(close_circles(), 0.001), (crossing_lines(), 0.002)] {
        let sample = draw(scene, 4);
        let model = Hosc::builder().fit(&sample.points).unwrap();
        assert!(wrong(&sample.labels, &model) < 0.02);
        // The deviation of an even spread across a band of half-width τ.
        let deviation = jitter / 3f64.sqrt();
        for cluster in model.clusters().unwrap() {
            assert_eq!(cluster.dim, 1);
            assert!((0.6..1.5).contains(&(cluster.jitter / deviation)), "{cluster:?}");
        }
    }
}

#[test]
fn fifty_blobs_are_counted() {
    let (points, truth) = blobs(&lattice(50), 30);
    assert!(wrong(&truth, &Hosc::builder().fit(&points).unwrap()) < 0.001);
}

#[test]
fn blobs_whose_tails_overlap_are_counted() {
    let centres: Vec<[f64; 2]> = (0..6).map(|k| [2.3 * (k % 3) as f64, 2.3 * (k / 3) as f64]).collect();
    let (points, truth) = blobs(&centres, 300);
    assert!(wrong(&truth, &Hosc::builder().fit(&points).unwrap()) < 0.05);
}

#[test]
fn blobs_do_not_swallow_the_clutter_around_them() {
    let (clean, mut truth) = blobs(&[[3.0, 3.0], [12.0, 4.0], [7.0, 12.0]], 200);
    truth.resize(1000, None);
    let points = stacked(&clean, &(uniform(400, 2, 4) * 15.0));
    let model = Hosc::builder().outliers(Outliers::Auto).fit(&points).unwrap();
    assert_eq!(model.n_clusters(), 3);
    assert!(wrong(&truth, &model) < 0.15);
}

#[test]
fn a_curve_that_crosses_itself_is_one_cluster_and_dashes_are_several() {
    let eight = Surface::new(1, |t: &[f64]| vec![0.5 + 0.4 * (TAU * t[0]).sin(), 0.5 + 0.2 * (2.0 * TAU * t[0]).sin()]);
    let dashes = [0.0, 0.35, 0.7].map(|start| Surface::segment([start, 0.5], [start + 0.29, 0.5]));
    for scene in [Scene::new([eight]), Scene::new(dashes)] {
        let sample = draw(scene.points(600).jitter(0.001), 0);
        assert!(wrong(&sample.labels, &Hosc::builder().fit(&sample.points).unwrap()) < 0.01);
    }
}

#[test]
fn reaching_the_limit_is_reported() {
    let model = Hosc::builder().max_clusters(3).fit(&blobs(&lattice(6), 40).0).unwrap();
    assert_eq!(model.n_clusters(), 3);
    assert!(model.warnings().iter().any(|warning| matches!(warning, Warning::ClusterLimit { limit: 3, .. })));
}

#[test]
fn filaments_beside_a_wall_keep_their_own_dimension() {
    let wall = Surface::new(2, |t: &[f64]| vec![t[0], t[1], 0.5]);
    let filament = |y| Surface::segment([0.0, y, 0.54], [1.0, y, 0.54]);
    let sample = draw(Scene::new([wall, filament(0.45), filament(0.5)]).points(1200).jitter(0.002), 0);
    let model = Hosc::builder().fit(&sample.points).unwrap();
    assert!(wrong(&sample.labels, &model) < 0.01);
    let mut dims: Vec<usize> = model.clusters().unwrap().iter().map(|cluster| cluster.dim).collect();
    dims.sort_unstable();
    assert_eq!(dims, [1, 1, 2]);
}

#[test]
fn heavy_clutter_is_found_and_clean_data_is_left_alone() {
    let builder = Hosc::builder().outliers(Outliers::Auto);
    let sample = draw(close_circles().points(1600).outliers(0.75).margin(0.01), 0);
    let model = builder.fit(&sample.points).unwrap();
    assert_eq!((model.n_clusters(), model.dim().unwrap()), (2, 1));
    assert!(wrong(&sample.labels, &model) < 0.03);
    for clean in [draw(close_circles(), 1).points, blobs(&lattice(3), 200).0] {
        let model = builder.fit(&clean).unwrap();
        assert!(100 * model.labels().iter().filter(|label| label.is_none()).count() < clean.nrows());
    }
}

#[test]
fn a_wall_and_a_sparse_surface_are_not_taken_for_clutter() {
    let builder = Hosc::builder().outliers(Outliers::Auto);
    let wall = Surface::new(2, |t: &[f64]| vec![t[0], t[1], 0.5]);
    let filament = |y| Surface::segment([0.0, y, 0.54], [1.0, y, 0.54]);
    let flat_box = draw(Scene::new([wall, filament(0.45), filament(0.5)]).points(1200).jitter(0.002), 0).points;
    let circle =
        |radius, points| draw(Scene::new([Surface::circle([0.5, 0.5], radius)]).points(points).jitter(0.001), 0).points;
    for clean in [flat_box, stacked(&circle(0.4, 1500), &circle(0.37, 150))] {
        let model = builder.fit(&clean).unwrap();
        assert!(100 * model.labels().iter().filter(|label| label.is_none()).count() < clean.nrows());
    }
}

#[test]
fn uniform_noise_is_one_cluster_with_a_warning() {
    for columns in [2, 3] {
        for builder in [Hosc::builder(), Hosc::builder().outliers(Outliers::Auto)] {
            let model = builder.fit(&uniform(800, columns, 0)).unwrap();
            assert!(model.labels().iter().all(|label| *label == Some(0)));
            assert_eq!(model.warnings(), [Warning::NoSurfaces]);
        }
    }
}
