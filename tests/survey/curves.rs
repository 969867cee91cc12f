//! Lengths and polylines.

use std::f64::consts::{PI, TAU};

use hosc::{Kind, Polyline};

use crate::*;

fn polylines(points: &Array2<f64>) -> Vec<Polyline> {
    as_one(points, 1).outlines().unwrap().remove(0).polylines
}

fn length_of(line: &Polyline) -> f64 {
    let count = line.vertices.nrows();
    let side = |at: usize| (&line.vertices.row(at) - &line.vertices.row((at + 1) % count)).pow2().sum().sqrt();
    (0..count - usize::from(!line.closed)).map(side).sum()
}

fn helix(u: f64, _: f64) -> Option<[f64; 3]> {
    Some([(3.0 * TAU * u).cos(), (3.0 * TAU * u).sin(), 2.0 * u])
}

#[test]
fn a_circle_closes_whether_sparse_or_crowded() {
    for (count, noise) in [(150, 0.0), (500, 0.005), (3000, 0.008)] {
        assert_within(0.02, TAU, |draws| measured(&draws.on(count, noise, circle), 1).length);
        let found = polylines(&Draws::new(3).on(count, noise, circle));
        assert!(found.len() == 1 && found[0].closed, "{count}");
        assert!((length_of(&found[0]) / TAU - 1.0).abs() < 0.03);
    }
}

#[test]
fn a_helix_comes_in_order() {
    assert_within(0.02, (3.0 * TAU).hypot(2.0), |draws| measured(&draws.on(1500, 0.01, helix), 1).length);
    let found = polylines(&Draws::new(0).on(1500, 0.01, helix));
    let heights = found[0].vertices.dot(&tilted().row(2)).to_vec();
    assert!(found.len() == 1 && !found[0].closed && heights.len() < 150);
    assert!(heights.is_sorted_by(|a, b| *a < b + 0.03) || heights.is_sorted_by(|a, b| *a > b - 0.03));
}

#[test]
fn a_figure_of_eight_goes_straight_through_itself() {
    // Gerono's lemniscate.
    let eight = |u: f64, _| Some([(TAU * u).cos(), 0.5 * (2.0 * TAU * u).sin(), 0.0]);
    assert_within(0.03, 6.0972, |draws| measured(&draws.on(1500, 0.003, eight), 1).length);
}

#[test]
fn a_straight_line_has_two_vertices_and_a_gap_does_not_count() {
    let broken = |u: f64, _| square(u, 0.0).filter(|_| !(0.5..0.7).contains(&u));
    assert_within(0.02, 8.0, |draws| measured(&draws.on(1000, 0.005, broken), 1).length);
    let found = polylines(&Draws::new(0).on(1000, 0.005, broken));
    assert_eq!(found.iter().map(|line| line.vertices.nrows()).collect::<Vec<_>>(), [2, 2]);
    assert!((length_of(&found[0]) - 5.0).abs() < 0.1 && (length_of(&found[1]) - 3.0).abs() < 0.1);
}

#[test]
fn an_arc_stays_open_however_uneven_its_points() {
    let arc = |u: f64, v: f64| circle(0.75 * u * u, v);
    assert_within(0.03, 1.5 * PI, |draws| measured(&draws.on(800, 0.003, arc), 1).length);
}

#[test]
fn a_sagging_wire_is_curved_and_a_taut_one_flat() {
    for (sag, kind) in [(0.0, Kind::Flat), (1.0, Kind::Curved)] {
        let wire = |u: f64, _| Some([100.0 * u, 0.0, sag * (2.0 * u - 1.0).powi(2)]);
        let wire = measured(&Draws::new(0).on(600, 0.02, wire), 1);
        assert_eq!((wire.kind, wire.area), (kind, None));
    }
}
