//! Seams between curves, which meet at their ends. A curve that ends where another begins is one curve, even across
//! a gap, and even if the two also cross or pass each other elsewhere.
//!
//! - A *bond* is such a seam. Each [`end`] has one at most, and a [`meeting`] of two says how strong it is.
//! - A *kink* is the angle between two ends that their own bending does not explain.
//! - A *hole* is a gap that is wider than chance leaves between the points of a curve.

mod end;
mod meeting;

pub(crate) use meeting::Bond;

use self::end::End;
use crate::base::error::Result;
use crate::data::labels::OUTLIER;
use crate::search::charts::atlas::Atlas;
use crate::search::prepare::level::{Level, WIDER};

/// Pairs of charts that meet end to end. Each end is in one at most.
pub(crate) fn bonds(level: &Level, atlas: &Atlas) -> Result<Vec<Bond>> {
    let mut offers = offers(level, atlas)?;
    offers.sort_by(|a, b| a.doubt.total_cmp(&b.doubt));
    let (mut is_used, mut bonds) = (vec![false; 2 * atlas.charts.len()], Vec::new());
    for offer in &offers {
        if offer.ends.iter().all(|&end| !is_used[end]) {
            offer.ends.iter().for_each(|&end| is_used[end] = true);
            bonds.push(offer.clone());
        }
    }

    // An end that is left over, and aims across a hole as truly as the one that won, is its rival.
    let mut has_rival = vec![false; is_used.len()];
    for offer in offers.iter().filter(|offer| offer.strength_if_rivalled.is_some()) {
        if offer.ends.iter().any(|&end| !is_used[end]) {
            offer.ends.iter().for_each(|&end| has_rival[end] = true);
        }
    }
    for bond in bonds.iter_mut().filter(|bond| bond.ends.iter().any(|&end| has_rival[end])) {
        bond.strength = bond.strength_if_rivalled.unwrap_or(bond.strength);
    }
    Ok(bonds)
}

/// Every bond that an end could have with a chart in its sight.
fn offers(level: &Level, atlas: &Atlas) -> Result<Vec<Bond>> {
    let ends = level.map(atlas.charts.len(), |chart, ()| End::of_chart(level, atlas, chart))?;
    // Clutter does not shorten an end's sight.
    let charted: usize = atlas.members.iter().map(Vec::len).sum();
    let sight = (WIDER * level.neighbors()).saturating_mul(level.len()) / charted.max(1);
    let offers = level.map(ends.len(), |chart, buffer: &mut Vec<u32>| {
        let mut offers = Vec::new();
        for end in &ends[chart] {
            let near = level.space.near(end.tip as usize, sight, buffer)?;
            let mut others: Vec<u32> = near.iter().map(|&point| atlas.chart_of[point as usize]).collect();
            others.sort_unstable();
            others.dedup();
            for other in others.into_iter().filter(|&other| other != OUTLIER && other != end.label()) {
                offers.extend(ends[other as usize].iter().filter_map(|theirs| end.runs_into(theirs, level, near)));
            }
        }
        Ok(offers)
    })?;
    Ok(offers.into_iter().collect::<Result<Vec<_>>>()?.concat())
}

#[cfg(test)]
mod tests;
