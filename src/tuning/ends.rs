//! The ends of curves. A curve that ends where another begins is one curve, even if the two also
//! cross or pass each other elsewhere.

use std::collections::HashMap;

use rayon::prelude::*;

use super::Context;
use crate::base::error::Result;
use crate::base::simd::dot;
use crate::data::points::squared_distance;
use crate::geometry::space::{HORIZON, Space};
use crate::geometry::surfaces::ClusterModel;

/// At an end, the unit vectors from its nearest members add up to this share of their number.
const ONE_SIDED: f64 = 0.85;
/// The share of their scatter that lies along the heading. A stray beside a thick curve has its
/// members to one side too, but they lie across.
const SLENDER: f64 = 0.8;
/// The cosine of the widest turn from a curve's last stretch into the gap.
const GENTLE: f64 = 0.8;
/// An arc meets its chord at equal angles, and a step aside does not. The cosine of the most by
/// which the mean of the two headings may leave the chord.
const ON_ONE_ARC: f64 = 0.99;
/// Nor may it leave the chord by this many times the tails' own spread. On clean curves that tells
/// a far smaller step, such as between chance gaps in two curves side by side.
const STEP_ASIDE: f64 = 10.0;
/// Chance leaves a gap with a surprise of about log N nats in a curve. This many more are very rare.
const GAP_MARGIN: f64 = 4.0;

/// Members that give an end's heading: enough to average noise, and too few to go round a bend.
const SHORTEST_TAIL: usize = 6;
const LONGEST_TAIL: usize = 16;

/// The last stretch of a curve.
struct End {
    tail: Vec<u32>,
    centre: Vec<f64>,
    /// The unit vector along which the curve would go on.
    heading: Vec<f64>,
    /// The share of the tail's scatter that lies across the heading, from noise and from bending.
    across: f64,
}

/// The surprise of the narrowest gap between the ends of two curves on their `seam`, over the most
/// that chance gives.
/// `None` if they are no curves, or no end runs into another.
pub(super) fn end_to_end(
    context: Context,
    labels: &[u32],
    models: &[ClusterModel],
    seam: &[u32],
) -> Result<Option<f64>> {
    let Context { space, monitor, .. } = context;
    let model = |point: u32| &models[labels[point as usize] as usize];
    if !seam.iter().all(|&point| model(point).is_curve()) {
        return Ok(None);
    }
    let end_at = |&point: &u32| {
        monitor.check()?;
        // A fit reaches half its members to each side.
        let count = (model(point).form.members() / 2).clamp(SHORTEST_TAIL, LONGEST_TAIL);
        Ok(End::at(space, labels, point, count)?.map(|end| (point, end)))
    };
    let ends: HashMap<u32, End> = seam.par_iter().map(end_at).filter_map(Result::transpose).collect::<Result<_>>()?;
    let (mut gaps, mut buffer) = (Vec::new(), Vec::new());
    for (&tip, end) in &ends {
        monitor.check()?;
        let near = space.near(tip as usize, HORIZON, &mut buffer)?.iter();
        let others = near.filter(|&&other| labels[other as usize] != labels[tip as usize]);
        gaps.extend(others.filter_map(|other| end.runs_into(ends.get(other)?, space)));
    }
    Ok(gaps.into_iter().min_by(f64::total_cmp))
}

impl End {
    /// The end at `point`, if its `count` nearest members all lie to one side of it.
    fn at(space: &Space, labels: &[u32], point: u32, count: usize) -> Result<Option<Self>> {
        let mut buffer = Vec::new();
        let near = space.near(point as usize, HORIZON, &mut buffer)?.iter().copied();
        let members = near.filter(|&other| labels[other as usize] == labels[point as usize]).take(count);
        let tail: Vec<u32> = [point].into_iter().chain(members).collect();
        let tip = space.points.row(point as usize);
        let (mut pull, mut centre) = (vec![0.0; tip.len()], vec![0.0; tip.len()]);
        for row in tail.iter().map(|&member| space.points.row(member as usize)) {
            pull.iter_mut().zip(direction(row, tip)).for_each(|(sum, part)| *sum += part);
            centre.iter_mut().zip(row).for_each(|(sum, x)| *sum += x / tail.len() as f64);
        }
        let is_end = dot(&pull, &pull).sqrt() >= ONE_SIDED * (tail.len() - 1).max(SHORTEST_TAIL - 2) as f64;
        let heading = direction(&centre, tip);
        let rows = tail[1..].iter().map(|&member| space.points.row(member as usize));
        let along: f64 = rows.clone().map(|row| (dot(row, &heading) - dot(&centre, &heading)).powi(2)).sum();
        let scatter: f64 = rows.map(|row| squared_distance(row, &centre) + space.floor.powi(2)).sum();
        let across = 1.0 - along / scatter;
        Ok((is_end && across < 1.0 - SLENDER).then_some(Self { tail, centre, heading, across }))
    }

    /// The gap's surprise over the most that chance gives, if the two ends face each other on one arc.
    fn runs_into(&self, other: &Self, space: &Space) -> Option<f64> {
        let chord = direction(&self.centre, &other.centre);
        let turn = dot(&self.heading, &chord).min(-dot(&other.heading, &chord));
        let on_arc = dot(&direction(&other.heading, &self.heading), &chord);
        let steps_aside = 1.0 - on_arc * on_arc > STEP_ASIDE.powi(2) * (self.across + other.across);
        if turn < GENTLE || on_arc < ON_ONE_ARC || steps_aside {
            return None;
        }
        let joint = self.tail.iter().chain(&other.tail);
        let mut places: Vec<f64> = joint.map(|&point| dot(space.points.row(point as usize), &chord)).collect();
        places.sort_by(f64::total_cmp);
        let widest = places.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max);
        let steps = (places.len() - 2) as f64;
        let rest = (places[places.len() - 1] - places[0] - widest).max(space.floor);
        // One step among random ones is this wide with probability (1 + widest / rest)^−steps.
        Some(steps * (widest / rest).ln_1p() / ((space.len() as f64).ln() + GAP_MARGIN))
    }
}

/// A unit vector, or zeros between equal points.
fn direction(from: &[f64], to: &[f64]) -> Vec<f64> {
    let length = squared_distance(from, to).sqrt().max(f64::MIN_POSITIVE);
    to.iter().zip(from).map(|(to, from)| (to - from) / length).collect()
}
