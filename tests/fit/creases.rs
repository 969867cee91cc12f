//! Flat faces that meet at a shallow angle, and smooth surfaces that resemble them.

use hosc::Hosc;
use hosc::ndarray::Array2;

use crate::{uniform, wrong};

/// Points over the square from −1 to 1, with bell-shaped noise of this deviation in their height.
fn terrain(points: usize, noise: f64, seed: u64, height: impl Fn(f64, f64) -> f64) -> Array2<f64> {
    let (ground, terms) = (uniform(points, 2, seed) * 2.0 - 1.0, uniform(points, 12, seed + 100));
    Array2::from_shape_fn((points, 3), |(i, j)| {
        let (x, y) = (ground[[i, 0]], ground[[i, 1]]);
        [x, y, height(x, y) + noise * (terms.row(i).sum() - 6.0)][j]
    })
}

fn pyramid(points: usize, noise: f64, seed: u64) -> (Array2<f64>, Vec<Option<usize>>) {
    let roof = terrain(points, noise, seed, |x, y| -0.4 * x.abs().max(y.abs()));
    let face = |x: f64, y: f64| usize::from(x > y) + 2 * usize::from(x > -y);
    let truth = roof.rows().into_iter().map(|row| Some(face(row[0], row[1]))).collect();
    (roof, truth)
}

#[test]
fn the_faces_of_a_shallow_roof_are_counted() {
    for seed in 0..4 {
        let (roof, truth) = pyramid(1200, 0.005, seed);
        let model = Hosc::builder().fit(&roof).unwrap();
        let (faces, error) = (model.n_clusters(), wrong(&truth, &model));
        assert!(faces == 4 && error < 0.06, "seed {seed}: {faces} faces, {error} wrong");
    }
}

#[test]
fn the_faces_of_a_large_roof_are_counted() {
    let (roof, truth) = pyramid(12_000, 0.01, 1);
    assert!(wrong(&truth, &Hosc::builder().fit(&roof).unwrap()) < 0.1);
}

#[test]
fn a_noisy_roof_is_parted_at_its_creases_when_the_count_is_given() {
    for seed in 0..4 {
        let (roof, truth) = pyramid(1200, 0.03, seed);
        // Along each crease, noise hides which face a point is on.
        let error = wrong(&truth, &Hosc::builder().clusters(4).dim(2).fit(&roof).unwrap());
        assert!(error < 0.15, "seed {seed}: {error}");
    }
}

#[test]
fn a_hipped_roof_of_a_few_degrees_keeps_its_four_faces() {
    for (seed, degrees) in (0..).zip([4.0f64, 5.0, 7.0]) {
        let from_eaves = |x: f64, y: f64| [0.6 * (1.0 - y), 0.6 * (1.0 + y), 1.0 - x, 1.0 + x];
        let height = |x: f64, y: f64| degrees.to_radians().tan() * from_eaves(x, y).into_iter().fold(1.0, f64::min);
        let roof = terrain(8000, 0.001, seed, height);
        let face = |x: f64, y: f64| (0..4).min_by(|&a, &b| from_eaves(x, y)[a].total_cmp(&from_eaves(x, y)[b]));
        let truth: Vec<Option<usize>> = roof.rows().into_iter().map(|row| face(row[0], row[1])).collect();
        let error = wrong(&truth, &Hosc::builder().fit(&roof).unwrap());
        assert!(error < 0.06, "{degrees} degrees: {error}");
    }
}

#[test]
fn faces_keep_to_the_limit_on_clusters() {
    let model = Hosc::builder().max_clusters(3).fit(&pyramid(600, 0.01, 3).0).unwrap();
    assert_eq!(model.n_clusters(), 3);
}

#[test]
fn gently_curved_surfaces_stay_whole() {
    let heights: [fn(f64, f64) -> f64; 4] =
        [|_, _| 0.0, |x, _| 0.2 * x * x, |x, _| 0.1 * (3.0 * x).cos(), |x, y| 0.3 * (-5.0 * (x * x + y * y)).exp()];
    for (seed, height) in (0..).zip(heights) {
        for noise in [0.01, 0.03] {
            let model = Hosc::builder().fit(&terrain(800, noise, seed, height)).unwrap();
            assert_eq!(model.n_clusters(), 1, "surface {seed}, noise {noise}");
        }
    }
}
