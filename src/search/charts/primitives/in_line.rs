//! The pairs of shapes that might be one across a gap.

use super::balls::Balls;
use super::chart::Layout;
use super::scene::{UserLevel, apart};
use crate::base::error::Result;
use crate::base::sample::{median, spread};

/// This many points stand for a shape beyond a gap, or for a piece of one.
const PROBES: usize = 9;
/// Points within this many times a shape's scale might be on it.
pub(super) const NEAR: f64 = 5.0;
/// Across gaps, a shape is tried with only the nearest of those that are in line with it.
const MOST_IN_LINE: usize = 16;
/// Without `max_gap`, a shape is tried across gaps of up to this many times its own radius. Wider ones seldom pay.
const WIDEST_GAP: f64 = 4.0;

pub(super) fn pairs(scene: &UserLevel, layout: &Layout) -> Result<Vec<[u32; 2]>> {
    let anchors = Balls::new(scene.rows(), (0..layout.charts.len()).map(|part| anchor(scene, layout, part)).collect());
    let pairs = scene.level.map(layout.charts.len(), |part, ()| {
        let others = in_line(scene, layout, &anchors, part).into_iter();
        Vec::from_iter(others.map(|other| [part.min(other) as u32, part.max(other) as u32]))
    })?;
    Ok(pairs.concat())
}

pub(super) fn probes(points: &[u32]) -> impl Iterator<Item = u32> {
    spread(points.len(), PROBES).map(|place| points[place])
}

/// A member that lies well on the shape.
fn anchor(scene: &UserLevel, layout: &Layout, part: usize) -> u32 {
    let distance = |point: &u32| layout.charts[part].shape.distance(scene.row(*point));
    probes(&layout.members[part]).min_by(|a, b| distance(a).total_cmp(&distance(b))).expect("a part has members")
}

/// The nearest narrower parts that lie about on this one's shape. Balls that the shape misses are never opened.
fn in_line(scene: &UserLevel, layout: &Layout, anchors: &Balls, part: usize) -> Vec<usize> {
    let own = &layout.charts[part];
    let widest_gap = scene.max_gap.unwrap_or(WIDEST_GAP * own.reach);
    // A shape is less sure the farther it is from its points.
    let allowed = |from_centre: f64| NEAR * own.shape.scale * (1.0 + 0.5 * from_centre / own.reach);
    let is_in_line = |other: usize| {
        let (other, members) = layout.held(other as u32);
        let offset = |point: u32| own.shape.distance(scene.row(point)) / allowed(apart(scene.row(point), &own.centre));
        apart(&own.centre, &other.centre) - own.reach - other.reach <= widest_gap
            && median(&mut probes(members).map(offset).collect::<Vec<f64>>()) < 1.0
    };
    // A narrower part's anchor is within its diameter of its near end.
    let mut horizon = own.reach + widest_gap + 2.0 * own.reach;
    let (mut open, mut found) = (vec![anchors.root()], Vec::<(f64, usize)>::new());
    while let Some(ball) = open.pop().map(|ball| &anchors.balls[ball]) {
        let away = apart(&ball.centre, &own.centre);
        if away - ball.radius > horizon || own.shape.distance(&ball.centre) - ball.radius > allowed(away + ball.radius)
        {
            continue;
        }
        if let Some(mut halves) = ball.halves {
            let away = |half: &usize| apart(&anchors.balls[*half].centre, &own.centre);
            halves.sort_by(|a, b| away(b).total_cmp(&away(a)));
            open.extend(halves);
            continue;
        }
        for &anchor in &anchors.points[ball.run.clone()] {
            let other = layout.chart_of[anchor as usize] as usize;
            if (layout.charts[other].reach, other) < (own.reach, part) && is_in_line(other) {
                found.push((apart(scene.row(anchor), &own.centre), other));
            }
        }
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        found.truncate(MOST_IN_LINE);
        horizon = found.get(MOST_IN_LINE - 1).map_or(horizon, |last| last.0.min(horizon));
    }
    found.into_iter().map(|(_, other)| other).collect()
}
