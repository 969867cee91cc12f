//! The outlines of flat faces.

use std::f64::consts::PI;

use hosc::Polygon;

use crate::*;

type Place = [f64; 2];

fn polygons(points: &Array2<f64>) -> Vec<Polygon> {
    as_one(points, 2).outlines().unwrap().remove(0).polygons
}

/// In the coordinates of the plane, whose normal points up.
fn sides(ring: &Array2<f64>) -> Vec<[Place; 2]> {
    let flat = ring.dot(&tilted().t());
    assert!(flat.nrows() >= 3 && flat.column(2).iter().all(|height| height.abs() < 0.02));
    (0..flat.nrows()).map(|at| [at, (at + 1) % flat.nrows()].map(|row| [flat[[row, 0]], flat[[row, 1]]])).collect()
}

fn turn(a: Place, b: Place, c: Place) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

fn signed_area(ring: &Array2<f64>) -> f64 {
    sides(ring).iter().map(|&[from, to]| 0.5 * turn([0.0; 2], from, to)).sum()
}

#[test]
fn an_ell_has_few_corners_and_runs_anticlockwise() {
    for seed in 0..3 {
        let found = polygons(&Draws::new(seed).on(4000, 0.01, ell));
        assert_eq!((found.len(), found[0].holes.len()), (1, 0));
        assert!((6..=30).contains(&found[0].border.nrows()), "{}", found[0].border.nrows());
        assert_within(0.04, 75.0, |_| Some(signed_area(&found[0].border)));
    }
}

#[test]
fn a_hole_is_a_ring_that_runs_clockwise() {
    let found = polygons(&Draws::new(0).on(6000, 0.01, pierced));
    assert_eq!((found.len(), found[0].holes.len()), (1, 1));
    assert_within(0.1, -4.0 * PI, |_| Some(signed_area(&found[0].holes[0])));
}

#[test]
fn a_hole_in_a_grid_keeps_its_size() {
    let found = polygons(&holed_grid(10, 30).dot(&tilted()));
    assert_eq!((found.len(), found[0].holes.len()), (1, 1));
    // Its cells cover 100, and a ring through the points around it 121.
    let area = -signed_area(&found[0].holes[0]);
    assert!((96.0..121.1).contains(&area), "{area}");
}

#[test]
fn a_hole_that_opens_on_a_straight_border_is_a_bay() {
    // The gap at the border is too narrow to open, so only triangles of no area could bridge it.
    for turn in 0..20 {
        let places = (0..900).map(|place| [place % 30, place / 30, 0].map(f64::from));
        let grid: Array2<f64> = places.filter(|&[x, y, _]| (x - 15.5).hypot(y - 3.8) > 4.0).collect::<Vec<_>>().into();
        let (sin, cos) = (0.1 * f64::from(turn)).sin_cos();
        let turned = grid.dot(&hosc::ndarray::array![[cos, sin, 0.0], [-sin, cos, 0.0], [0.0, 0.0, 1.0]]);
        let found = polygons(&turned.dot(&tilted()));
        assert_eq!((found.len(), found[0].holes.len()), (1, 0), "{turn}");
    }
}

#[test]
fn parts_that_lie_apart_are_polygons_of_their_own() {
    let found = polygons(&Draws::new(0).on(4000, 0.01, |u, v| square(u, v).filter(|_| !(0.5..0.7).contains(&u))));
    assert_eq!(found.len(), 2);
    for (part, area) in found.iter().zip([50.0, 30.0]) {
        assert_within(0.06, area, |_| Some(signed_area(&part.border)));
    }
}

#[test]
fn no_rings_cross_on_a_moth_eaten_face() {
    let mut holes = 0;
    for seed in 0..10 {
        let mut draws = Draws::new(seed);
        let bites: Vec<Place> = (0..30).map(|_| [draws.uniform(), draws.uniform()]).collect();
        let eaten =
            |u: f64, v: f64| square(u, v).filter(|_| bites.iter().all(|at| (u - at[0]).hypot(v - at[1]) > 0.07));
        let found = polygons(&draws.on(2500, 0.005, eaten));
        for part in &found {
            assert!(signed_area(&part.border) > 0.0 && part.holes.iter().all(|hole| signed_area(hole) < 0.0));
            holes += part.holes.len();
        }
        let all: Vec<_> =
            found.iter().flat_map(|part| part.holes.iter().chain([&part.border])).flat_map(sides).collect();
        let straddles = |[a, b]: [Place; 2], [c, d]: [Place; 2]| turn(a, b, c) * turn(a, b, d) < -1e-18;
        assert!(all.iter().all(|&a| all.iter().all(|&b| !(straddles(a, b) && straddles(b, a)))), "seed {seed}");
    }
    assert!(holes > 10);
}

#[test]
fn a_curved_surface_has_no_outline() {
    assert_eq!(as_one(&Draws::new(0).on(500, 0.003, sphere), 2).outlines().unwrap(), [Default::default()]);
}
