//! The ladder above the points: rungs of cells, each with about a third as many as the one below.

use super::view::View;
use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::geometry::space::Space;
use crate::search::charts::atlas::fewest;
use crate::search::prepare::coarse::{Cells, Reach};
use crate::search::prepare::level::Level;
use crate::stages::settings::Settings;

/// On the first rung a seed reaches so many points. Reaches overlap, so its cell keeps about ten. Smaller cells
/// still show the rings of a scanner and the steps of a depth camera.
const FIRST_REACH: usize = 20;
/// On the others it reaches so many cells, and keeps about three.
const REACH: usize = 5;
/// Fewer cells than this show no shape.
const FEWEST_CELLS: usize = 20;

pub(super) struct Rung {
    /// The means of the cells.
    pub space: Space,
    /// Of the rung below, or of the points.
    pub cells: Cells,
}

/// Each with its view, from the first rung up, for as long as they have a small chart's worth of cells
/// for each cluster that is asked for.
pub(super) fn climb(points: &Space, settings: &Settings, monitor: &Monitor) -> Result<Vec<(Rung, View)>> {
    above(points, FIRST_REACH, settings, monitor)
}

fn above(below: &Space, reach: usize, settings: &Settings, monitor: &Monitor) -> Result<Vec<(Rung, View)>> {
    let least =
        FEWEST_CELLS.max(settings.fewest_points()).max(settings.clusters.unwrap_or(0).saturating_mul(fewest(1)));
    let cells = Cells::cover(below, Reach::Neighbors(reach), monitor)?;
    // A user's search may list too few neighbours to gather any.
    if !(least..below.len() / 2).contains(&cells.seeds.len()) {
        return Ok(Vec::new());
    }
    let space = cells.means(below, settings, monitor)?;
    // One thread makes the cells of the higher rungs, so the others view this one meanwhile.
    let (view, higher) = rayon::join(
        || View::of(&Level::new(space.clone(), settings, monitor)?.of_cells(&cells.widths)),
        || above(&space, REACH, settings, monitor),
    );
    Ok([(Rung { space, cells }, view?)].into_iter().chain(higher?).collect())
}

/// The cell of a rung that one of the first lies in.
pub(super) fn ancestor(rungs: &[Rung], rung: usize, cell: u32) -> u32 {
    rungs[1..=rung].iter().fold(cell, |cell, above| above.cells.cell_of[cell as usize])
}
