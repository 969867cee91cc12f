//! Small scenes for the tests of the phases.

use std::sync::LazyLock;

use rand::RngExt;

use super::charts::atlas::{Atlas, Piece};
use super::prepare::level::Level;
use crate::base::progress::Monitor;
use crate::base::random;
use crate::data::points::Points;
use crate::geometry::space::Space;
use crate::stages::settings::Settings;

/// `count` points in the plane, each within 0.01 of its `place`.
pub(crate) fn level(count: u32, place: impl Fn(f64) -> [f64; 2]) -> Level<'static> {
    static SHARED: LazyLock<(Settings, Monitor)> = LazyLock::new(|| (Settings::default(), Monitor::silent()));
    let ((settings, monitor), mut random) = (&*SHARED, random::stream(0, 0));
    let coords = (0..count).flat_map(|point| place(f64::from(point))).map(|x| x + random.random_range(-0.01..0.01));
    let space = Space::new(&Points::from_coords(coords.collect(), 2), settings, monitor).unwrap();
    Level::new(space, settings, monitor).unwrap()
}

/// A curve's chart for each of the labels below `charts`.
pub(crate) fn curves(level: &Level, charts: u32, label: impl Fn(u32) -> u32) -> Atlas {
    let members = |chart: u32| (0..level.len() as u32).filter(|&point| label(point) == chart).collect();
    let mut atlas = Atlas::empty(level.len());
    atlas
        .add(level, (0..charts).map(|chart| Piece { members: members(chart), tangents: vec![0.96, 0.28] }).collect())
        .unwrap();
    atlas
}

/// Each chart's members, in an order that does not depend on the charts' numbers.
pub(crate) fn groups(atlas: &Atlas) -> Vec<Vec<u32>> {
    let mut groups = atlas.members.clone();
    groups.iter_mut().for_each(|group| group.sort_unstable());
    groups.sort_unstable();
    groups
}

/// Two lines one apart, whose points alternate.
pub(crate) fn close_lines() -> (Level<'static>, Vec<Vec<u32>>) {
    (level(200, |i| [0.5 * i, i % 2.0]), [0, 1].map(|line| (line..200).step_by(2).collect()).into())
}
