//! Thins the points where noise is wider than their spacing, since neighbours see only noise there.

use rand::RngExt;

use super::level::{Level, SPACING_SHARE};
use super::probe::{FEWEST_NEIGHBORHOODS, PLAIN, SITES, is_plain_at_a_glance, probe};
use crate::base::error::Result;
use crate::base::sample::spread;
use crate::base::{parallel, random};
use crate::geometry::space::Space;
use crate::geometry::surfaces::ln_ball;

/// A coarser sample is kept if it is plainer than the finer one by this much, and at least nearly plain.
const PLAINER: f64 = PLAIN / 3.0;
const NEARLY_PLAIN: f64 = 2.0 * PLAINER;
/// The patches that judge a sample. With fewer, chance makes one of the many samples look plain.
const SAMPLE_SITES: usize = 128;
/// Each coarser sample keeps one point in so many.
const THINNING: usize = 3;
/// A sample that keeps over one point in so many is no plainer than the whole, but by chance.
const LEAST_THINNING: f64 = 1.5;

/// The points, ascending, at which each part of the neighbour graph looks thinnest.
pub(crate) fn thinnest_sample(level: &Level) -> Result<Vec<u32>> {
    // In many columns a sample looks plainer by chance, and loses the small clusters.
    if !level.is_spatial() && level.settings.dim.is_none() {
        return Ok((0..level.len() as u32).collect());
    }
    let least = FEWEST_NEIGHBORHOODS * level.neighbors().max(level.settings.clusters.unwrap_or(1));
    let mut kept = parallel::try_map(level.parts(), |part| thin_part(level, part, least))?.concat();
    kept.sort_unstable();
    Ok(kept)
}

fn thin_part(level: &Level, part: Vec<u32>, least: usize) -> Result<Vec<u32>> {
    // Thinning does little for a sheet of many dimensions, and makes a few blobs look like one.
    let dims = &level.dims[..level.dims.partition_point(|&dim| dim <= 2 || level.settings.dim.is_some())];
    let plainness = |space: &Space, points: &[u32], originals: &[u32]| {
        let is_sample = points.len() < part.len();
        let patches =
            probe(level, space, points, dims, if is_sample { SAMPLE_SITES } else { SITES }, level.neighbors())?;
        let (mut sharpness, mut blur) = (0.0, 0.0);
        for (patch, place) in patches.iter().zip(spread(points.len(), patches.len())) {
            if let Some(patch) = patch {
                sharpness += patch.sharpness().min(2.0 * PLAIN) / patches.len() as f64;
                let nearest = (level.neighbors().div_ceil(SPACING_SHARE) as f64 - 0.5).ln();
                let fine = nearest - ln_ball(level.columns(), level.ln_spacing(originals[place]).exp());
                blur += fine - patch.ln_intensity - (part.len() as f64 / points.len() as f64).ln();
            }
        }
        // A row of blobs is a curve from afar, but its points are denser than that curve's. A sample must be plain
        // even after the nats that it loses so.
        let blur = blur / patches.iter().flatten().count().max(1) as f64;
        Ok(if is_sample && sharpness - blur < PLAIN { 0.0 } else { sharpness })
    };
    // The last step is shorter, so that how far a part can be thinned does not depend on its size.
    let coarser = |count: usize| if count > least { least.max(count / THINNING) } else { 0 };
    let mut count = coarser(part.len());
    if part.len() as f64 <= LEAST_THINNING * least as f64 || is_plain_at_a_glance(level, &part, dims)? {
        return Ok(part);
    }
    let (mut best, mut kept) = (plainness(&level.space, &part, &part)?, None);
    let mut random = random::stream(level.settings.seed, u64::from(part[0]));
    while best < PLAIN && count >= least {
        // One point from each run of the points' order, which is even in space.
        let run = |run: usize| part[random.random_range(run * part.len() / count..(run + 1) * part.len() / count)];
        let sample: Vec<u32> = (0..count).map(run).collect();
        let space = level.space.subset(&sample, level.settings, &level.monitor.nested())?;
        let found = plainness(&space, &(0..count as u32).collect::<Vec<u32>>(), &sample)?;
        // Two close surfaces are faint too, but no plainer in a sample until they pass for one.
        if found > (best + PLAINER).max(NEARLY_PLAIN) {
            (best, kept) = (found, Some(sample));
        } else if best > 0.5 * PLAIN {
            break;
        }
        count = coarser(count);
    }
    Ok(kept.unwrap_or(part))
}
