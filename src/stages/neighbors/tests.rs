use ndarray::Array2;

use super::blocked::Blocked;
use super::exact::Exact;
use super::projection::LeadingAxes;
use super::tree_search::TreeSearch;
use super::*;
use crate::base::error::Error;
use crate::base::progress::Monitor;
use crate::data::points::tests::{points, uniform};
use crate::data::points::{Points, squared_distance};

/// All other points with their squared distances, nearest first.
fn ranked(points: &Points, own: usize) -> Vec<(f64, u32)> {
    let others = (0..points.len()).filter(|&other| other != own);
    let entry = |other| (squared_distance(points.row(own), points.row(other)), other as u32);
    let mut ranked: Vec<_> = others.map(entry).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    ranked
}

/// Every way of searching gives the table that sorting gives.
fn assert_exact(points: &Points, counts: &[usize]) {
    let monitor = Monitor::silent();
    let projection = LeadingAxes::fit(points, 2).unwrap();
    let ways = [
        Exact::Tree(TreeSearch::build(points, &monitor).unwrap()),
        Exact::Blocked(Blocked::build(points, None, &monitor).unwrap()),
        Exact::Blocked(Blocked::build(points, Some(projection), &monitor).unwrap()),
    ];
    let expected: Vec<_> = (0..points.len()).map(|own| ranked(points, own)).collect();
    for (way, exact) in ways.iter().enumerate() {
        for &count in counts {
            let mut table = vec![0; points.len() * count];
            exact.fill_table(count, &mut table, &monitor).unwrap();
            for (row, expected) in table.chunks(count).zip(&expected) {
                let expected = expected[..count].iter().map(|entry| &entry.1);
                assert!(row.iter().eq(expected), "way {way}, count {count}");
            }
        }
    }
}

#[test]
fn tables_are_exact_in_any_order_and_for_any_count() {
    assert_exact(&points(&uniform(600, 2, 1), true), &[1, 20, 120, 300, 599]);
    assert_exact(&points(&uniform(600, 7, 2), false), &[20]);
    assert_exact(&points(&uniform(2, 1, 3), true), &[1]);
}

#[test]
fn tables_are_exact_with_ties_and_coincident_points() {
    let grid = Array2::from_shape_fn((625, 3), |(i, j)| [i % 25, i / 25, 1][j] as f64);
    assert_exact(&points(&grid, true), &[4, 21]);
    let heaps = (0..700).map(|point| f64::from(point % 7 == 0)).collect();
    assert_exact(&Points::from_coords(heaps, 1), &[10, 150]);
}

#[test]
fn tables_are_exact_where_density_jumps() {
    let mut x = uniform(900, 3, 4);
    for (row, mut point) in x.outer_iter_mut().enumerate() {
        point *= [1e-160, 1e-9, 1e-9, 1e-9, 1.0][row % 5];
    }
    assert_exact(&points(&x, true), &[15]);
}

#[test]
fn tables_are_exact_in_many_columns() {
    let sheet = uniform(600, 2, 5).dot(&uniform(2, 40, 6));
    for noise in [0.0, 0.01, 1.0] {
        assert_exact(&points(&(&sheet + uniform(600, 40, 7) * noise), true), &[20]);
    }
}

#[test]
fn ranges_hold_every_point_within_the_radius() {
    let monitor = Monitor::silent();
    for (columns, radius) in [(2, 0.3), (12, 1.0), (2, f64::INFINITY)] {
        let points = points(&uniform(200, columns, 8), false);
        for search in [None, Some(&KdTree as &dyn NeighborSearch)] {
            let index = Index::build(&points, search, &monitor).unwrap();
            for (own, found) in index.all_within(radius, &monitor).unwrap().iter().enumerate() {
                let inside = ranked(&points, own).into_iter().filter(|e| e.0 <= radius * radius);
                assert_eq!(*found, inside.map(|e| e.1).collect::<Vec<_>>());
            }
        }
    }
}

#[test]
fn a_range_with_too_many_edges_is_refused() {
    let (points, monitor) = (points(&uniform(100_000, 1, 9), true), Monitor::silent());
    let index = Index::build(&points, None, &monitor).unwrap();
    assert!(matches!(index.all_within(9.0, &monitor), Err(Error::TooLarge { .. })));
}

#[test]
fn points_that_fill_many_dimensions_get_most_of_their_neighbours_unless_a_search_is_named() {
    let (points, monitor) = (points(&uniform(12_000, 12, 5), true), Monitor::silent());
    let [default, named] =
        [None, Some(&KdTree as &dyn NeighborSearch)].map(|search| Index::build(&points, search, &monitor).unwrap());
    let (table, mut found, mut right) = (default.all_nearest(20, &monitor).unwrap(), Vec::new(), 0);
    for own in (0..12_000).step_by(60) {
        let expected = Vec::from_iter(ranked(&points, own)[..20].iter().map(|entry| entry.1));
        right += table.of(own).iter().filter(|other| expected.contains(other)).count();
        named.nearest(points.row(own), 21, &mut found).unwrap();
        assert_eq!(found[1..], expected);
        // A single query agrees with the table, and finds the point that it lies on.
        default.nearest(points.row(own), 21, &mut found).unwrap();
        assert_eq!((found[0], &found[1..]), (own as u32, table.of(own)));
    }
    assert!((3700..4000).contains(&right), "{right} of 4000");

    default.nearest(&[1e200; 12], 12_000, &mut found).unwrap();
    found.sort_unstable();
    assert!(found.into_iter().eq(0..12_000));
}
