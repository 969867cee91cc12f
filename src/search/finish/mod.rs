//! The last phase: a label for every point, such that each setting holds of the final labels.

pub(crate) mod apart;
pub(crate) mod doubts;
mod edges;
pub(crate) mod even;
pub(crate) mod found;
mod leftover;
mod outliers;
mod quotas;
mod sizes;

use crate::base::error::Result;
use crate::search::charts::atlas::Atlas;
use crate::search::prepare::Prepared;
use crate::search::select::proposal::Proposal;

/// Labels all points of the input, from a proposal on the level.
pub(crate) fn label_all(prepared: &Prepared, atlas: &Atlas, proposal: &Proposal) -> Result<Vec<u32>> {
    let labels = leftover::label_all(prepared, proposal, &prepared.repeats)?;
    match &prepared.coarse {
        Some(coarse) => edges::label_points(prepared, coarse, atlas, &labels),
        None => Ok(labels),
    }
}
