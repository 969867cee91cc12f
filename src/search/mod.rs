//! The default method: one path from points to a tree of clusters, from the bottom up.
//!
//! It has six phases. Each is a folder with one judge, and imports only from those before it.
//!
//! | phase | makes | its judge |
//! |---|---|---|
//! | [`prepare`] | the coordinates that the search works in, and levels of neighbours | – |
//! | [`charts`] | small fitted surfaces that cover the points | the energy |
//! | [`link`] | a tree of pieces that continue each other | the strength of a seam |
//! | [`scale`] | one level with each thing at its own scale, from the last two on a ladder | what lasts |
//! | [`select`] | the best of that tree's cut and other graphs' | the held-out score |
//! | [`finish`] | a leaf for every point, by [`label`], and one tree for all sites | the settings |

mod charts;
mod finish;
#[cfg(test)]
mod fixtures;
mod label;
mod link;
mod prepare;
mod scale;
mod select;

pub(crate) use finish::found::Found;
pub(crate) use label::{Labeller, ON_HOST, OnPrimitives};
pub(crate) use link::evidence::Evidence;
pub(crate) use link::pieces::Pieces;
pub(crate) use prepare::dimension::plausible_dims;
pub(crate) use prepare::sites::Sites;
pub(crate) use select::held_out::likelihood;

use self::charts::atlas::Atlas;
use self::finish::branch::Branch;
use self::prepare::Prepared;
use self::scale::Scaled;
use self::select::own::Own;
use crate::base::error::Result;
use crate::base::progress::{Monitor, Stage};
use crate::data::points::Part;
use crate::geometry::space::Space;
use crate::stages::settings::Settings;

/// Searches each site, and makes one tree of them all.
pub(crate) fn fit(space: &Space, settings: &Settings, monitor: &Monitor) -> Result<Found> {
    settings.check_bottom_up(space.len())?;
    let (parts, strays) = match Sites::find(&space.source, settings)? {
        Some(sites) => sites.into_parts(&space.source, settings, monitor)?,
        None => (vec![Part::whole(&space.source)], Vec::new()),
    };
    let mut branches = Vec::new();
    for part in &parts {
        // The observer follows the first site, which is the largest.
        let monitor = if branches.is_empty() { monitor } else { &monitor.nested() };
        let settings = &Sites::settings_of(part, parts.len(), settings);
        let space = if part.is_whole() { space } else { &Space::new(&part.points, settings, monitor)? };
        branches.push(search_with_own_stages(space, settings, monitor)?);
    }
    let found = finish::whole::join(space, parts, branches, &strays, settings)?;
    if settings.stages.has_own_cut() && !settings.refines() {
        finish::last_word::cut(found, settings, monitor)
    } else {
        Ok(found)
    }
}

/// The search of one site, and then what the user's own stages say to it.
fn search_with_own_stages(space: &Space, settings: &Settings, monitor: &Monitor) -> Result<Branch> {
    // No stage overrules primitives, which alone say what a cluster is.
    if !settings.primitives.is_empty() {
        return by_primitives(space, settings, monitor);
    }
    let own = Own::new(space, settings, monitor)?;
    let plainer = &own.settings_of_search()?;
    let euclidean = if space.indexes_source { &Space::new(&space.source, plainer, monitor)? } else { space };
    let mut branch = search(euclidean, plainer, monitor)?;
    branch.warnings.extend(own.warning.clone());
    if let Some(best) = own.overrule(&branch.tree, &branch.margins, branch.graph.dim)? {
        return branch.overruled(&Prepared::as_they_are(space, settings, monitor)?, best);
    }
    Ok(match own.affinity()? {
        Some(affinity) => branch.linked_by(affinity),
        None => branch,
    })
}

/// Every site takes these steps, whatever its size, whatever is given and whichever stage is swapped.
fn search(space: &Space, settings: &Settings, monitor: &Monitor) -> Result<Branch> {
    let (prepared, mut atlas) = charted(space, settings, monitor)?;
    let level = &prepared.level;
    charts::force_splits(level, &mut atlas, settings.clusters.unwrap_or(0))?;
    let linked = link::link(level, atlas)?;
    let level = level.in_stage(Stage::Tuning)?;
    let mut choice = select::select(&level, &linked)?;
    finish::even::join_if_even(&level, &linked, &mut choice.best)?;
    let warnings = finish::doubts::weigh(&level, &linked, space, &choice)?;
    if !settings.refines() && !settings.stages.has_own_cut() {
        choice.best.labels = select::by_spectrum(&level, &choice.best)?;
    }
    // Each has a number for every point, and the branch is the peak of the memory.
    drop((linked.tree, linked.pieces));
    Ok(Branch { candidates: choice.candidates, warnings, ..Branch::new(&prepared, &linked.atlas, choice.best)? })
}

/// With primitives, the charts only propose and make W. The primitives are the leaves.
fn by_primitives(space: &Space, settings: &Settings, monitor: &Monitor) -> Result<Branch> {
    let of_charts = &charts::primitives::settings_of_charts(settings, space);
    let (prepared, atlas) = charted(space, of_charts, monitor)?;
    let linked = link::link(&prepared.level, atlas)?;
    let level = prepared.level.in_stage(Stage::Refinement)?;
    let labelled = charts::primitives::find(&level, &linked.atlas, &prepared.all, space, settings)?;
    let mut affinity = linked.affinity;
    affinity.settings.thickness = settings.thickness.or(affinity.settings.thickness);
    Branch::of_primitives(&prepared, space, affinity, labelled)
}

/// The level to search, and its charts.
fn charted<'a>(space: &Space, settings: &'a Settings, monitor: &Monitor) -> Result<(Prepared<'a>, Atlas)> {
    let all = prepare::points(space, settings, monitor)?;
    let Scaled { cells, level, atlas } = scale::scale(&all, settings, monitor)?;
    Ok((Prepared { level, all, cells, len: space.len(), rows: space.source.point_of_row().len() }, atlas))
}
