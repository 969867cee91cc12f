//! Areas, and kinds.

use std::f64::consts::{PI, TAU};

use hosc::Kind;

use crate::*;

fn area(points: &Array2<f64>, kind: Kind) -> Option<f64> {
    let cluster = measured(points, 2);
    assert_eq!((cluster.kind, cluster.length), (kind, None));
    cluster.area
}

#[test]
fn an_ell_is_not_its_hull() {
    for count in [400, 3000] {
        assert_within(0.04, 75.0, |draws| area(&draws.on(count, 0.01, ell), Kind::Flat));
    }
}

#[test]
fn a_hole_does_not_count() {
    assert_within(0.03, 100.0 - 4.0 * PI, |draws| area(&draws.on(2000, 0.01, pierced), Kind::Flat));
}

#[test]
fn a_sparse_part_is_no_hole() {
    let half_sparse = |u: f64, v: f64| square(if u < 0.9 { u / 1.8 } else { 5.0 * u - 4.0 }, v);
    assert_within(0.04, 100.0, |draws| area(&draws.on(4000, 0.01, half_sparse), Kind::Flat));
    assert_within(0.04, 100.0, |draws| area(&draws.on(4000, 0.01, |u, v| square(u.powi(3), v)), Kind::Flat));
}

#[test]
fn the_space_between_scan_rows_is_no_hole() {
    for noise in [0.0, 0.003, 0.02] {
        let rows = |u: f64, v: f64| ell(u, ((20.0 * v).floor() + 0.5) / 20.0);
        assert_within(0.04, 75.0, |draws| area(&draws.on(6000, noise, rows), Kind::Flat));
    }
}

#[test]
fn noise_may_be_wider_than_the_spacing() {
    assert_within(0.04, 75.0, |draws| area(&draws.on(20_000, 0.04, ell), Kind::Flat));
    assert_within(0.04, 4.0 * PI, |draws| area(&draws.on(20_000, 0.02, sphere), Kind::Curved));
}

#[test]
fn each_point_of_a_grid_stands_for_its_cell() {
    let grid = Array2::from_shape_fn((600, 3), |(row, axis)| [row / 20, row % 20, 0][axis] as f64);
    assert_within(0.005, 600.0, |_| area(&grid.dot(&tilted()), Kind::Flat));
}

#[test]
fn a_hole_in_a_grid_does_not_count() {
    for (hole, pitch) in [(4, 10), (5, 15), (10, 30)] {
        let grid = holed_grid(hole, pitch);
        for points in [grid.dot(&tilted()), grid] {
            assert_within(0.02, points.nrows() as f64, |_| area(&points, Kind::Flat));
        }
    }
}

#[test]
fn a_row_of_humps_is_no_face_but_a_wall_with_relief_is() {
    // Both stray from their plane by as much, and are smooth between neighbouring points.
    let humps = |width: f64| {
        move |u: f64, v: f64| {
            let (x, y) = (30.0 * u, width * v);
            Some([x, y, 0.3 * (2.0 * x).sin() * (2.0 * y).sin()])
        }
    };
    for seed in 0..3 {
        assert_ne!(measured(&Draws::new(seed).on(2400, 0.04, humps(8.0)), 2).kind, Kind::Flat);
        assert_eq!(measured(&Draws::new(seed).on(6000, 0.04, humps(20.0)), 2).kind, Kind::Flat);
    }
}

#[test]
fn a_sphere_and_a_half_of_one() {
    for count in [400, 3000] {
        assert_within(0.03, 4.0 * PI, |draws| area(&draws.on(count, 0.003, sphere), Kind::Curved));
    }
    assert_within(0.03, TAU, |draws| area(&draws.on(1500, 0.003, |u, v| sphere(0.5 * u, v)), Kind::Curved));
}

#[test]
fn a_pipe_with_a_window_and_one_scanned_in_rings() {
    let pipe = |u: f64, v: f64| Some([(TAU * u).cos(), (TAU * u).sin(), 4.0 * v]);
    let windowed = |u: f64, v: f64| pipe(u, v).filter(|_| u > 0.25 || (v - 0.5).abs() > 0.25);
    assert_within(0.04, 7.0 * PI, |draws| area(&draws.on(3000, 0.003, windowed), Kind::Curved));
    let rings = |u: f64, v: f64| pipe(u, ((25.0 * v).floor() + 0.5) / 25.0);
    assert_within(0.04, 8.0 * PI, |draws| area(&draws.on(8000, 0.002, rings), Kind::Curved));
}

#[test]
fn a_crown_of_leaves_is_rough() {
    let mut draws = Draws::new(0);
    for count in [40, 300, 3000] {
        let crown = measured(&draws.on(count, 0.4, sphere), 2);
        assert_eq!((crown.kind, crown.area, crown.length, crown.inliers), (Kind::Rough, None, None, 1.0));
    }
}
