//! The default method: one path from points to clusters, from the bottom up.
//!
//! It has five phases. Each is a folder with one judge, and imports only from those before it.
//!
//! | phase | makes | its judge |
//! |---|---|---|
//! | [`prepare`] | the points that the search looks at, with their neighbours | how thin their surfaces look |
//! | [`charts`] | small fitted surfaces that cover the points | the energy |
//! | [`link`] | clusters of charts that continue each other | the strength of a seam |
//! | [`select`] | the best of those clusters and other graphs' | the held-out score |
//! | [`finish`] | a label for every point | the settings |

mod charts;
mod finish;
#[cfg(test)]
mod fixtures;
mod link;
mod overruled;
mod prepare;
mod select;

pub(crate) use finish::found::Found;
pub(crate) use link::primitives::predict as predict_by_primitives;
pub(crate) use prepare::dimension::plausible_dims;
pub(crate) use prepare::sites::Sites;
pub(crate) use select::held_out::likelihood;

use self::finish::apart::search_sites;
use self::link::Linked;
use self::prepare::Prepared;
use self::select::choice::Choice;
use self::select::proposal::Proposal;
use crate::base::error::Result;
use crate::base::progress::{Monitor, Stage};
use crate::geometry::space::Space;
use crate::stages::settings::{Settings, check_clusters};

/// The search of each site, and then what the user's own stages say to it.
pub(crate) fn fit(space: &Space, settings: &Settings, monitor: &Monitor) -> Result<Found> {
    settings.check_bottom_up(space.len())?;
    let by_site =
        |space: &Space, settings: &Settings, monitor: &Monitor| search_sites(space, settings, monitor, search);
    // No stage overrules primitives, which alone say what a cluster is.
    let mut found = match settings.primitives.is_empty() {
        true => overruled::fit(space, settings, monitor, by_site)?,
        false => by_site(space, settings, monitor)?,
    };
    found.summary.warnings.extend(prepare::piles::warnings(&space.source));
    if settings.standardize {
        found.summary.warnings.extend(finish::doubts::of_scales(&space.source));
    }
    Ok(found)
}

/// Every site takes these steps, whatever its size, whatever is given and whichever stage is swapped.
fn search(space: &Space, settings: &Settings, monitor: &Monitor) -> Result<Found> {
    let of_charts = link::primitives::settings_of_charts(settings, space);
    let prepared = prepare::prepare(space, of_charts.as_ref().unwrap_or(settings), monitor)?;

    let level = prepared.level.in_stage(Stage::Affinity)?;
    let atlas = charts::grow(&level)?;
    let linked = link::link(&level, atlas, space.source.point_of_row().len())?;
    if !settings.primitives.is_empty() {
        return by_primitives(&prepared, &linked, space, settings, monitor);
    }

    let level = level.in_stage(Stage::Tuning)?;
    let mut choice = select::select(&level, &linked)?;
    finish::even::join_if_even(&level, &linked, &mut choice.best)?;
    let warnings = finish::doubts::weigh(&level, &linked, space, &choice)?;
    let sampled = prepared.sampled();
    if !settings.refines() {
        choice.best.labels = select::last_word(&level, &choice.best, space, sampled.as_deref())?;
    }

    let labels = finish::label_all(&prepared, &linked.atlas, &choice.best)?;
    choice.best.affinity.settings.resolution = prepared.resolution();
    Found::new(space, settings, labels, sampled, choice, warnings, monitor)
}

/// With primitives, the charts only propose and make W. The primitives decide every label.
fn by_primitives(
    prepared: &Prepared,
    linked: &Linked,
    space: &Space,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Found> {
    let level = prepared.level.in_stage(Stage::Refinement)?;
    let labelled = link::primitives::find(&level, &linked.atlas, prepared.all_points(), space, settings)?;
    let mut choice = Choice { best: Proposal::of_charts(linked), candidates: Vec::new(), rival: 0.0 };
    choice.best.affinity.settings.resolution = prepared.resolution();
    choice.best.affinity.settings.thickness = settings.thickness.or(choice.best.affinity.settings.thickness);
    let mut found =
        Found::new(space, settings, labelled.labels.clone(), prepared.sampled(), choice, labelled.warnings, monitor)?;
    found.summary.primitives = labelled.placements.renumbered(&labelled.labels, &found.summary.labels);
    Ok(found)
}

impl Found {
    /// The same search for the number of clusters in `settings`. Outliers stay outliers, and W stays W.
    pub(crate) fn recut(&self, settings: &Settings) -> Result<Self> {
        let (settings, monitor) = (&Settings { outliers: None, ..settings.clone() }, &Monitor::silent());
        let inliers = self.inliers();
        check_clusters(settings.clusters.unwrap_or(1), inliers.len(), 0)?;
        let part = if inliers.len() < self.space.len() {
            &self.space.subset(&inliers, settings, monitor)?
        } else {
            &self.space
        };
        Ok(self.relabelled(&inliers, fit(part, settings, monitor)?.summary))
    }
}
