//! The first phase: the points as the search will see them.
//!
//! A *level* is a set of points with their neighbours. It is the input itself, or a coarser version of it
//! in which thick surfaces look thin.

pub(crate) mod cells;
pub(crate) mod dimension;
pub(crate) mod level;
pub(crate) mod probe;
mod rounding;
mod thinning;

use self::level::Level;
use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::geometry::space::Space;
use crate::stages::settings::Settings;

/// The level to search, and how it stands to the input.
pub(crate) struct Prepared<'a> {
    pub level: Level<'a>,
    /// All the points, in the level's coordinates.
    pub whole: Space,
    /// The points of `whole` that are in the level, ascending, unless that is all.
    pub kept: Option<Vec<u32>>,
}

pub(crate) fn prepare<'a>(space: &Space, settings: &'a Settings, monitor: &Monitor) -> Result<Prepared<'a>> {
    let whole = rounding::unrounded(space, settings, monitor)?;
    let finest = Level::new(whole.clone(), settings, monitor)?;
    let kept = thinning::thinnest_sample(&finest)?;
    if kept.len() == finest.len() {
        return Ok(Prepared { level: finest, whole, kept: None });
    }
    let level = Level::new(whole.subset(&kept, settings, &monitor.nested())?, settings, monitor)?;
    Ok(Prepared { level, whole, kept: Some(kept) })
}
