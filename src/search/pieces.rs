//! Pieces: small groups of points that each lie on one surface, or in one blob.

use super::atlas::{Atlas, Piece, fewest};
use super::level::{Level, POINTS_PER_TASK};
use super::seams::CRISP;
use super::widen::Widener;
use crate::affinity::patches::{Patch, PatchSearch, REACH, Weigher};
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::random;
use crate::base::sample::spread;
use crate::data::labels::OUTLIER;
use crate::geometry::space::Space;

/// Points whose patches speak for the rest.
pub(super) const SITES: usize = 48;
/// The nats a point by which a wire beside a wall stands out, and a row of a scan does not.
const WIRE: f64 = 5.0;
/// A link is strong from this share of the kernel's peak.
const STRONG: f64 = 0.3;

/// The patches at an even sample of some `points` of `space`.
pub(super) fn probe(
    level: &Level,
    space: &Space,
    points: &[u32],
    dims: &[usize],
    sites: usize,
) -> Result<Vec<Option<Patch>>> {
    level.monitor.check()?;
    let (mut search, mut buffer, mut random) =
        (PatchSearch::default(), Vec::new(), random::stream(level.settings.seed, 0));
    let patch = |place: usize| {
        let near = space.near(points[place] as usize, level.neighbors(), &mut buffer)?;
        Ok(search.find(&space.points, points[place] as usize, near, dims, &mut random))
    };
    spread(points.len(), sites).map(patch).collect()
}

/// Gathers loose points by their strong links to a patch: widened pieces first, and then the sharpest.
pub(super) fn on_surfaces(level: &Level, atlas: &Atlas, attempt: u64) -> Result<Vec<Piece>> {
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
    let seen = probe(level, space, &(0..loose.len() as u32).collect::<Vec<u32>>(), &level.dims, SITES)?;
    // In few columns every dimension is cheap to try, and the sites may have missed a small surface.
    let is_seen = |dim: &usize| {
        level.columns() <= 3 || 8 * seen.iter().flatten().filter(|patch| patch.dim == *dim).count() > seen.len()
    };
    let dims: Vec<usize> = level.dims.iter().copied().filter(is_seen).collect();
    let commonest =
        dims.iter().copied().max_by_key(|&dim| seen.iter().flatten().filter(|patch| patch.dim == dim).count());
    if dims.is_empty() {
        return Ok(Vec::new());
    }
    let tasks = 0..loose.len().div_ceil(POINTS_PER_TASK);
    let found = parallel::try_map(tasks, |task| {
        patches_in_run(level, space, &loose, &dims, commonest.unwrap_or(0), task, attempt)
    })?;
    let mut found: Vec<(f64, Piece)> = found.into_iter().flatten().collect();
    found.sort_by(|a, b| b.0.total_cmp(&a.0));

    let mut taken = vec![false; loose.len()];
    let claim = |(_, mut piece): (f64, Piece)| {
        let whole = piece.members.len();
        piece.members.retain(|&point| !taken[point as usize]);
        if piece.members.len() < (fewest(piece.tangents.len() / level.columns()) + 1).max(whole / 3) {
            return None;
        }
        for point in &mut piece.members {
            (taken[*point as usize], *point) = (true, loose[*point as usize]);
        }
        Some(piece)
    };
    Ok(found.into_iter().filter_map(claim).collect())
}

