//! The move that makes one shape of two.

use super::cost::{self, EVIDENCE};
use super::layout::{Layout, ShapePart};
use super::pairs::{Pair, pairs};
use super::scene::{UserLevel, apart};
use super::shape::{FittedShape, Witnesses, sample};
use crate::base::error::Result;

/// The most passes over the pairs. Each may join any number of shapes, and brings new pairs within reach.
const PASSES: usize = 8;
/// Without `max_gap`, a shape is tried across gaps of up to this many times its own radius. Wider ones seldom pay.
const WIDEST_GAP: f64 = 4.0;

/// A shape that is warped may stray from its ideal by this share of its radius,
const WARP: f64 = 0.005;
/// as long as one merge makes it at most this many times as thick.
const THICKENING: f64 = 3.0;

/// What a merge takes the points' offsets for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Offsets {
    Noise,
    /// Where they are alike among neighbours, and no other shape explains that, the surface is *warped*, as real
    /// walls and scans are. Its parts then always fit a little better apart, which is no reason to part them.
    Warp,
}

/// One shape for two parts.
pub(super) struct ShapeOffer<'a> {
    pub pair: Pair,
    /// The nats that it saves, on the parts' evidence.
    pub gain: f64,
    /// What the gap between the parts has taken off that.
    pub gap: f64,
    shape: FittedShape<'a>,
}

pub(super) fn merge<'a>(scene: &UserLevel<'a>, layout: &mut Layout<'a>, offsets: Offsets) -> Result<()> {
    for _ in 0..PASSES {
        let mut offers = offers(scene, layout, WIDEST_GAP, offsets)?;
        layout.parts.iter_mut().for_each(|part| part.due.merge = false);
        offers.retain(|offer| offer.gain > 0.0);
        if offers.is_empty() {
            break;
        }
        offers.sort_by(|a, b| b.gain.total_cmp(&a.gain));
        accept(scene, layout, offers, offsets)?;
    }
    Ok(())
}

/// `radii` is the widest gap in radii of a part, unless the user gave one.
pub(super) fn offers<'a>(
    scene: &UserLevel<'a>,
    layout: &Layout<'a>,
    radii: f64,
    offsets: Offsets,
) -> Result<Vec<ShapeOffer<'a>>> {
    let pairs = pairs(scene, layout, |part| scene.max_gap.unwrap_or(radii * part.reach))?;
    let offer = |place: usize, (): &mut ()| {
        offer(scene, pairs[place].parts.map(|part| &layout.parts[part]), pairs[place], offsets)
    };
    Ok(scene.level.map(pairs.len(), offer)?.into_iter().flatten().collect())
}

/// Takes the offers in turn. One whose parts have grown in the meantime is made again, and must still gain.
pub(super) fn accept<'a>(
    scene: &UserLevel<'a>,
    layout: &mut Layout<'a>,
    offers: Vec<ShapeOffer<'a>>,
    offsets: Offsets,
) -> Result<()> {
    let mut parts: Vec<ShapePart> = std::mem::take(&mut layout.parts);
    let (mut owner, mut has_grown): (Vec<usize>, _) = ((0..parts.len()).collect(), vec![false; parts.len()]);
    let mut refused = std::collections::BTreeSet::new();
    for first in offers {
        let [one, other] = first.pair.parts.map(|mut part| {
            while owner[part] != part {
                part = owner[part];
            }
            part
        });
        let [one, other] =
            if parts[one].members.len() >= parts[other].members.len() { [one, other] } else { [other, one] };
        if one == other || !refused.insert([one, other]) {
            continue;
        }
        scene.level.monitor.check()?;
        let again = || offer(scene, [&parts[one], &parts[other]], first.pair, offsets).filter(|offer| offer.gain > 0.0);
        let Some(ShapeOffer { shape, .. }) = (if has_grown[one] || has_grown[other] { again() } else { Some(first) })
        else {
            continue;
        };
        let mut members = std::mem::take(&mut parts[one].members);
        members.append(&mut parts[other].members);
        let evidence = Witnesses::new(scene, &[&members]);
        parts[one] = ShapePart::with(shape, members, evidence);
        (owner[other], has_grown[one]) = (one, true);
    }
    let finished = scene.level.map(parts.len(), |part, ()| {
        let mut members = parts[part].members.clone();
        members.sort_unstable();
        let refitted =
            (has_grown[part] && !members.is_empty()).then(|| ShapePart::new(scene, members, Some(&parts[part].shape)));
        refitted.flatten()
    })?;
    let parts = parts.into_iter().zip(finished).map(|(old, new)| new.unwrap_or(old));
    *layout = Layout::of(scene, parts.filter(|part| !part.members.is_empty()).collect());
    Ok(())
}

