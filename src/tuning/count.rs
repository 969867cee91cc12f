//! The number of clusters: what is left when the pieces of each surface have been merged.

use super::Context;
use super::crease::split_at_creases;
use super::labels::renumbered;
use super::merge::merge;
use super::neck::split_at_necks;
use super::prune::prune;
use super::refine::{Rated, refine};
use super::trial::Trial;
use super::union::Goal;
use crate::base::error::Result;
use crate::geometry::surfaces::Surfaces;

/// Pieces cut beyond the number that the spectrum suggests. If they all stand, there may be more.
const SPARE_PIECES: usize = 2;
/// Sweeps between merges, enough to clear the borders of strays.
const SWEEPS: usize = 3;

/// Cuts the graph into too many pieces and merges them, with more pieces until some do merge.
pub(super) fn count_clusters(context: Context, trial: &Trial) -> Result<Rated> {
    let most = context.settings.max_clusters();
    let mut pieces = trial.surfaces.clusters() + SPARE_PIECES;
    loop {
        let joined = joined(context, trial.cut(context, pieces)?)?;
        if joined.clusters() + SPARE_PIECES <= pieces || pieces > most || 2 * pieces > context.space.len() {
            return settle(context, joined);
        }
        pieces = (2 * pieces).min(most + SPARE_PIECES);
    }
}

/// Merges the pieces of each surface, and drops those that explain too little.
pub(super) fn joined(context: Context, pieces: Surfaces) -> Result<Surfaces> {
    prune(context, merge(context, refine(context, pieces, SWEEPS - 1)?.surfaces, Goal::Open)?, None)
}

/// Cleans the borders, merges what that shows to be one, and keeps to the limit on clusters.
pub(super) fn settle(context: Context, surfaces: Surfaces) -> Result<Rated> {
    let joined = merge(context, refine(context, surfaces, SWEEPS)?.surfaces, Goal::Open)?;
    let limited = prune(context, split_at_necks(context, joined)?, Some(context.settings.max_clusters()))?;
    refine(context, limited, SWEEPS)
}

/// Parts the clusters at their creases. It comes last, since merging would undo it.
pub(super) fn with_creases(context: Context, surfaces: Surfaces) -> Result<Surfaces> {
    let Some(labels) = split_at_creases(context, &surfaces)? else {
        return Ok(surfaces);
    };
    let limited = prune(context, renumbered(context, labels)?, Some(context.settings.max_clusters()))?;
    Ok(refine(context, limited, SWEEPS)?.surfaces)
}
