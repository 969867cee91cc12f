//! Each thing is found at its own scale, however many points there are.

use hosc::ndarray::{Array2, array};
use hosc::{Hosc, Outliers};

use crate::resolution::turned;
use crate::{stacked, uniform, wrong};

/// The labels of groups of rows that follow each other.
fn in_groups(sizes: &[usize]) -> Vec<Option<usize>> {
    sizes.iter().enumerate().flat_map(|(label, &size)| vec![Some(label); size]).collect()
}

/// A floor and a wall, each in so many rows of a scan. Along a row the points are five times as close.
fn corner_in_rows(rows: usize, seed: u64) -> Array2<f64> {
    let (along, noise) = (5 * rows, uniform(10 * rows * rows, 3, seed) * (0.01 / rows as f64));
    let place = |(point, column): (usize, usize)| {
        let (row, x) = (point / along, (point % along) as f64 / along as f64);
        let out = ((row % rows) as f64 + 0.5) / rows as f64;
        (if row < rows { [x, out, 0.0] } else { [x, 0.0, out] })[column]
    };
    turned(&(Array2::from_shape_fn(noise.dim(), place) + noise), 0.4)
}

/// Noisy ground of 20,000 points, and three wires of 800 far above it.
fn corridor(seed: u64) -> Array2<f64> {
    let mut wires = uniform(2400, 3, seed + 9) * array![300.0, 0.1, 0.1];
    for (row, mut point) in wires.rows_mut().into_iter().enumerate() {
        point[2] += 10.0 + 2.0 * (row / 800) as f64 + (point[0] - 150.0).powi(2) / 2800.0;
    }
    stacked(&(uniform(20_000, 3, seed) * array![300.0, 30.0, 0.15]), &wires)
}

#[test]
fn the_rows_of_a_scan_are_no_clusters_at_any_size() {
    for rows in [16, 28, 29, 60] {
        let model = Hosc::builder().fit(&corner_in_rows(rows, 0)).unwrap();
        assert!(wrong(&in_groups(&[5 * rows * rows; 2]), &model) < 0.02, "{rows} rows");
    }
}

#[test]
fn wires_keep_their_detail_above_ground_that_is_searched_in_cells() {
    for seed in 0..3 {
        let model = Hosc::builder().seed(seed).fit(&corridor(seed)).unwrap();
        assert_eq!(wrong(&in_groups(&[20_000, 800, 800, 800]), &model), 0.0, "seed {seed}");
        let clusters = model.clusters().unwrap();
        assert!(clusters[1..].iter().all(|wire| wire.resolution.is_none()));
        assert_eq!(clusters[0].resolution, model.settings().resolution);
        // A square of this side holds ten points of the ground.
        approx::assert_relative_eq!(clusters[0].resolution.unwrap(), 4.5f64.sqrt(), max_relative = 0.15);
    }
}

#[test]
fn each_clusters_resolution_is_saved_and_goes_with_its_points_in_a_recut() {
    let (model, mut file) = (Hosc::builder().fit(&corridor(0)).unwrap(), Vec::new());
    model.save(&mut file).unwrap();
    let resolutions = |model: &Hosc| Vec::from_iter(model.clusters().unwrap().iter().map(|cluster| cluster.resolution));
    let loaded = Hosc::load(&file[..]).unwrap();
    assert_eq!(resolutions(&loaded), resolutions(&model));
    assert_eq!(resolutions(&loaded.recut(2).unwrap()), [model.settings().resolution, None]);
}

#[test]
fn a_crown_is_not_cut_into_the_planes_of_the_scanners_lines() {
    for seed in 0..3 {
        let mut points = uniform(12_000, 3, seed) * array![30.0, 30.0, 0.05];
        for (row, mut point) in points.rows_mut().into_iter().enumerate() {
            if row >= 10_000 {
                (point[0], point[1], point[2]) = (10.0 + point[0] / 3.0, 10.0 + point[1] / 3.0, 6.0 + 200.0 * point[2]);
            }
            point[0] = (point[0] / 0.5).round() * 0.5;
        }
        let points = turned(&(points + uniform(12_000, 3, seed + 5) * 0.005), 0.3);
        assert!(wrong(&in_groups(&[10_000, 2000]), &Hosc::builder().fit(&points).unwrap()) < 0.01, "seed {seed}");
    }
}

#[test]
fn the_ground_of_a_forest_stays_though_most_points_are_crowns() {
    let mut points = uniform(24_000, 3, 0) * array![200.0, 200.0, 1.0];
    let is_crown = |row: usize| row >= 9000;
    (0..24_000).for_each(|row| {
        points[[row, 2]] = if is_crown(row) { 3.0 + 35.0 * points[[row, 2]] } else { 0.2 * points[[row, 2]] }
    });
    let model = Hosc::builder().dim(2).outliers(Outliers::Auto).resolution(6.0).fit(&points).unwrap();
    let truth = Vec::from_iter((0..24_000).map(|row| (!is_crown(row)).then_some(0)));
    assert!(wrong(&truth, &model) < 0.05);
}

#[test]
fn twin_wires_seven_deviations_apart_are_two() {
    for (seed, size) in [(0, 700), (1, 1500), (2, 2200)] {
        // A sum of three uniform numbers has a deviation of a half.
        let noise = (0..3).map(|term| uniform(2 * size, 3, 10 * seed + term)).reduce(|a, b| a + b).unwrap();
        let mut points = uniform(2 * size, 3, seed + 50) * array![300.0, 0.0, 0.0] + noise * (0.8 / 7.0);
        points.column_mut(1).iter_mut().skip(size).for_each(|y| *y += 0.4);
        assert!(wrong(&in_groups(&[size; 2]), &Hosc::builder().fit(&points).unwrap()) < 0.01, "{size} points");
    }
}

#[test]
fn clutter_just_off_a_surface_is_flagged_though_it_lies_in_its_cells() {
    let ground = uniform(40_000, 3, 0) * array![60.0, 60.0, 0.15];
    let points = stacked(&ground, &(uniform(200, 3, 1) * array![60.0, 60.0, 0.3] + array![0.0, 0.0, 0.4]));
    let model = Hosc::builder().outliers(Outliers::Auto).fit(&points).unwrap();
    assert!(model.settings().resolution.is_some_and(|width| width > 0.7));
    let (ground, clutter) = model.labels().split_at(40_000);
    assert!(ground.iter().flatten().count() > 39_900 && clutter.iter().flatten().count() < 10);
}
