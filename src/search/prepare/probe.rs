//! A look at the surfaces through a few of the points.

use super::level::Level;
use crate::affinity::patches::{Patch, PatchSearch};
use crate::base::error::Result;
use crate::base::random;
use crate::base::sample::spread;
use crate::geometry::space::Space;

/// Points whose patches speak for the rest.
pub(crate) const SITES: usize = 48;
/// Surfaces are plain where patches save each point this many nats.
pub(crate) const PLAIN: f64 = 0.6;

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
