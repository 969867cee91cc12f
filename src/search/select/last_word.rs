//! The labels as the embedding and the partitioner give them, with nothing changed afterwards.

use super::proposal::Proposal;
use crate::affinity::core::core;
use crate::affinity::spectral::Embedded;
use crate::base::error::Result;
use crate::data::labels::OUTLIER;
use crate::geometry::space::Space;
use crate::search::prepare::level::Level;
use crate::stages::embedding::Accuracy;

/// The cut of the proposal's W on the level's points themselves, which are those `kept` of `space`.
/// The stages see them in the user's order.
pub(crate) fn last_word(level: &Level, proposal: &Proposal, space: &Space, kept: Option<&[u32]>) -> Result<Vec<u32>> {
    let (graph, job) = (proposal.affinity.graph(&level.monitor)?, level.space.job(level.settings, &level.monitor));
    let node = |point: u32| kept.map_or(Some(point), |kept| kept.binary_search(&point).ok().map(|place| place as u32));
    let mut eligible: Vec<u32> = space.source.by_first_appearance().into_iter().filter_map(node).collect();
    eligible.extend(eligible.len() as u32..level.len() as u32);
    let outliers: Vec<bool> =
        proposal.labels.iter().map(|&label| label == OUTLIER && level.settings.outliers.is_some()).collect();
    eligible.retain(|&point| !outliers[point as usize]);
    let core = core(&graph, eligible, proposal.clusters, &level.monitor)?;
    let mut cut = Embedded::new(job, &graph, core, proposal.clusters, Accuracy::Full)?.cut(job, proposal.clusters)?;
    cut.attach(job, &graph, Some(&outliers))?;
    Ok(cut.labels)
}