/// Patches through one run of the points, with their sharpness. A point near the middle of one needs none of its own.
fn patches_in_run(
    level: &Level,
    space: &Space,
    loose: &[u32],
    dims: &[usize],
    commonest: usize,
    task: usize,
    attempt: u64,
) -> Result<Vec<(f64, Piece)>> {
    let first = task * POINTS_PER_TASK;
    let mut covered = vec![false; POINTS_PER_TASK.min(space.len() - first)];
    let mut widener = Widener::new(level, space, loose, first..first + covered.len());
    let (mut search, mut buffer, mut random) =
        (PatchSearch::default(), Vec::new(), random::stream(level.settings.seed, task as u64 + (attempt << 32)));
    let (weigher, mut found) = (Weigher { source: &space.source, settings: level.settings }, Vec::new());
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
        // The commonest dimension goes first, and takes the rows of a scan or the crowds among its curves.
        let stands_out =
            |patch: &Patch| patch.dim < commonest && patch.is_ample(near.len()) && patch.sharpness() > WIRE;
        let mut patch = search.find(&space.points, point, near, dims, &mut random);
        if patch.as_ref().is_some_and(|patch| patch.dim != commonest && !stands_out(patch)) {
            patch = search.find(&space.points, point, near, &[commonest], &mut random);
        }
        let Some(patch) = patch else {
            cover(&near[..near.len() / 16]);
            continue;
        };
        let mut weights: Vec<f64> = patch.distances.iter().map(|&distance| f64::from(distance)).collect();
        let those = |values: &[f64], holds: &dyn Fn(f64) -> bool| -> Vec<u32> {
            near.iter().zip(values).filter(|(_, value)| holds(**value)).map(|(&other, _)| other).collect()
        };
        let supporters = those(&weights, &|distance| distance <= REACH * patch.deviation);
        weigher.weigh(&near[..weights.len()], &mut weights, patch.deviation, &supporters, patch.dim)?;
        let mut members = those(&weights, &|weight| weight >= STRONG);
        cover(&members[..2 * members.len() / 3]);
        members.push(point as u32);
        // A sheet through one curve would widen into every curve of its plane.
        let (sharpness, is_round) = (patch.sharpness(), patch.round || patch.dim == 1);
        let mut piece = Piece { members, tangents: patch.tangents };
        let is_wide = is_round && sharpness > CRISP && widener.widen(&mut piece)?;
        if is_wide {
            cover(&piece.members);
        }
        found.push((if is_wide { f64::INFINITY } else { sharpness }, piece));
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
pub(super) fn in_blobs(level: &Level, atlas: &Atlas, attempt: u64) -> Vec<Piece> {
    let is_loose = |point: u32| atlas.chart_of[point as usize] == OUTLIER;
    let groups: Vec<u32> = (0..level.len() as u32)
        .map(|point| if is_loose(point) && level.share(point, is_loose) >= 0.5 { 0 } else { OUTLIER })
        .collect();
    let cells = cells(level, &groups, level.neighbors() / 3 + attempt as usize)
        .into_iter()
        .filter(|cell| cell.len() >= fewest(0));
    cells.map(|members| Piece { members, tangents: Vec::new() }).collect()
}

/// Compact cells of about `size` neighbours, each within one of the `groups`. Outliers are in none.
pub(super) fn cells(level: &Level, groups: &[u32], size: usize) -> Vec<Vec<u32>> {
    let (mut cell_of, mut cells) = (vec![OUTLIER; groups.len()], Vec::<Vec<u32>>::new());
    let fellows = |point: u32| {
        let near = level.near(point).iter().copied().take(2 * size);
        near.filter(move |&other| groups[other as usize] == groups[point as usize]).take(size.saturating_sub(1))
    };
    // Whole cells first. The points between them then join the nearest.
    for whole in [true, false] {
        for point in (0..groups.len() as u32).filter(|&point| groups[point as usize] != OUTLIER) {
            if cell_of[point as usize] != OUTLIER {
                continue;
            }
            let is_free = |other: &u32| cell_of[*other as usize] == OUTLIER;
            match fellows(point).enumerate().find(|(_, other)| !is_free(other)) {
                Some((rank, _)) if whole && rank < size / 2 => {}
                Some((_, other)) if !whole => {
                    cell_of[point as usize] = cell_of[other as usize];
                    cells[cell_of[other as usize] as usize].push(point);
                }
                _ => {
                    let members: Vec<u32> = fellows(point).filter(is_free).chain([point]).collect();
                    members.iter().for_each(|&member| cell_of[member as usize] = cells.len() as u32);
                    cells.push(members);
                }
            }
        }
    }
    cells
}
