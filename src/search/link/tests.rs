//! The agglomerator on seams made by hand, and the seams between blobs.

use super::agglomerate::{Joined, join};
use super::blobs::chart_waist;
use super::seam::Seam;
use super::seams::seams;
use crate::search::charts::atlas::{Atlas, Piece};
use crate::search::fixtures::{curves, level};
use crate::search::prepare::level::Level;
use crate::stages::settings::Settings;

/// Joins the charts of one line of 200 points, which start at `starts`.
fn joined(starts: &[u32], seams: &[Seam], settings: &Settings, least_size: usize) -> Joined {
    let mut level = level(200, |i| [i, 0.0]);
    level.settings = settings;
    let atlas = curves(&level, starts.len() as u32, |point| starts.partition_point(|&start| start <= point) as u32 - 1);
    join(&level, &atlas, seams, least_size).unwrap()
}

/// A seam of each strength between one chart and the next.
fn chain(strengths: &[f64]) -> Vec<Seam> {
    (0..).zip(strengths).map(|(chart, &bond)| Seam { pair: [chart, chart + 1], bond, ..Seam::default() }).collect()
}

#[test]
fn strong_seams_join_and_a_given_count_undoes_or_adds_the_next_in_strength() {
    let seams = chain(&[0.9, 0.1, 0.7]);
    for (clusters, expected) in [(None, [0, 0, 1, 1]), (Some(3), [0, 0, 1, 2]), (Some(1), [0; 4])] {
        let joined = joined(&[0, 50, 100, 150], &seams, &Settings { clusters, ..Settings::default() }, 0);
        assert_eq!((joined.cluster_of_chart, joined.unforced), (expected.into(), 2));
    }
}

#[test]
fn a_limit_or_a_least_size_takes_the_stronger_of_two_weak_seams() {
    let (starts, seams) = ([0, 95, 105], chain(&[0.05, 0.2]));
    let limited = Settings { max_clusters: Some(2), ..Settings::default() };
    assert_eq!(joined(&starts, &seams, &Settings::default(), 0).cluster_of_chart, [0, 1, 2]);
    assert_eq!(joined(&starts, &seams, &Settings::default(), 11).cluster_of_chart, [0, 1, 1]);
    assert_eq!(joined(&starts, &seams, &limited, 0).cluster_of_chart, [0, 1, 1]);
}

#[test]
fn a_small_chart_does_not_bridge_a_crease() {
    let seam = |pair, links, smooth| Seam { pair, links, smooth, ..Seam::default() };
    let seams = [seam([0, 1], 2.0, 2.0), seam([0, 2], 20.0, 0.0), seam([1, 2], 2.0, 1.8)];
    assert_eq!(joined(&[0, 95, 105], &seams, &Settings::default(), 0).cluster_of_chart, [0, 0, 1]);
}

#[test]
fn the_smaller_side_of_a_middling_seam_is_undecided() {
    let undecided = |strength| joined(&[0, 150], &chain(&[strength]), &Settings::default(), 0).undecided;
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
    let atlas = blobs(level, border);
    join(level, &atlas, &seams(level, &atlas, &[0.0; 2]).unwrap(), 0).unwrap().clusters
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

#[test]
fn a_waist_is_in_proportion_to_the_width() {
    let [narrow, wide] = [15, 30].map(|width| {
        let level = level(120 * width, |i| [i % 120.0, (i / 120.0).floor()]);
        chart_waist(&level, &blobs(&level, 59.5), 0)
    });
    assert!((wide / narrow - 2.0).abs() < 0.2, "{narrow} and {wide}");
}
