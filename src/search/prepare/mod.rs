//! The first phase: the points as the search will see them.
//!
//! A *level* is a set of points with their neighbours. It is the input itself, or the means of cells of it.

pub(crate) mod cells;
pub(crate) mod coarse;
pub(crate) mod copies;
pub(crate) mod dimension;
mod globe;
mod lattice;
pub(crate) mod level;
mod null_axes;
pub(crate) mod piles;
pub(crate) mod probe;
mod rounding;
pub(crate) mod sites;

use self::coarse::Cells;
use self::level::Level;
use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::geometry::space::Space;
use crate::stages::settings::Settings;

/// The level to search, and how it stands to the input.
pub(crate) struct Prepared<'a> {
    pub level: Level<'a>,
    /// The input's points in the level's coordinates. Copies of them may follow.
    pub all: Space,
    /// The cells whose means the level's points are, unless it has all the points as they are.
    pub cells: Option<Cells>,
    /// The number of the input's points, and of its rows.
    pub len: usize,
    pub rows: usize,
}

/// The points in the coordinates that the search works in. Copies of them may follow.
pub(crate) fn points(space: &Space, settings: &Settings, monitor: &Monitor) -> Result<Space> {
    let space = null_axes::without_null_axes(globe::flattened(space, settings, monitor)?, settings, monitor)?;
    rounding::unrounded(&space, settings, monitor)
}

impl<'a> Prepared<'a> {
    /// All the points, with nothing averaged or left out.
    pub(crate) fn as_they_are(space: &Space, settings: &'a Settings, monitor: &Monitor) -> Result<Self> {
        let (level, rows) =
            (Level::new(space.clone(), settings, &monitor.nested())?, space.source.point_of_row().len());
        Ok(Self { level, all: space.clone(), cells: None, len: space.len(), rows })
    }

    /// The point of the level that one of the input is, or is in the cell of.
    pub(crate) fn in_level(&self, point: usize) -> u32 {
        self.cells.as_ref().map_or(point as u32, |cells| cells.cell_of[point])
    }

    /// The input's point behind each of the level's, ascending, unless those are all. Copies have numbers past the last.
    pub(crate) fn sampled(&self) -> Option<Vec<u32>> {
        self.cells.as_ref().map(|cells| cells.seeds.clone())
    }
}
