//! Sparse surfaces beside dense ones.
//!
//! The neighbours of their points belong to the dense surface, so every patch graph leaves them
//! out or in crumbs. Among the points left out, they are alone and plain to see.

use super::Context;
use super::count::{joined, settle};
use super::labels::{keep_largest, renumbered};
use super::merge::merge;
use super::prune::prune;
use super::refine::{Rated, likelihood, refine};
use super::search::search;
use super::trial::{JURY, Trial};
use super::union::Goal;
use crate::base::error::Result;
use crate::data::labels::OUTLIER;
use crate::geometry::space::HORIZON;
use crate::stages::settings::Settings;

/// Fewer points are too few to be searched for surfaces.
pub(super) const LEAST_SEARCHED: usize = 40;

/// The points left out are searched if they are this many times what even clutter accounts for.
const BEYOND_CLUTTER: f64 = 2.0;

/// The trial's clusters together with those among the points that it left out, if there are any.
pub(super) fn with_hidden(context: Context, trial: &Trial) -> Result<Option<Rated>> {
    let Context { space, settings, monitor, .. } = context;
    let mut labels = trial.surfaces.labels.clone();
    let seen = keep_largest(&mut labels, LEAST_SEARCHED, usize::MAX) as u32;
    let rest: Vec<u32> = (0..).zip(&labels).filter(|(_, label)| **label == OUTLIER).map(|(point, _)| point).collect();
    // The upper limit also ends the recursion.
    if rest.len() < LEAST_SEARCHED || 2 * rest.len() > space.len() {
        return Ok(None);
    }
    if (rest.len() as f64) < BEYOND_CLUTTER * space.background * space.len() as f64 {
        return Ok(None);
    }
    let open =
        &Settings { clusters: None, max_clusters: settings.clusters.or(settings.max_clusters), ..settings.clone() };
    let part = &space.subset(&rest, open, monitor)?.with_table(HORIZON, monitor)?;
    let inner = search(Context { space: part, settings: open, ..context })?.surfaces;
    rest.iter().zip(inner.labels).for_each(|(&point, label)| labels[point as usize] = label.saturating_add(seen));
    let pieces = renumbered(context, labels)?;
    let Some(clusters) = settings.clusters else {
        return settle(context, joined(context, pieces)?).map(Some);
    };
    let pieces = refine(context, pieces, 2)?.surfaces;
    let surfaces = prune(context, merge(context, pieces, Goal::Count(clusters))?, Some(clusters))?;
    let likelihood = likelihood(context, &surfaces, JURY)?;
    Ok((surfaces.clusters() == clusters).then_some(Rated { surfaces, likelihood }))
}
