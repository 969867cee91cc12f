//! From pieces to charts, by rounds of moves.

use super::atlas::{Atlas, Piece, fewest};
use super::energy::{self, Background};
use super::moves::{dissolve, force_splits, merge, reassign, sever, split};
use super::{clutter, pieces};
use crate::base::error::Result;
use crate::base::parallel;
use crate::data::labels::disagreement;
use crate::search::prepare::level::Level;

/// The most times that pieces are sought among the loose points, and the most rounds of moves after that.
const ROUNDS: usize = 4;
/// The nats a point that bending must save at first.
const STIFFNESS: f64 = 0.1;
/// Borders have settled when a smaller share of the points moves, and of the charts goes.
const SETTLED: f64 = 0.02;
/// Two attempts found the same charts if they differ on no more than this share of the points.
const SAME_CHARTS: f64 = 0.005;
/// Another search among the loose points follows while one in so many found a chart in the last.
const PROGRESS: usize = 20;

/// Charts that cover the level's points: at least as many as there must be clusters, if the points allow.
pub(crate) fn grow(level: &Level) -> Result<Atlas> {
    let mut atlas = best_attempt(level)?;
    force_splits(level, &mut atlas, level.settings.clusters.unwrap_or(0))?;
    Ok(atlas)
}

/// Charts from one attempt with one search and one round fewer, which is enough for one scale among several.
pub(crate) fn sketch(level: &Level) -> Result<Atlas> {
    attempt(level, 0, ROUNDS - 1)
}

/// The charts of pieces that were grown apart, with the borders between them settled.
pub(crate) fn of_pieces(level: &Level, mut pieces: Vec<Piece>) -> Result<Atlas> {
    pieces.retain(|piece| piece.members.len() >= fewest(piece.tangents.len() / level.columns()));
    let mut atlas = Atlas::empty(level.len());
    atlas.add(level, pieces)?;
    let background = clutter::background(level, &atlas)?;
    reassign(level, &mut atlas, background)?;
    Ok(atlas)
}

/// The cheapest of a few attempts. Moves settle in the nearest minimum, which shows where there are few
/// points to outvote a bad start, and there another attempt costs little.
pub(crate) fn best_attempt(level: &Level) -> Result<Atlas> {
    let attempts = level.attempts();
    if attempts == 1 {
        return attempt(level, 0, ROUNDS);
    }
    let mut atlases = parallel::try_map(0..2, |seed| attempt(level, seed, ROUNDS))?;
    let background = clutter::background(level, &atlases[0])?;
    // Two starts that end in the same charts and the same loose points have most likely found the least energy.
    // `disagreement` passes over outliers, so their label is wrapped round to 0.
    let with_loose = |atlas: &Atlas| atlas.chart_of.iter().map(|chart| chart.wrapping_add(1)).collect::<Vec<u32>>();
    if disagreement(&with_loose(&atlases[0]), &with_loose(&atlases[1])) > SAME_CHARTS {
        atlases.extend(parallel::try_map(2..attempts, |seed| attempt(level, seed, ROUNDS))?);
    }
    let rated = atlases.into_iter().map(|atlas| (energy::of_atlas(level, &atlas, background), atlas));
    Ok(rated.min_by(|a, b| a.0.total_cmp(&b.0)).expect("there is an attempt").1)
}

/// Pieces are sought among the loose points at most so many `times`, and as many rounds of moves follow.
fn attempt(level: &Level, seed: u64, times: usize) -> Result<Atlas> {
    let mut atlas = Atlas::empty(level.len());
    // Surfaces first, while any point may stay loose among its like. Until the borders have found
    // the creases, a chart that bends would settle across one.
    let stiff = &level.stiffened(STIFFNESS);
    for _ in 0..times {
        let (before, pieces) = (atlas.loose().len(), pieces::on_surfaces(stiff, &atlas, seed)?);
        if !pieces.is_empty() {
            atlas.add(stiff, pieces)?;
            round(stiff, &mut atlas, Background::Crowd)?;
        }
        if PROGRESS * atlas.loose().len() >= (PROGRESS - 1) * before {
            break;
        }
    }
    atlas.refit(level)?;
    let only_sheets = clutter::are_blobs_clutter(level, &atlas)?;
    if !only_sheets {
        atlas.add(level, pieces::in_blobs(level, &atlas, seed))?;
    }
    for _ in 0..times {
        if only_sheets {
            clutter::loosen_blobs(level, &mut atlas)?;
        }
        let background = clutter::background(level, &atlas)?;
        if !round(level, &mut atlas, background)? {
            return Ok(atlas);
        }
    }
    if only_sheets {
        clutter::loosen_blobs(level, &mut atlas)?;
    }
    let background = clutter::background(level, &atlas)?;
    reassign(level, &mut atlas, background)?;
    Ok(atlas)
}

/// Makes each move once. Says whether any chart came or went.
fn round(level: &Level, atlas: &mut Atlas, background: Background) -> Result<bool> {
    let before = atlas.charts.len();
    let (mut count, mut moved) = (before, reassign(level, atlas, background)?);
    merge(level, atlas)?;
    // A border moves only a neighbourhood at a time.
    for _ in 0..2 {
        if moved < SETTLED && ((count - atlas.charts.len()) as f64) < SETTLED * count as f64 {
            break;
        }
        (count, moved) = (atlas.charts.len(), reassign(level, atlas, background)?);
    }
    let merged = atlas.charts.len();
    split(level, atlas)?;
    let parted = atlas.charts.len();
    dissolve(level, atlas, background)?;
    sever(level, atlas)?;
    Ok([before, merged, parted] != [atlas.charts.len(); 3])
}
