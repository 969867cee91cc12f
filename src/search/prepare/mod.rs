//! The first phase: the points as the search will see them.
//!
//! A *level* is a set of points with their neighbours. It is the input itself, or a coarser version of it
//! in which thick surfaces look thin.

pub(crate) mod cells;
pub(crate) mod coarse;
mod copies;
mod detail;
pub(crate) mod dimension;
mod grain;
mod lattice;
mod layers;
pub(crate) mod level;
pub(crate) mod piles;
pub(crate) mod probe;
pub(crate) mod relief;
mod rounding;
pub(crate) mod sites;
mod squares;
mod thinning;

use self::coarse::Coarse;
use self::level::Level;
use crate::base::error::{Error, Result};
use crate::base::options::Method;
use crate::base::progress::Monitor;
use crate::geometry::space::Space;
use crate::stages::settings::Settings;

/// Cells cover their surfaces when the nearest quarter of a neighbourhood is within this many resolutions.
const TOUCHING: f64 = 2.5;

/// The level to search, and how it stands to the input.
pub(crate) struct Prepared<'a> {
    pub level: Level<'a>,
    /// The input's points in cells, if it has a resolution.
    pub coarse: Option<Coarse>,
    /// The means of those cells, or else all the points, in the level's coordinates.
    pub whole: Space,
    /// The number of rows that each of the first points of `whole` stands for. Any others are copies.
    pub repeats: Vec<u32>,
    /// The points of `whole` that are in the level, ascending, unless that is all.
    pub kept: Option<Vec<u32>>,
}

pub(crate) fn prepare<'a>(space: &Space, settings: &'a Settings, monitor: &Monitor) -> Result<Prepared<'a>> {
    let coarse = at_resolution(space, settings, monitor)?;
    let (whole, repeats) = match &coarse {
        Some(coarse) => (coarse.means(settings, monitor)?, coarse.totals(space.source.repeats().iter().copied())),
        None => (rounding::unrounded(space, settings, monitor)?, space.source.repeats().to_vec()),
    };
    let mut level = Level::new(whole.clone(), settings, monitor)?;
    if let Some(count) = layers::neighbors_needed(&level)? {
        level = level.widened(count)?;
    }
    let kept = Some(thinning::thinnest_sample(&level)?).filter(|kept| kept.len() < whole.len());
    if let Some(kept) = &kept {
        level = Level::new(whole.subset(kept, settings, &monitor.nested())?, settings, monitor)?;
    }
    // Cells that lie apart, as groups of copies do, are far narrower than the detail that they show.
    let touches = |coarse: &&Coarse| level.typical_spacing() < TOUCHING * coarse.resolution;
    level.resolution = coarse.as_ref().filter(touches).map_or(0.0, |coarse| coarse.resolution);
    Ok(Prepared { level, coarse, whole, repeats, kept })
}

/// The points in cells, unless all their detail is to be kept.
fn at_resolution(space: &Space, settings: &Settings, monitor: &Monitor) -> Result<Option<Coarse>> {
    // What we would take for grain may be just what the user's own stage or thickness is meant to see.
    let is_left_to_user = settings.stages.other_flatness().is_some()
        || space.indexes_source
        || settings.thickness.is_some()
        || settings.method == Method::SelfExpression;
    let resolution = match settings.resolution {
        Some(given) => Some(given / space.unit()).filter(|&given| given > 0.0),
        None if is_left_to_user => None,
        None if settings.dim.is_some_and(|dim| dim != 2) => copies::resolution(space, settings.clusters)?,
        None => grain::resolution(space)?.or(copies::resolution(space, settings.clusters)?),
    };
    let Some(resolution) = resolution else { return Ok(None) };
    let coarse = Coarse::new(rounding::without_null_axes(space.clone(), settings, monitor)?, resolution, monitor)?;
    let needed = settings.fewest_points();
    match settings.resolution {
        _ if coarse.seeds.len() >= needed => Ok(Some(coarse)),
        Some(given) => Err(Error::invalid(
            "resolution",
            given,
            "small enough to leave a cell for each cluster, and a few for each surface",
        )),
        None => Ok(None),
    }
}

impl Prepared<'_> {
    /// In the user's units.
    pub(crate) fn resolution(&self) -> Option<f64> {
        self.coarse.as_ref().map(|coarse| coarse.resolution * coarse.fine.unit())
    }

    /// The input's points in the level's coordinates. Copies of them may follow.
    pub(crate) fn all_points(&self) -> &Space {
        self.coarse.as_ref().map_or(&self.whole, |coarse| &coarse.fine)
    }

    /// The input's point behind each of the level's, ascending, unless those are all. Copies have numbers past the last.
    pub(crate) fn sampled(&self) -> Option<Vec<u32>> {
        match (&self.coarse, &self.kept) {
            (Some(coarse), Some(kept)) => Some(kept.iter().map(|&cell| coarse.seeds[cell as usize]).collect()),
            (Some(coarse), None) => Some(coarse.seeds.clone()),
            (None, kept) => kept.clone(),
        }
    }
}
