//! Finds stacks of close surfaces, which leave each too few of a neighbourhood's points to show a patch.

use super::level::Level;
use super::probe::{FEWEST_NEIGHBORHOODS, SITES, is_plain_at_a_glance, probe};
use crate::affinity::patches::Patch;
use crate::base::error::Result;

/// In a stack, a neighbourhood is this many times the usual. That is enough for six to eight surfaces.
const MORE_NEIGHBORS: usize = 3;
/// The usual neighbours have missed a layer if their patch is this many times as thick.
const THICKER: f64 = 2.0;
/// They may miss one at this share of the places. Its points there join it from the places around.
const MOST_MISSED: f64 = 0.3;

/// The number of neighbours that shows the layers, if the level's own often miss them.
pub(crate) fn neighbors_needed(level: &Level) -> Result<Option<usize>> {
    let (all, count) = (Vec::from_iter(0..level.len() as u32), MORE_NEIGHBORS * level.neighbors());
    let may_widen =
        level.settings.neighbors.is_none() && level.is_spatial() && level.len() >= FEWEST_NEIGHBORHOODS * count;
    if !may_widen || is_plain_at_a_glance(level, &all, &level.dims)? {
        return Ok(None);
    }
    let among = |neighbors: usize| probe(level, &level.space, &all, &level.dims, SITES, neighbors);
    let (usual, wide) = (among(level.neighbors())?, among(count)?);
    // A patch that holds half of the neighbours is one of two surfaces at most, or a thick one.
    let is_layer = |patch: &&Patch| 2 * patch.support < count;
    let is_missed = |(usual, wide): &(&Option<Patch>, &Option<Patch>)| {
        let layer = wide.as_ref().filter(is_layer);
        layer.is_some_and(|layer| usual.as_ref().is_none_or(|usual| usual.deviation > THICKER * layer.deviation))
    };
    let missed = usual.iter().zip(&wide).filter(is_missed).count();
    Ok((missed as f64 > MOST_MISSED * wide.len() as f64).then_some(count))
}
