//! The graph of an earlier fit, cut into another number of clusters.

use super::extend::extend;
use super::finish::finish;
use super::{Context, Solution, plausible_dims, with_table_if_small};
use crate::affinity::outcome::Outcome;
use crate::affinity::spectral::{Embedded, linked_points};
use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::data::labels::OUTLIER;
use crate::geometry::space::Space;
use crate::stages::embedding::Accuracy;
use crate::stages::settings::Settings;

/// Outliers stay outliers, and the points outside the graph join the surface they lie on.
pub(crate) fn recut(space: &Space, old: &Outcome, settings: &Settings, clusters: usize) -> Result<Outcome> {
    let monitor = &Monitor::silent();
    let outliers = old.cut.outliers();
    let core = linked_points(&old.graph, Some(&outliers), clusters);
    let settings = &Settings { outliers: None, ..settings.clone() };
    let space = &with_table_if_small(space, settings, monitor)?;
    let context = Context { space, dims: &plausible_dims(space, settings)?, settings, monitor };
    let embedded = Embedded::new(context.job(), &old.graph, core.clone(), clusters, Accuracy::Rough)?;
    let mut labels = embedded.cut(context.job(), clusters)?.labels;
    if !settings.stages.any() {
        let of_core = core.iter().map(|&point| labels[point as usize]).collect();
        let all = (0..core.len() as u32).collect();
        let solution = Solution::new(old.graph.subgraph(&core, monitor)?, old.settings.clone(), all, of_core, clusters);
        labels = extend(context, &space.subset(&core, settings, monitor)?, Some(&core), solution)?.labels;
    }
    let mut outcome = finish(context, Solution::new(old.graph.clone(), old.settings.clone(), core, labels, clusters))?;
    for (point, _) in outliers.iter().enumerate().filter(|(_, flagged)| **flagged) {
        outcome.cut.labels[point] = OUTLIER;
        outcome.cut.embedding.row_mut(point).fill(0.0);
    }
    Ok(outcome)
}
