//! The number of shapes, where the settings ask for another than the description does.

use super::cost::EVIDENCE;
use super::dissolve;
use super::kinds::ShapeKind;
use super::layout::{Layout, ShapePart};
use super::merge::{self, Offsets};
use super::reassign::reassign;
use super::scene::{UserLevel, apart};
use super::shape::{FittedShape, Witnesses};
use crate::base::error::{Error, Result};

/// One shape for all the points, however badly it fits.
pub(super) fn all_in_one<'a>(scene: &UserLevel<'a>) -> Result<Layout<'a>> {
    let members: Vec<u32> = (0..scene.len() as u32).collect();
    let evidence = Witnesses::new(scene, &[&members]);
    // The fit to all the points may be degenerate where one to a few is not.
    let through_few = |kind: &'a ShapeKind| {
        let fit = |few: &[u32]| kind.fit(&scene.rows().gather(few), &vec![1.0; few.len()], None);
        let parameters = evidence.points.windows(kind.fewest).find_map(fit)?;
        Some(FittedShape::scaled(kind, parameters, &scene.rows().gather(&evidence.points), evidence.least_scale).0)
    };
    let any = || scene.kinds.list.iter().find_map(|kind| evidence.fit(kind, None).or_else(|| through_few(kind)));
    let Some(shape) = evidence.simplest(None).or_else(any) else {
        scene.kinds.check()?;
        let names: Vec<&str> = scene.kinds.list.iter().map(|kind| kind.primitive.name()).collect();
        return Err(Error::invalid("primitive", names.join(", "), "one that can be fitted to these points"));
    };
    Ok(Layout::of(scene, vec![ShapePart::with(shape, members, evidence)]))
}

/// Merges or removes the shapes that cost least to lose, until there are at most so many.
pub(super) fn at_most<'a>(scene: &UserLevel<'a>, layout: &mut Layout<'a>, most: usize) -> Result<()> {
    while layout.parts.len() > most {
        layout.parts.iter_mut().for_each(|part| (part.due.merge, part.due.dissolve) = (true, true));
        // Half at a time, since each loss changes the others.
        let step = (layout.parts.len() - most).div_ceil(2);
        let on_all_points =
            |loss: f64, part: usize| loss * (layout.parts[part].members.len() as f64 / EVIDENCE as f64).max(1.0);
        let mut removals = dissolve::removals(scene, layout)?;
        removals.iter_mut().for_each(|removal| removal.loss = on_all_points(removal.loss, removal.part));
        removals.sort_by(|a, b| a.loss.total_cmp(&b.loss));

        let mut offers = merge::offers(scene, layout, f64::INFINITY, Offsets::Warp)?;
        for offer in &mut offers {
            let smaller = offer.pair.parts.into_iter().min_by_key(|&part| layout.parts[part].members.len());
            // One must go, so a gap is no reason to lose a shape that fits.
            offer.gain = on_all_points(offer.gain + offer.gap, smaller.expect("a pair has parts"));
        }
        offers.retain(|offer| -offer.gain < removals[step - 1].loss);
        offers.sort_by(|a, b| b.gain.total_cmp(&a.gain));
        offers.truncate(step);
        if offers.is_empty() {
            dissolve::remove(scene, layout, &removals[..step])?;
        } else {
            merge::accept(scene, layout, offers, Offsets::Warp)?;
        }
        reassign_keeping_all(scene, layout)?;
    }
    Ok(())
}

/// Halves the shapes that fit worst, and else the largest, until there are at least so many.
pub(super) fn at_least<'a>(scene: &UserLevel<'a>, layout: &mut Layout<'a>, least: usize) -> Result<()> {
    while layout.parts.len() < least {
        let count = layout.parts.len();
        let need = |part: &ShapePart| (part.is_warped, part.members.len());
        let mut parts = std::mem::take(&mut layout.parts);
        parts.sort_by_cached_key(|part| std::cmp::Reverse((part.members.len() > 1, need(part))));
        let halved =
            parts.iter().take((least - count).min(count.div_ceil(2))).filter(|part| part.members.len() > 1).count();
        if halved == 0 {
            // Only loose points are left to make clusters of.
            if count == scene.len() {
                return Err(Error::TooManyClusters { clusters: least, distinct: count });
            }
            *layout = all_in_one(scene)?;
            continue;
        }
        let halves = scene.level.map(halved, |part, ()| halves(scene, &parts[part]))?;
        parts.splice(..halved, halves.into_iter().flatten());
        *layout = Layout::of(scene, parts);
        if layout.parts.len() == least {
            reassign_keeping_all(scene, layout)?;
        }
    }
    Ok(())
}

/// The members nearer to one end, and those nearer to the other.
fn halves<'a>(scene: &UserLevel<'a>, part: &ShapePart<'a>) -> [ShapePart<'a>; 2] {
    let farthest_from = |from: &[f64]| {
        let rows = part.members.iter().map(|&point| scene.row(point));
        rows.max_by(|a, b| apart(a, from).total_cmp(&apart(b, from))).expect("a part has members")
    };
    let one_end = farthest_from(&part.centre);
    let other_end = farthest_from(one_end);
    let lean = |point: &u32| apart(scene.row(*point), one_end) - apart(scene.row(*point), other_end);
    let mut members = part.members.clone();
    members.sort_by(|a, b| lean(a).total_cmp(&lean(b)));
    let rest = members.split_off(members.len() / 2);
    [members, rest].map(|mut members| {
        members.sort_unstable();
        ShapePart::new(scene, members.clone(), Some(&part.shape)).unwrap_or_else(|| {
            let evidence = Witnesses::new(scene, &[&members]);
            ShapePart::with(part.shape.clone(), members, evidence)
        })
    })
}

/// Reassigns the points, unless that would cost a shape.
fn reassign_keeping_all<'a>(scene: &UserLevel<'a>, layout: &mut Layout<'a>) -> Result<()> {
    let mut next = layout.clone();
    reassign(scene, &mut next)?;
    if next.parts.len() == layout.parts.len() {
        *layout = next;
    }
    Ok(())
}
