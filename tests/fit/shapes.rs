//! Shapes that anyone sees at once: sparse circles, tight bends, corners, curves side by side, and holes.

use std::f64::consts::TAU;

use hosc::ndarray::Array2;
use hosc::{Hosc, HoscBuilder};

use crate::{uniform, wrong};

/// So many `parts` of `each` point, with bell-shaped noise of this deviation. `place` gets the part, the point's
/// share of the way through it, and two random numbers.
fn drawn<const COLUMNS: usize>(
    [parts, each]: [usize; 2],
    noise: f64,
    seed: u64,
    place: impl Fn(f64, f64, [f64; 2]) -> [f64; COLUMNS],
) -> (Array2<f64>, Vec<Option<usize>>) {
    let rows = parts * each;
    let (random, jitter) = (uniform(rows, 2, seed), (1..=3).map(|term| uniform(rows, COLUMNS, seed + 100 * term)));
    let points = Array2::from_shape_fn((rows, COLUMNS), |(i, j)| {
        place((i / each) as f64, (i % each) as f64 / each as f64, [random[[i, 0]], random[[i, 1]]])[j]
    });
    let points = jitter.fold(points, |points, term| points + (term - 0.5) * 2.0 * noise);
    (points, (0..rows).map(|i| Some(i / each)).collect())
}

/// Asserts that every one of four draws is within 3% of the truth.
#[track_caller]
fn is_found(builder: HoscBuilder, draw: impl Fn(u64) -> (Array2<f64>, Vec<Option<usize>>)) {
    let error =
        |(points, truth): (Array2<f64>, Vec<Option<usize>>)| wrong(&truth, &builder.clone().fit(&points).unwrap());
    let errors: Vec<f64> = (0..4).map(draw).map(error).collect();
    assert!(errors.iter().all(|&error| error < 0.03), "{errors:?}");
}

#[test]
fn three_close_circles_of_few_even_points_are_apart() {
    let circles = |seed: u64| {
        drawn([3, 70], 1e-4, seed, |circle, share, _| {
            let (sin, cos) = (TAU * share + 0.37 * circle * (seed + 1) as f64).sin_cos();
            [cos, sin].map(|x| (0.35 + 0.05 * circle) * x)
        })
    };
    is_found(Hosc::builder().clusters(3).dim(1), circles);
    is_found(Hosc::builder(), circles);
}

#[test]
fn a_thin_pole_is_one_surface() {
    let pole = |_, _, [u, v]: [f64; 2]| [0.1 * (TAU * u).cos(), 0.1 * (TAU * u).sin(), 2.0 * v];
    for (points, noise) in [(3000, 0.002), (1000, 0.005)] {
        is_found(Hosc::builder(), |seed| drawn([1, points], noise, seed, pole));
    }
}

#[test]
fn a_well_sampled_wavy_sheet_is_one_surface() {
    let waves = |_, _, [u, v]: [f64; 2]| [8.0 * u, 4.0 * v, 0.3 * (12.0 * u).sin()];
    for noise in [0.004, 0.02] {
        is_found(Hosc::builder(), |seed| drawn([1, 2700], noise, seed, waves));
    }
}

#[test]
fn a_wave_whose_crests_pass_for_flat_is_one_surface() {
    let waves = |_, _, [u, v]: [f64; 2]| [12.0 * u, 4.0 * v, 0.35 * (36.0 * u).sin()];
    is_found(Hosc::builder(), |seed| drawn([1, 4000], 0.02, seed, waves));
}

#[test]
fn a_large_round_blob_is_one_cluster() {
    is_found(Hosc::builder(), |seed| drawn([1, 60_000], 1.0, seed, |_, _, _| [0.0; 2]));
}

#[test]
fn rows_of_blobs_are_not_taken_for_curves() {
    let grid = |blob: f64, _, _| [7.0 * (blob % 5.0), 10.0 * (blob / 5.0).floor()];
    is_found(Hosc::builder(), |seed| drawn([15, 300], 1.0, seed, grid));
}

#[test]
fn a_pleated_sheet_is_its_faces() {
    let pleats = |face: f64, _, [u, v]: [f64; 2]| [face + u, 3.0 * v, 0.7 * (face % 2.0 + u - 1.0).abs()];
    is_found(Hosc::builder(), |seed| drawn([6, 250], 0.01, seed, pleats));
}

#[test]
fn a_polyline_is_parted_at_its_corners_only_by_a_smaller_crease_angle() {
    let zigzag = |side: f64, _, [u, _]: [f64; 2]| [side + u, 0.36 * (side % 2.0 + u - 1.0).abs()];
    let sides = |seed| drawn([4, 200], 0.002, seed, zigzag);
    is_found(Hosc::builder().crease_angle(20.0), sides);
    for builder in [Hosc::builder(), Hosc::builder().crease_angle(60.0)] {
        is_found(builder, |seed| (sides(seed).0, vec![Some(0); 800]));
    }
}

#[test]
fn particles_that_follow_each_other_round_a_ring_are_curves() {
    let track = |particle: f64, time: f64, _| {
        let (sin, cos) = (12.0 * time + 0.6 * particle).sin_cos();
        [cos, sin, 3.6 * time]
    };
    is_found(Hosc::builder(), |seed| drawn([4, 200], 0.005, seed, track));
}

#[test]
fn many_rings_are_the_surface_that_they_cover() {
    let ring = |ring: f64, share: f64, _| [(TAU * share).cos(), (TAU * share).sin(), 0.17 * ring];
    is_found(Hosc::builder(), |seed| (drawn([20, 100], 0.005, seed, ring).0, vec![Some(0); 2000]));
}

#[test]
fn rails_stay_whole_across_long_holes() {
    let rail = |rail: f64, _, [u, _]: [f64; 2]| {
        let along = 97.0 * u + if u > 0.3 + 0.2 * rail { 3.0 } else { 0.0 };
        [along, 1.5 * rail + 0.002 * (along - 50.0).powi(2)]
    };
    is_found(Hosc::builder(), |seed| drawn([3, 600], 0.01, seed, rail));
}