/// Whether two parts that lie side by side all along would not be merged.
pub(super) fn stay_apart<'a>(scene: &UserLevel<'a>, [one, other]: &[ShapePart<'a>; 2]) -> bool {
    let sizes = [one, other].map(|part| part.members.len() as f64);
    let seam = sizes.iter().map(|size| size * ((sizes[0] + sizes[1]) / size).ln()).sum();
    offer(scene, [one, other], Pair { parts: [0, 1], seam }, Offsets::Noise).is_none_or(|offer| offer.gain < 0.0)
}

fn offer<'a>(
    scene: &UserLevel<'a>,
    mut parts: [&ShapePart<'a>; 2],
    pair: Pair,
    offsets: Offsets,
) -> Option<ShapeOffer<'a>> {
    parts.sort_by_key(|part| part.members.len());
    let ([small, large], sizes) = (parts, parts.map(|part| part.members.len()));
    let mut both = Witnesses::new(scene, &[&small.members, &large.members]);
    let mut warp = 0.0;
    if offsets == Offsets::Warp && large.is_warped {
        warp = (WARP * both.reach).min(THICKENING * large.shape.scale);
        both.least_scale = both.least_scale.max(warp);
    }
    let alone = |part: &ShapePart| Witnesses::new(scene, &[&part.members]).length(&part.shape.no_thinner_than(warp));
    let seam = pair.seam * (EVIDENCE as f64 / sizes[0] as f64).min(1.0);
    let is_gap_free = pair.seam > 0.0 || scene.max_gap.is_some();
    let gap = if is_gap_free { 0.0 } else { cost::of_gap(sizes, gap_over_width(scene, parts)) };
    let as_two = alone(small) + alone(large) + seam + cost::of_parting(sizes) - gap;

    let rated = |shape: FittedShape<'a>| ShapeOffer { pair, gap, gain: as_two - both.length(&shape), shape };
    let best = both.fit_all(&large.shape).map(rated);
    // Strips that touch may be flat each and round together, and each part of an elbow may have a wrong torus.
    if pair.seam > 0.0 && best.as_ref().is_none_or(|best| best.gain <= 0.0) {
        return both.simplest(best.map(|best| best.shape)).map(rated);
    }
    best
}

/// The gap between two parts, over the width of both in the direction that crosses it.
fn gap_over_width(scene: &UserLevel, parts: [&ShapePart; 2]) -> f64 {
    let rows = |side: usize| sample(&parts[side].members).map(|point| scene.row(point));
    let nearest = |side: usize, to: &[f64]| {
        let away = rows(side).map(|row| (apart(row, to), row));
        away.min_by(|a, b| a.0.total_cmp(&b.0)).expect("a part has members").1
    };
    let first = nearest(0, &parts[1].centre);
    let ends = [first, nearest(1, first)];
    let gap = apart(ends[0], ends[1]).max(f64::MIN_POSITIVE);
    let along = |row: &[f64]| row.iter().zip(ends[0]).zip(ends[1]).map(|((x, a), b)| (x - a) * ((b - a) / gap)).sum();
    let width = |side| rows(side).map(along).fold(f64::MIN, f64::max) - rows(side).map(along).fold(f64::MAX, f64::min);
    gap / (width(0) + width(1)).max(f64::MIN_POSITIVE)
}
