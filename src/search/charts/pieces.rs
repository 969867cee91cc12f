//! Pieces: small groups of points that each lie on one surface, or in one blob.

use super::atlas::{Atlas, Piece, fewest};
use super::chart::Chart;
use super::rows::are_few_curves;
use super::sharpness::CRISP;
use super::widen::Widener;
use crate::affinity::patches::{Patch, PatchSearch, REACH, Weigher};
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::random;
use crate::data::labels::OUTLIER;
use crate::geometry::space::Space;
use crate::search::prepare::cells::cells;
use crate::search::prepare::dimension::patch_dims;
use crate::search::prepare::level::{Level, POINTS_PER_TASK};
use crate::search::prepare::probe::{PLAIN, SITES, probe};

/// The nats a point by which a wire beside a wall stands out, and a row of a scan does not.
const WIRE: f64 = 5.0;
/// A link is strong from this share of the kernel's peak.
const STRONG: f64 = 0.3;
/// In space, a round patch of sheet counts as this many of any other. Among a scan's rows half of the patches are
/// curves, but among real curves few are round.
const ROUND_SHEET: f64 = 1.5;
/// A piece is dropped once sharper ones have left it under one in so many of its points.
const LEAST_LEFT: usize = 3;
/// Where a point has no patch, the nearest of every so many neighbours will have none either. Each further miss in
/// a row skips as many more, up to all of them: it is then in a blob, where patches only cost time.
const SKIPPED_SHARE: usize = 16;
/// The farthest of every so many members of a piece still get patches of their own, so that pieces overlap.
const RIM_SHARE: usize = 3;
/// A neighbourhood is cut into about this many first blobs.
const BLOBS_PER_NEIGHBORHOOD: usize = 3;

/// A piece, and how early it may claim its points.
struct PatchClaim {
    priority: f64,
    piece: Piece,
}

/// The dimensions that patches may have, and the one that most of the loose points are taken to have.
struct Dimensions {
    tried: Vec<usize>,
    commonest: usize,
}

/// Gathers loose points by their strong links to a patch: widened pieces first, and then the sharpest.
pub(crate) fn on_surfaces(level: &Level, atlas: &Atlas, attempt: u64) -> Result<Vec<Piece>> {
    let loose = atlas.loose();
    if loose.len() < 2 * fewest(1) {
        return Ok(Vec::new());
    }
    // A sparse surface beside a dense one is plain once the dense one is out of the way.
    let quiet = &level.monitor.nested();
    let space = &match loose.len() < level.len() {
        true => level.space.subset(&loose, level.settings, quiet)?.with_table(level.neighbors(), quiet)?,
        false => level.space.clone(),
    };
    let dims = patch_dims(&level.dims, level.growth, level.settings);
    // With one dimension to try in space, the sites would decide nothing.
    let sites = if level.is_spatial() && dims.len() == 1 { 0 } else { SITES };
    let seen = probe(level, space, &(0..loose.len() as u32).collect::<Vec<u32>>(), dims, sites, level.neighbors())?;
    // In few columns every dimension is cheap to try, and the sites may have missed a small surface.
    let is_seen = |dim: &usize| level.is_spatial() || seen.iter().flatten().any(|patch| patch.dim == *dim);
    let dims: Vec<usize> = dims.iter().copied().filter(is_seen).collect();
    let vote = |patch: &Patch| if level.is_spatial() && patch.dim > 1 && patch.round { ROUND_SHEET } else { 1.0 };
    let votes = |dim: usize| seen.iter().flatten().filter(|patch| patch.dim == dim).map(vote).sum::<f64>();
    let commonest = dims.iter().copied().max_by(|&a, &b| votes(a).total_cmp(&votes(b)));
    let Some(mut commonest) = commonest else { return Ok(Vec::new()) };
    if commonest > 1 && dims[0] == 1 && are_few_curves(level, space, &loose)? {
        commonest = 1;
    }
    let dimensions = Dimensions { tried: dims, commonest };
    let tasks = 0..loose.len().div_ceil(POINTS_PER_TASK);
    let found =
        parallel::try_map(tasks, |task| patches_in_run(level, atlas, space, &loose, &dimensions, task, attempt))?;
    let mut found: Vec<PatchClaim> = found.into_iter().flatten().collect();
    found.sort_by(|a, b| b.priority.total_cmp(&a.priority));

    let mut taken = vec![false; loose.len()];
    let claim = |PatchClaim { mut piece, .. }| {
        let whole = piece.members.len();
        piece.members.retain(|&point| !taken[point as usize]);
        if piece.members.len() < (fewest(piece.tangents.len() / level.columns()) + 1).max(whole / LEAST_LEFT) {
            return None;
        }
        for point in &mut piece.members {
            (taken[*point as usize], *point) = (true, loose[*point as usize]);
        }
        Some(piece)
    };
    Ok(found.into_iter().filter_map(claim).collect())
}

