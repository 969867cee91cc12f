//! Strays do not move a cluster, and clean points give the plain least-squares fit.

use std::f64::consts::{PI, TAU};

use approx::assert_abs_diff_eq;
use hosc::Kind;

use crate::*;

#[test]
fn strays_do_not_tilt_a_plane() {
    for (seed, count) in [(0, 60), (1, 60), (2, 500)] {
        let mut draws = Draws::new(seed);
        // All to one side and near one corner, where they tilt it most.
        let strays = draws.on(count, 0.5, |u, v| Some([8.0 + u, 8.0 + v, 2.5]));
        let plane = measured(&stacked(&draws.on(2000, 0.01, square), &strays), 2);
        assert!(degrees_between(plane.across.row(0), tilted().row(2)) < 0.03);
        assert_abs_diff_eq!(plane.inliers, 2000.0 / (2000 + count) as f64, epsilon = 0.01);
        assert_abs_diff_eq!(plane.residual, 0.01, epsilon = 0.001);
        assert_abs_diff_eq!(plane.area.unwrap(), 100.0, epsilon = 3.0);
        assert_eq!((plane.kind, plane.size), (Kind::Flat, 2000 + count));
    }
}

#[test]
fn one_far_stray_does_not_capture_the_fit() {
    let plane = measured(&stacked(&Draws::new(0).on(500, 0.01, square), &array![[1e3, -2e3, 2e3]]), 2);
    assert!(degrees_between(plane.across.row(0), tilted().row(2)) < 0.05);
}

#[test]
fn clean_points_all_count() {
    let rolled = |u: f64, v: f64| Some([10.0 * u, 10.0 * v, 20.0 * (u - 0.6).max(0.0).powi(2)]);
    for seed in 0..4 {
        let mut draws = Draws::new(seed);
        let shapes = [
            (draws.on(50, 0.01, square), 2),
            (draws.on(3000, 0.01, ell), 2),
            (draws.on(1000, 0.01, rolled), 2),
            (draws.on(1000, 0.01, sphere), 2),
            (draws.on(500, 0.01, circle), 1),
        ];
        for (points, dim) in shapes {
            let cluster = measured(&points, dim);
            assert_eq!(cluster.inliers, 1.0, "seed {seed}, {} points", points.nrows());
            assert_abs_diff_eq!(cluster.centre, points.mean_axis(Axis(0)).unwrap(), epsilon = 1e-12);
        }
    }
}

#[test]
fn strays_add_nothing_to_a_curved_cluster() {
    let with_strays = |draws: &mut Draws, points: Array2<f64>, dim: usize| {
        let cluster = measured(&stacked(&points, &draws.on(60, 1.0, |_, _| Some([0.0; 3]))), dim);
        assert_abs_diff_eq!(cluster.inliers, 0.972, epsilon = 0.008);
        cluster.area.or(cluster.length)
    };
    assert_within(0.03, 4.0 * PI, |draws| with_strays(draws, Draws::new(7).on(2000, 0.003, sphere), 2));
    assert_within(0.03, TAU, |draws| with_strays(draws, Draws::new(7).on(2000, 0.003, circle), 1));
}
