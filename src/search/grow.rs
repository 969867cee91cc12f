//! From pieces to charts, by rounds of moves.

use super::atlas::Atlas;
use super::cost::Background;
use super::level::Level;
use super::moves::{dissolve, merge, reassign, split};
use super::pieces;
use crate::base::error::Result;
use crate::base::options::Outliers;
use crate::base::progress::Stage;

/// Rounds of moves after the last pieces are added.
const ROUNDS: usize = 3;

pub(super) fn grow(level: &Level) -> Result<Atlas> {
    let (settings, mut atlas) = (level.settings, Atlas::empty(level.len()));
    level.monitor.start(Stage::Affinity, 0)?;
    // Surfaces first, while any point may stay loose among its like.
    for _ in 0..ROUNDS {
        let (before, pieces) = (atlas.loose().len(), pieces::on_surfaces(level, &atlas)?);
        super::trace("pieces", &atlas);
        if !pieces.is_empty() {
            atlas.add(level, pieces)?;
            super::trace("added", &atlas);
            round(level, &mut atlas, Background::Crowd)?;
        }
        if 20 * atlas.loose().len() > 19 * before {
            break;
        }
    }
    level.monitor.start(Stage::Refinement, 0)?;
    // Whoever names the surfaces' dimension and asks for outliers means those that are on no surface.
    let only_surfaces = settings.outliers.is_some() && settings.dim.is_some() && !atlas.charts.is_empty();
    if !only_surfaces {
        atlas.add(level, pieces::in_blobs(level, &atlas))?;
        super::trace("blobs", &atlas);
    }
    for _ in 0..ROUNDS {
        let before = atlas.charts.len();
        let background = clutter(level, &atlas);
        round(level, &mut atlas, background)?;
        if atlas.charts.len() == before {
            break;
        }
    }
    let background = clutter(level, &atlas);
    reassign(level, &mut atlas, background)?;
    Ok(atlas)
}

fn round(level: &Level, atlas: &mut Atlas, background: Background) -> Result<()> {
    reassign(level, atlas, background)?;
    super::trace("reassign", atlas);
    merge(level, atlas)?;
    super::trace("merge", atlas);
    reassign(level, atlas, background)?;
    super::trace("reassign", atlas);
    split(level, atlas)?;
    super::trace("split", atlas);
    dissolve(level, atlas, background)?;
    super::trace("dissolve", atlas);
    Ok(())
}

/// Even clutter, as much as was asked for or shows.
pub(super) fn clutter(level: &Level, atlas: &Atlas) -> Background {
    let count = match level.settings.outliers {
        Some(Outliers::Fraction(share)) => share * level.len() as f64,
        Some(_) => (level.space.background * level.len() as f64).max(atlas.loose().len() as f64),
        None => 0.0,
    };
    Background::Clutter((count + 0.5).ln() - level.space.ln_volume())
}
