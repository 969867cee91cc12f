//! The agglomerator on seams made by hand, and the seams between blobs.

use super::pieces::Pieces;
use super::seam::{Contact, Seam};
use super::{link, undecided};
use crate::data::hierarchy::Hierarchy;
use crate::search::charts::atlas::{Atlas, Piece};
use crate::search::fixtures::level;
use crate::search::prepare::level::Level;

/// The tree over the pieces of one line of 200 points, which start at `starts`.
fn tree(starts: &[u32], seams: Vec<Seam>) -> Hierarchy {
    let level = level(200, |i| [i, 0.0]);
    let piece_of = (0..200).map(|point| starts.partition_point(|&start| start <= point) as u32 - 1).collect();
    Pieces::with_seams(piece_of, starts.len(), seams).tree(&level.space.points, &level.monitor).unwrap()
}

/// A seam of each strength between one piece and the next.
fn chain(strengths: &[f64]) -> Vec<Seam> {
    (0..).zip(strengths).map(|(piece, &bond)| Seam::bonded([piece, piece + 1], bond)).collect()
}

#[test]
fn strong_seams_join_and_other_counts_undo_or_add_the_next_in_strength() {
    let tree = tree(&[0, 50, 100, 150], chain(&[0.9, 0.1, 0.7]));
    assert_eq!(tree.found(), 2);
    for (clusters, expected) in [(2, [0, 0, 1, 1]), (3, [0, 0, 1, 2]), (1, [0; 4])] {
        assert_eq!(tree.cluster_of_leaf(clusters), expected);
    }
}

#[test]
fn above_the_cut_a_small_piece_takes_the_stronger_of_two_weak_seams() {
    let tree = tree(&[0, 95, 105], chain(&[0.05, 0.2]));
    assert_eq!((tree.found(), tree.cluster_of_leaf(2)), (3, vec![0, 1, 1]));
}

#[test]
fn a_small_chart_does_not_bridge_a_crease() {
    let seam = |pair, links, smooth| Seam { pair, contact: Contact { links, smooth, bond: 0.0 } };
    let tree = tree(&[0, 95, 105], vec![seam([0, 1], 2.0, 2.0), seam([0, 2], 20.0, 0.0), seam([1, 2], 2.0, 1.8)]);
    assert_eq!(tree.cluster_of_leaf(tree.found()), [0, 0, 1]);
}

#[test]
fn the_smaller_side_of_a_middling_seam_is_undecided() {
    let undecided = |strength| undecided(&tree(&[0, 150], chain(&[strength])));
    assert_eq!([0.05, 0.3, 0.9].map(undecided), [0.0, 0.25, 0.0]);
}

/// One blob on either side of a vertical line.
fn blobs(level: &Level, border: f64) -> Atlas {
    let (left, right) = (0..level.len() as u32).partition(|&point| level.row(point)[0] < border);
    let mut atlas = Atlas::empty(level.len());
    atlas.add(level, [left, right].map(|members| Piece { members, tangents: Vec::new() }).into()).unwrap();
    atlas
}

fn clusters_of_blobs(level: &Level, border: f64) -> usize {
    link(level, blobs(level, border)).unwrap().tree.found()
}

/// Two discs of 400 points, `apart` from each other. `radius` is that which holds a given share of one.
fn discs(apart: f64, radius: impl Fn(f64) -> f64) -> Level<'static> {
    level(800, |i| {
        let (radius, angle) = (radius((i % 400.0 + 0.5) / 400.0), 2.39996 * i);
        [radius * angle.cos() + apart * (i / 400.0).floor(), radius * angle.sin()]
    })
}

#[test]
fn bells_part_in_a_valley_of_density_and_not_without_one() {
    let bell = |share: f64| 10.0 * (-2.0 * (1.0 - share).ln()).sqrt();
    // Two equal normal densities have a valley only when over two deviations apart.
    assert_eq!(clusters_of_blobs(&discs(15.0, bell), 7.5), 1);
    assert_eq!(clusters_of_blobs(&discs(50.0, bell), 25.0), 2);
}

#[test]
fn even_discs_part_where_they_only_touch() {
    let even = |share: f64| 10.0 * share.sqrt();
    assert_eq!(clusters_of_blobs(&discs(21.0, even), 10.5), 2);
    assert_eq!(clusters_of_blobs(&level(800, |i| [i % 40.0, (i / 40.0).floor()]), 19.5), 1);
}
