//! Points that are spread evenly are one cluster, and none of them is an outlier.

use crate::base::error::Result;
use crate::base::options::Outliers;
use crate::data::labels::OUTLIER;
use crate::search::link::Linked;
use crate::search::prepare::level::Level;
use crate::search::select::proposal::Proposal;

/// Charts that are not this much denser than an even spread, in nats, are no structure at all.
const LEAST_CONTRAST: f64 = 0.15;

/// Makes one cluster of the proposal if the count is open and nothing stands out from an even spread.
pub(crate) fn join_if_even(level: &Level, linked: &Linked, proposal: &mut Proposal) -> Result<()> {
    let settings = level.settings;
    let ln_room = level.space.ln_volume()? - level.ln_len;
    let saved = linked.atlas.charts.iter().map(|chart| (ln_room * chart.size as f64 - chart.length.total()).max(0.0));
    let is_faint = saved.sum::<f64>() < LEAST_CONTRAST * level.len() as f64;
    let is_mostly_loose = 2 * linked.atlas.loose().len() > level.len();
    // A lone flat fills its own box, and is a surface all the same.
    let is_one = if is_mostly_loose {
        settings.outliers == Some(Outliers::Auto) || proposal.clusters == 1
    } else {
        proposal.clusters == 1 && linked.thin < 0.5
    };
    // A forest fills its box, and the ground beneath is a surface all the same.
    if settings.clusters.is_none() && is_faint && is_one && !level.is_scan() {
        let keeps_outliers = settings.outliers.is_some_and(|rule| rule != Outliers::Auto);
        proposal.labels.iter_mut().filter(|label| !(keeps_outliers && **label == OUTLIER)).for_each(|label| *label = 0);
        (proposal.clusters, proposal.is_even) = (1, true);
    }
    Ok(())
}
