//! A look at the surfaces through a few of the points.

use super::level::Level;
use crate::affinity::patches::{Patch, PatchSearch};
use crate::base::error::Result;
use crate::base::random;
use crate::base::sample::spread;
use crate::geometry::space::Space;

/// Points whose patches speak for the rest.
pub(crate) const SITES: usize = 48;
/// Patches at a first glance, which is enough for most parts of a scan.
const GLANCE: usize = 8;
/// Surfaces are plain where patches save each point this many nats.
pub(crate) const PLAIN: f64 = 0.6;
/// Fewer neighbourhoods than this show no shape.
pub(super) const FEWEST_NEIGHBORHOODS: usize = 8;

/// Whether a few patches among these points of the level are all so sharp that no closer look is needed.
pub(super) fn is_plain_at_a_glance(level: &Level, points: &[u32], dims: &[usize]) -> Result<bool> {
    let is_sharp = |patch: &Option<Patch>| patch.as_ref().is_some_and(|patch| patch.sharpness() > 2.0 * PLAIN);
    Ok(probe(level, &level.space, points, dims, GLANCE, level.neighbors())?.iter().all(is_sharp))
}

/// The patches at an even sample of some `points` of `space`, each among so many `neighbors`.
pub(crate) fn probe(
    level: &Level,
    space: &Space,
    points: &[u32],
    dims: &[usize],
    sites: usize,
    neighbors: usize,
) -> Result<Vec<Option<Patch>>> {
    level.monitor.check()?;
    let (mut search, mut buffer, mut random) =
        (PatchSearch::default(), Vec::new(), random::stream(level.settings.seed, 0));
    let patch = |place: usize| {
        let near = space.near(points[place] as usize, neighbors, &mut buffer)?;
        Ok(search.find(&space.points, points[place] as usize, near, dims, &mut random))
    };
    spread(points.len(), sites).map(patch).collect()
}