/// Patches through one run of the points. A point near the middle of one needs none of its own.
fn patches_in_run(
    level: &Level,
    atlas: &Atlas,
    space: &Space,
    loose: &[u32],
    dimensions: &Dimensions,
    task: usize,
    attempt: u64,
) -> Result<Vec<PatchClaim>> {
    let first = task * POINTS_PER_TASK;
    let mut covered = vec![false; POINTS_PER_TASK.min(space.len() - first)];
    let mut widener = Widener::new(level, space, loose, first..first + covered.len());
    let (mut search, mut buffer, mut random) =
        (PatchSearch::default(), Vec::new(), random::stream(level.settings.seed, task as u64 + (attempt << 32)));
    let (weigher, mut found) = (Weigher { source: &space.source, settings: level.settings }, Vec::new());
    let mut misses = 0;
    for point in from_elsewhere(covered.len(), attempt).map(|place| first + place) {
        if covered[point - first] {
            continue;
        }
        let near = space.near(point, level.neighbors(), &mut buffer)?;
        let mut cover = |points: &[u32]| {
            points
                .iter()
                .for_each(|&other| _ = covered.get_mut((other as usize).wrapping_sub(first)).map(|flag| *flag = true));
        };
        // The usual dimension goes first, and takes the rows of a scan or the crowds among its curves. Beside a
        // sheet it is the sheet's: what is left loose along a crest or a crease is a strip, and no curve.
        let chart_of = |&other: &u32| atlas.charts.get(atlas.chart_of[other as usize] as usize);
        let beside = level.near(loose[point]).iter().filter_map(chart_of).map(Chart::dim);
        let usual = beside.fold(dimensions.commonest, usize::max);
        let stands_out = |patch: &Patch| patch.dim < usual && patch.is_ample(near.len()) && patch.sharpness() > WIRE;
        let mut patch = search.find(&space.points, point, near, &dimensions.tried, &mut random);
        if patch.as_ref().is_some_and(|patch| patch.dim != usual && !stands_out(patch)) {
            patch = search.find(&space.points, point, near, &[usual], &mut random);
        }
        let Some(patch) = patch else {
            misses += 1;
            cover(&near[..SKIPPED_SHARE.min(misses) * near.len() / SKIPPED_SHARE]);
            continue;
        };
        // Chance leaves faint patches in a blob too.
        if patch.sharpness() > PLAIN {
            misses = 0;
        }
        let mut weights: Vec<f64> = patch.distances.iter().map(|&distance| f64::from(distance)).collect();
        let those = |values: &[f64], holds: &dyn Fn(f64) -> bool| -> Vec<u32> {
            near.iter().zip(values).filter(|(_, value)| holds(**value)).map(|(&other, _)| other).collect()
        };
        let supporters = those(&weights, &|distance| distance <= REACH * patch.deviation);
        weigher.weigh(&near[..weights.len()], &mut weights, patch.deviation, &supporters, patch.dim)?;
        let mut members = those(&weights, &|weight| weight >= STRONG);
        cover(&members[..(RIM_SHARE - 1) * members.len() / RIM_SHARE]);
        members.push(point as u32);
        // A sheet through one curve would widen into every curve of its plane.
        let (sharpness, is_round) = (patch.sharpness(), patch.round || patch.dim == 1);
        let mut piece = Piece { members, tangents: patch.tangents };
        let is_wide = is_round && sharpness > CRISP && widener.widen(&mut piece)?;
        if is_wide {
            cover(&piece.members);
        }
        found.push(PatchClaim { priority: if is_wide { f64::INFINITY } else { sharpness }, piece });
    }
    level.monitor.advance(covered.len())?;
    Ok(found)
}

/// All places below `len`, in another order for each attempt.
fn from_elsewhere(len: usize, attempt: u64) -> impl Iterator<Item = usize> {
    let stride = 1 + 2 * attempt as usize;
    (0..stride).rev().flat_map(move |start| (start..len).step_by(stride))
}

/// Gathers the loose points that are among their like into small blobs.
pub(crate) fn in_blobs(level: &Level, atlas: &Atlas, attempt: u64) -> Vec<Piece> {
    let is_loose = |point: u32| atlas.chart_of[point as usize] == OUTLIER;
    let is_among_loose = |point: u32| {
        if level.settings.outliers.is_some() {
            return level.share(point, is_loose) >= 0.5;
        }
        // Without outliers, even a few far points need a blob. Most of their neighbours are in other charts, so
        // each neighbour votes by how close it is.
        let vote = |&other: &u32| level.closeness(point, other) * if is_loose(other) { 1.0 } else { -1.0 };
        level.near(point).iter().all(|&other| is_loose(other)) || level.near(point).iter().map(vote).sum::<f64>() > 0.0
    };
    let group = |point: usize| if is_loose(point as u32) && is_among_loose(point as u32) { 0 } else { OUTLIER };
    let groups = parallel::tabulate(level.len(), POINTS_PER_TASK, group);
    let cells = cells(level, &groups, level.neighbors() / BLOBS_PER_NEIGHBORHOOD + attempt as usize)
        .into_iter()
        .filter(|cell| cell.len() >= fewest(0));
    cells.map(|members| Piece { members, tangents: Vec::new() }).collect()
}
