//! The last phase: a label for every point, such that each setting holds of the final labels.

pub(crate) mod apart;
pub(crate) mod doubts;
mod edges;
pub(crate) mod even;
pub(crate) mod found;
mod leftover;
mod outliers;
mod quotas;
mod rough;
mod sizes;

use crate::base::error::Result;
use crate::base::options::Outliers;
use crate::search::charts::atlas::Atlas;
use crate::search::prepare::Prepared;
use crate::search::select::proposal::Proposal;

/// Labels all points of the input, from a proposal on the level.
pub(crate) fn label_all(prepared: &Prepared, atlas: &Atlas, proposal: &Proposal) -> Result<Vec<u32>> {
    let Some(coarse) = &prepared.coarse else { return leftover::label_all(prepared, proposal, &prepared.repeats) };
    let level = &prepared.level;
    let of_cell = match level.settings.outliers {
        Some(Outliers::Auto) if level.is_coarse() && prepared.kept.is_none() => {
            rough::on_surfaces(level, atlas, proposal)?
        }
        _ => leftover::label_all(prepared, proposal, &prepared.repeats)?,
    };
    edges::label_points(prepared, coarse, atlas, &of_cell)
}
