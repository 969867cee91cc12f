//! The pairs of shapes that might be one: those that run into each other, and those in line across a gap.

use super::balls::Balls;
use super::cost;
use super::layout::{LabelCounts, Layout, ShapePart};
use super::scene::{UserLevel, apart};
use crate::base::error::Result;
use crate::base::sample::{median, spread};

/// This many points stand for a seam, or for a shape beyond a gap.
pub(super) const PROBES: usize = 9;
/// Points within this many times a shape's scale might be on it.
pub(super) const NEAR: f64 = 5.0;
/// Across gaps, a shape is tried with only the nearest of those that are in line with it.
const MOST_IN_LINE: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Pair {
    /// The lower first.
    pub parts: [usize; 2],
    /// The nats that the points by their seam would save with each other as fellows. 0 across a gap.
    pub seam: f64,
}

/// The pairs of which a part may merge, ascending. `widest_gap` is the gap that a part may reach across.
pub(super) fn pairs(
    scene: &UserLevel,
    layout: &Layout,
    widest_gap: impl Fn(&ShapePart) -> f64 + Sync,
) -> Result<Vec<Pair>> {
    if !layout.parts.iter().any(|part| part.due.merge) {
        return Ok(Vec::new());
    }
    let anchors = layout.parts.iter().map(|part| anchor(scene, part)).collect();
    let anchors = Balls::new(scene.rows(), anchors);
    // A part that touches a due one has the last neighbour of some point of it. The last place is for loose points.
    let mut is_by_due = vec![false; layout.parts.len() + 1];
    for part in layout.parts.iter().filter(|part| part.due.merge) {
        for &other in part.members.iter().flat_map(|&point| scene.near(point).last()) {
            is_by_due[(layout.labels[other as usize] as usize).min(layout.parts.len())] = true;
        }
    }
    let sides = scene.level.map(layout.parts.len(), |part, tally| {
        let in_line = in_line(scene, layout, &anchors, part, widest_gap(&layout.parts[part]));
        let mut sides = if is_by_due[part] || layout.parts[part].due.merge {
            seams(scene, layout, part, tally)
        } else {
            Vec::new()
        };
        sides.extend(in_line.into_iter().map(|other| Side { pair: Pair::of(part, other, 0.0), is_near: true }));
        sides
    })?;
    let mut sides: Vec<Side> = sides.into_iter().flatten().collect();
    sides.retain(|side| side.pair.parts.iter().any(|&part| layout.parts[part].due.merge));
    sides.sort_by_key(|side| side.pair.parts);
    let near = sides.chunk_by(|a, b| a.pair.parts == b.pair.parts).filter(|same| same.iter().any(|side| side.is_near));
    Ok(near.map(|same| Pair { seam: same.iter().map(|side| side.pair.seam).sum(), ..same[0].pair }).collect())
}

impl Pair {
    fn of(one: usize, other: usize, seam: f64) -> Self {
        Self { parts: [one.min(other), one.max(other)], seam }
    }
}

/// A pair as one of its parts sees it.
struct Side {
    pair: Pair,
    /// Whether the points of one are about on the other's shape.
    is_near: bool,
}

fn seams(scene: &UserLevel, layout: &Layout, part: usize, tally: &mut LabelCounts) -> Vec<Side> {
    struct Touch {
        other: u32,
        point: u32,
        saving: f64,
    }
    let (label, own, mut touches) = (part as u32, &layout.parts[part], Vec::new());
    for &point in &own.members {
        if scene.near(point).iter().all(|&other| layout.labels[other as usize] == label) {
            continue;
        }
        let tally = tally.count(&layout.labels, scene.near(point));
        let fellows = tally.of(label);
        for count in tally.on_shapes().filter(|count| count.label != label) {
            let saving = cost::ln_fellows(fellows + count.points) - cost::ln_fellows(fellows);
            touches.push(Touch { other: count.label, point, saving });
        }
    }
    touches.sort_by_key(|touch| touch.other);
    let side = |seam: &[Touch]| {
        let other = layout.shape(seam[0].other);
        let allowed = 0.5 * NEAR * other.scale.max(own.shape.scale);
        let offset = |place: usize| other.distance(scene.row(seam[place].point)) / allowed;
        let is_near = median(&mut spread(seam.len(), PROBES).map(offset).collect::<Vec<f64>>()) < 1.0;
        Side { pair: Pair::of(part, seam[0].other as usize, seam.iter().map(|touch| touch.saving).sum()), is_near }
    };
    touches.chunk_by(|a, b| a.other == b.other).map(side).collect()
}

fn probes(part: &ShapePart) -> impl Iterator<Item = u32> {
    spread(part.members.len(), PROBES).map(|place| part.members[place])
}

/// A member that lies well on the shape.
fn anchor(scene: &UserLevel, part: &ShapePart) -> u32 {
    let distance = |point: &u32| part.shape.distance(scene.row(*point));
    probes(part).min_by(|a, b| distance(a).total_cmp(&distance(b))).expect("a part has members")
}

/// The nearest narrower parts that lie about on this one's shape. Balls that the shape misses are never opened.
fn in_line(scene: &UserLevel, layout: &Layout, anchors: &Balls, part: usize, widest_gap: f64) -> Vec<usize> {
    let own = &layout.parts[part];
    // A shape is less sure the farther it is from its points.
    let allowed = |from_centre: f64| NEAR * own.shape.scale * (1.0 + 0.5 * from_centre / own.reach);
    let is_in_line = |other: &ShapePart| {
        let offset = |point: u32| own.shape.distance(scene.row(point)) / allowed(apart(scene.row(point), &own.centre));
        apart(&own.centre, &other.centre) - own.reach - other.reach <= widest_gap
            && median(&mut probes(other).map(offset).collect::<Vec<f64>>()) < 1.0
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
            let other = layout.labels[anchor as usize] as usize;
            if (layout.parts[other].reach, other) < (own.reach, part) && is_in_line(&layout.parts[other]) {
                found.push((apart(scene.row(anchor), &own.centre), other));
            }
        }
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        found.truncate(MOST_IN_LINE);
        horizon = found.get(MOST_IN_LINE - 1).map_or(horizon, |last| last.0.min(horizon));
    }
    found.into_iter().map(|(_, other)| other).collect()
}
