//! Tells a few curves that lie on one surface from the rows of a scan.
//!
//! Close up the two look alike: rows of points, side by side. But a scan covers its surface with many rows, each
//! a small part of it. So the rows through a few points are followed, to see how much they hold.

use std::collections::HashSet;

use crate::affinity::patches::{PatchSearch, REACH};
use crate::base::error::Result;
use crate::base::random;
use crate::base::sample::spread;
use crate::geometry::space::Space;
use crate::search::prepare::level::Level;
use crate::search::prepare::probe::PLAIN;

/// More rows than this are the grain of a surface. The coarsest spinning scanners have 16 beams.
const FEW: usize = 10;
/// The points whose rows are followed. A quarter of them may fail, as at a crossing.
const SITES: usize = 8;

/// Whether the points of `space`, which are the `loose` ones of the level, are on a few long curves.
pub(super) fn are_few_curves(level: &Level, space: &Space, loose: &[u32]) -> Result<bool> {
    let (mut parts, mut failures) = (None, 0);
    for site in spread(loose.len(), SITES) {
        // Most inputs have no rows at all, and are spared the search for their parts.
        let is_curve = row_holds(level, space, site, 2 * level.neighbors())? && {
            let parts: &Vec<Vec<u32>> = parts.get_or_insert_with(|| level.parts());
            let part = parts.iter().find(|part| part.binary_search(&loose[site]).is_ok());
            row_holds(level, space, site, part.map_or(0, Vec::len) / FEW)?
        };
        failures += usize::from(!is_curve);
        if failures > SITES / 4 {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether so many points are reached from the `site`, from one sharp patch of curve to the next.
fn row_holds(level: &Level, space: &Space, site: usize, enough: usize) -> Result<bool> {
    let (mut search, mut buffer) = (PatchSearch::default(), Vec::new());
    let mut random = random::stream(level.settings.seed, 0);
    let (mut row, mut frontier) = (HashSet::new(), vec![site]);
    while row.len() < enough
        && let Some(point) = frontier.pop()
    {
        level.monitor.check()?;
        let near = space.near(point, level.neighbors(), &mut buffer)?;
        let patch = search.find(&space.points, point, near, &[1], &mut random);
        if let Some(patch) = patch.filter(|patch| patch.sharpness() > 2.0 * PLAIN) {
            let on_patch =
                near.iter().zip(&patch.distances).filter(|(_, off)| f64::from(**off) <= REACH * patch.deviation);
            let new: Vec<usize> =
                on_patch.map(|(&other, _)| other as usize).filter(|&other| row.insert(other)).collect();
            // The farther ones lead on.
            frontier.extend(&new[new.len() / 2..]);
        }
    }
    Ok(row.len() >= enough)
}
