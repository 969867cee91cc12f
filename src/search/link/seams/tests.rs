//! Each kind of seam between sheets, on charts whose members are given.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use rand::RngExt;

use super::*;
use crate::base::progress::Monitor;
use crate::base::random;
use crate::data::points::Points;
use crate::geometry::space::Space;
use crate::search::charts::atlas::Piece;
use crate::search::charts::chart::ChartScratch;
use crate::search::charts::sharpness::sharpness;
use crate::search::link::bends::BendTrial;
use crate::search::link::tangent::Tangent;
use crate::stages::settings::Settings;

const POINTS_PER_STRIP: u32 = 300;

/// Strips of random points, each within `noise` of its place, with a chart for each. The first axis runs along them
/// from 0 to 1. `section` gives the other two, from 0 to 1 across the first strip, 1 to 2 across the second, and so on.
fn strips(count: u32, noise: f64, section: impl Fn(f64) -> [f64; 2]) -> (Level<'static>, Atlas) {
    static SHARED: LazyLock<(Settings, Monitor)> = LazyLock::new(|| (Settings::default(), Monitor::silent()));
    let ((settings, monitor), mut random) = (&*SHARED, random::stream(0, 0));
    let mut coords = Vec::new();
    for point in 0..count * POINTS_PER_STRIP {
        let [y, z] = section(f64::from(point / POINTS_PER_STRIP) + random.random::<f64>());
        let place = [random.random(), y, z];
        coords.extend(place.map(|x| x + random.random_range(-noise..noise)));
    }
    let space = Space::new(&Points::from_coords(coords, 3), settings, monitor).unwrap();
    let level = Level::new(space, settings, monitor).unwrap();
    let piece = |strip: u32| {
        let [from, to] = [0.01, 0.99].map(|share| section(f64::from(strip) + share));
        let chord = [to[0] - from[0], to[1] - from[1]];
        let width = chord[0].hypot(chord[1]);
        let mut tangents = vec![1.0, 0.0, 0.0];
        if width > 0.0 {
            tangents.extend([0.0, (chord[0] / width) as f32, (chord[1] / width) as f32]);
        }
        Piece { members: (strip * POINTS_PER_STRIP..(strip + 1) * POINTS_PER_STRIP).collect(), tangents }
    };
    let mut atlas = Atlas::empty(level.len());
    atlas.add(&level, (0..count).map(piece).collect()).unwrap();
    (level, atlas)
}

fn seams_of((level, atlas): &(Level, Atlas)) -> Vec<ChartSeam> {
    seams(level, atlas, &sharpness(level, atlas).unwrap()).unwrap()
}

/// The pairs of strips whose seam is mostly smooth.
fn smooth_pairs(scene: &(Level, Atlas)) -> Vec<[u32; 2]> {
    seams_of(scene).iter().filter(|seam| seam.contact.smooth > 0.6 * seam.contact.links).map(|seam| seam.pair).collect()
}

/// Two flat strips, the second turned up by so many degrees.
fn fold(degrees: f64) -> impl Fn(f64) -> [f64; 2] {
    let (sin, cos) = degrees.to_radians().sin_cos();
    move |t| if t < 1.0 { [t - 1.0, 0.0] } else { [(t - 1.0) * cos, (t - 1.0) * sin] }
}

#[test]
fn a_plane_and_a_slight_fold_are_smooth_and_a_crease_is_not() {
    for (degrees, pairs) in [(0.0, 1), (2.0, 1), (30.0, 0), (90.0, 0)] {
        assert_eq!(smooth_pairs(&strips(2, 0.01, fold(degrees))).len(), pairs, "{degrees} degrees");
    }
}

#[test]
fn a_step_parts_two_level_sheets() {
    let scene = strips(2, 0.005, |t| [t, 0.06 * t.floor()]);
    assert!(seams_of(&scene)[0].contact.links > 1.0);
    assert!(smooth_pairs(&scene).is_empty());
}

#[test]
fn a_clean_face_ends_at_a_fillet() {
    let arc = |angle: f64| [0.5 * angle.sin(), 0.5 * (1.0 - angle.cos())];
    let fillet = |t: f64| if t < 1.0 { [t - 1.0, 0.0] } else { arc(0.7 * (t - 1.0)) };
    assert!(smooth_pairs(&strips(2, 1e-4, fillet)).is_empty());
}

#[test]
fn the_thirds_of_a_thin_pipe_continue_each_other() {
    let pipe = |t: f64| [0.1 * (TAU * t / 3.0).cos(), 0.1 * (TAU * t / 3.0).sin()];
    assert_eq!(smooth_pairs(&strips(3, 0.005, pipe)), [[0, 1], [0, 2], [1, 2]]);
}

#[test]
fn two_flat_charts_on_a_crest_are_a_bend_and_on_a_ridge_are_not() {
    let is_bend_at = |height: fn(f64) -> f64| {
        let scene = strips(2, 0.04, |t| [0.5 * (t - 1.0), height(t - 1.0)]);
        assert!(scene.1.charts.iter().all(|chart| chart.dim() == 2));
        let (level, mut atlas) = (&scene.0, scene.1.clone());
        atlas.refit(&level.stiffened(10.0)).unwrap();
        BendTrial { level, atlas: &atlas, seam: &seams_of(&scene)[0] }.shows_a_bend(&mut ChartScratch::default())
    };
    assert!(is_bend_at(|u| 0.3 * (2.0 * u).cos()));
    assert!(!is_bend_at(|u| -0.5 * u.abs()));
}

#[test]
fn a_curve_along_a_corner_continues_one_side_only() {
    let scene = strips(3, 0.002, |t| if t < 2.0 { fold(90.0)(t) } else { [0.0, 0.0] });
    assert_eq!(scene.1.charts[2].dim(), 1);
    assert!(matches!(smooth_pairs(&scene)[..], [[0 | 1, 2]]));
}

#[test]
fn the_angle_between_tangents_is_true_where_a_chart_is_steep() {
    // The parabola rises at 45 degrees where its strip ends, beside a level one.
    let (level, atlas) = strips(2, 1e-4, |t| if t < 1.0 { [t, (t - 0.5).powi(2)] } else { [t, 0.25] });
    let edge = (0..POINTS_PER_STRIP).map(|point| level.row(point)).max_by(|a, b| a[1].total_cmp(&b[1])).unwrap();
    let [steep, flat] = [0, 1].map(|chart| Tangent::beneath(&atlas.charts[chart], edge));
    approx::assert_abs_diff_eq!(steep.angle(&flat).to_degrees(), 45.0, epsilon = 2.0);
}
