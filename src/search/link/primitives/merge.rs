//! The move that makes one shape of two.

use super::cost::{self, EVIDENCE};
use super::layout::{Layout, Part};
use super::pairs::{Pair, pairs};
use super::scene::Scene;
use super::shape::{Evidence, Shape};
use crate::base::error::Result;

/// The most passes over the pairs. Each may join any number of shapes, and brings new pairs within reach.
const PASSES: usize = 8;
/// Without `max_gap`, a shape reaches across gaps of up to this many times its own radius. Farther
/// off, among many shapes, some are in line by chance.
const WIDEST_GAP: f64 = 2.0;

/// One shape for two parts.
pub(super) struct Offer<'a> {
    pub pair: Pair,
    /// The nats that it saves, on the parts' evidence.
    pub gain: f64,
    shape: Shape<'a>,
}

pub(super) fn merge<'a>(scene: &Scene<'a>, layout: &mut Layout<'a>) -> Result<()> {
    for _ in 0..PASSES {
        let mut offers = offers(scene, layout, WIDEST_GAP)?;
        layout.parts.iter_mut().for_each(|part| part.may_merge = false);
        offers.retain(|offer| offer.gain > 0.0);
        if offers.is_empty() {
            break;
        }
        offers.sort_by(|a, b| b.gain.total_cmp(&a.gain));
        accept(scene, layout, offers)?;
    }
    Ok(())
}

/// `radii` is the widest gap in radii of a part, unless the user gave one.
pub(super) fn offers<'a>(scene: &Scene<'a>, layout: &Layout<'a>, radii: f64) -> Result<Vec<Offer<'a>>> {
    let pairs = pairs(scene, layout, |part| scene.max_gap.unwrap_or(radii * part.reach))?;
    let offer =
        |place: usize, (): &mut ()| offer(scene, pairs[place].parts.map(|part| &layout.parts[part]), pairs[place]);
    Ok(scene.level.map(pairs.len(), offer)?.into_iter().flatten().collect())
}

/// Takes the offers in turn. One whose parts have grown in the meantime is made again, and must still gain.
pub(super) fn accept<'a>(scene: &Scene<'a>, layout: &mut Layout<'a>, offers: Vec<Offer<'a>>) -> Result<()> {
    let mut parts: Vec<Part> = std::mem::take(&mut layout.parts);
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
        let again = || offer(scene, [&parts[one], &parts[other]], first.pair).filter(|offer| offer.gain > 0.0);
        let Some(Offer { shape, .. }) = (if has_grown[one] || has_grown[other] { again() } else { Some(first) }) else {
            continue;
        };
        let mut members = std::mem::take(&mut parts[one].members);
        members.append(&mut parts[other].members);
        let evidence = Evidence::new(scene, &[&members]);
        parts[one] = Part::with(shape, members, evidence);
        (owner[other], has_grown[one]) = (one, true);
    }
    let finished = scene.level.map(parts.len(), |part, ()| {
        let mut members = parts[part].members.clone();
        members.sort_unstable();
        let refitted =
            (has_grown[part] && !members.is_empty()).then(|| Part::new(scene, members, Some(&parts[part].shape)));
        refitted.flatten()
    })?;
    let parts = parts.into_iter().zip(finished).map(|(old, new)| new.unwrap_or(old));
    *layout = Layout::of(scene, parts.filter(|part| !part.members.is_empty()).collect());
    Ok(())
}

fn offer<'a>(scene: &Scene<'a>, mut parts: [&Part<'a>; 2], pair: Pair) -> Option<Offer<'a>> {
    parts.sort_by_key(|part| part.members.len());
    let ([small, large], sizes) = (parts, parts.map(|part| part.members.len()));
    let alone = |part: &Part| Evidence::new(scene, &[&part.members]).length(&part.shape);
    let seam = pair.seam * (EVIDENCE as f64 / sizes[0] as f64).min(1.0);
    let apart = alone(small) + alone(large) + seam + cost::of_parting(sizes);

    let both = Evidence::new(scene, &[&small.members, &large.members]);
    let rated = |shape: Shape<'a>| Offer { pair, gain: apart - both.length(&shape), shape };
    let starts = [Some(large), Some(small).filter(|_| small.shape.kind.place != large.shape.kind.place)];
    let offers = starts.into_iter().flatten().filter_map(|start| both.fit_all(&start.shape)).map(rated);
    let best = offers.max_by(|a, b| a.gain.total_cmp(&b.gain));
    // Strips that touch may be flat each, and round together.
    if pair.seam > 0.0 && best.as_ref().is_none_or(|best| best.gain <= 0.0) {
        return both.simplest(best.map(|best| best.shape)).map(rated);
    }
    best
}
