//! The first phase: the points as the search will see them.
//!
//! A *level* is a set of points with their neighbours. It is the input itself, or a coarser version of it
//! in which thick surfaces look thin.

pub(crate) mod cells;
pub(crate) mod coarse;
mod copies;
mod detail;
pub(crate) mod dimension;
mod globe;
mod grain;
mod lattice;
mod layers;
pub(crate) mod level;
mod null_axes;
pub(crate) mod piles;
pub(crate) mod probe;
pub(crate) mod relief;
mod rounding;
pub(crate) mod sites;
mod squares;
mod thinning;

use self::coarse::Coarse;
use self::level::Level;
use crate::base::error::Result;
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
    /// The number of the input's points, and of its rows.
    pub len: usize,
    pub rows: usize,
    /// The points of `whole` that are in the level, ascending, unless that is all.
    pub kept: Option<Vec<u32>>,
}

pub(crate) fn prepare<'a>(space: &Space, settings: &'a Settings, monitor: &Monitor) -> Result<Prepared<'a>> {
    let space = &null_axes::without_null_axes(globe::flattened(space, settings, monitor)?, settings, monitor)?;
    let coarse = at_resolution(space, settings, monitor)?;
    let whole = match &coarse {
        Some(coarse) => coarse.means(settings, monitor)?,
        None => rounding::unrounded(space, settings, monitor)?,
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
    Ok(Prepared { level, coarse, whole, len: space.len(), rows: space.source.point_of_row().len(), kept })
}

/// The points in cells, unless all their detail is to be kept.
fn at_resolution(space: &Space, settings: &Settings, monitor: &Monitor) -> Result<Option<Coarse>> {
    // What we would take for grain may be just what the user's thickness is meant to see.
    let is_left_to_user = settings.thickness.is_some() || settings.method == Method::SelfExpression;
    let resolution = match settings.resolution {
        Some(given) => Some(given / space.unit()).filter(|&given| given > 0.0),
        None if is_left_to_user => None,
        None if settings.dim.is_some_and(|dim| dim != 2) => copies::resolution(space, settings.clusters)?,
        None => grain::resolution(space)?.or(copies::resolution(space, settings.clusters)?),
    };
    let Some(resolution) = resolution else { return Ok(None) };
    let coarse = Coarse::new(space.clone(), resolution, monitor)?;
    Ok(Some(coarse).filter(|coarse| coarse.seeds.len() >= settings.fewest_points()))
}

impl<'a> Prepared<'a> {
    /// All the points, with nothing averaged or left out.
    pub(crate) fn as_they_are(space: &Space, settings: &'a Settings, monitor: &Monitor) -> Result<Self> {
        let (level, rows) =
            (Level::new(space.clone(), settings, &monitor.nested())?, space.source.point_of_row().len());
        Ok(Self { level, coarse: None, whole: space.clone(), len: space.len(), rows, kept: None })
    }

    /// The point of the level that one of the input is, or is in the cell of.
    pub(crate) fn in_level(&self, point: usize) -> Option<u32> {
        let own = self.coarse.as_ref().map_or(point as u32, |coarse| coarse.cell_of[point]);
        self.kept.as_ref().map_or(Some(own), |kept| kept.binary_search(&own).ok().map(|place| place as u32))
    }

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
