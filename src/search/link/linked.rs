//! The clusters that the charts make.

use std::sync::Arc;

use super::evidence::Evidence;
use super::graph::{Affinity, PAIRWISE};
use super::pieces::Pieces;
use super::seam::Seam;
use super::seams::seams;
use crate::base::error::Result;
use crate::data::hierarchy::Hierarchy;
use crate::search::charts::atlas::Atlas;
use crate::search::charts::sharpness::{BLUNT, CRISP, sharpness};
use crate::search::prepare::dimension::SPATIAL_COLUMNS;
use crate::search::prepare::level::Level;

/// A seam with log odds within this of 0 might as well have gone the other way.
const CLOSE_CALL: f64 = 1.0;

/// The charts' tree, and what they say of the points.
pub(crate) struct Linked {
    pub atlas: Atlas,
    pub pieces: Arc<Pieces>,
    pub tree: Hierarchy,
    pub affinity: Affinity,
    /// For each chart, the nats that it saves a point.
    pub sharpness: Vec<f64>,
    /// The share of the charts' points that are on thin surfaces.
    pub thin: f64,
    /// The share on surfaces so thin that no pairwise graph can show more.
    pub crisp: f64,
    /// The share on thin curves and sheets. A thin flat of more dimensions is only a table whose columns are related.
    pub on_surfaces: f64,
}

pub(crate) fn link(level: &Level, atlas: Atlas) -> Result<Linked> {
    let sharpness = sharpness(level, &atlas)?;
    let seams = seams(level, &atlas, &sharpness)?;
    let (thin, crisp) =
        (atlas.share(|chart| sharpness[chart] >= BLUNT), atlas.share(|chart| sharpness[chart] >= CRISP));
    let on_surfaces = atlas.share(|chart| sharpness[chart] >= BLUNT && atlas.charts[chart].dim() < SPATIAL_COLUMNS);
    let affinity = match thin >= 0.5 || level.settings.needs_patches() {
        true => Affinity::patches(level, &atlas, &seams)?,
        false => Affinity::pairwise(level, level.settings.neighbors.unwrap_or(PAIRWISE))?,
    };
    let seams = seams.into_iter().map(|seam| Seam { pair: seam.pair, contact: seam.contact }).collect();
    // Points that show no chart at all are one piece.
    let piece_of = if atlas.charts.is_empty() { vec![0; level.len()] } else { atlas.chart_of.clone() };
    let evidence = Evidence::Seams;
    let pieces = Arc::new(Pieces { piece_of, count: atlas.charts.len().max(1), seams, evidence });
    let tree = pieces.tree(&level.space.points, &level.monitor)?;
    Ok(Linked { atlas, pieces, tree, affinity, sharpness, thin, crisp, on_surfaces })
}

/// The share of a tree's points whose cluster turns on a seam that might as well have gone the other way.
pub(crate) fn undecided(tree: &Hierarchy) -> f64 {
    let steps = tree.steps(tree.totals(std::iter::repeat(1)));
    let close = tree.merges.iter().zip(steps).filter(|(merge, _)| merge.evidence.abs() < CLOSE_CALL);
    let at_stake: usize = close.map(|(_, step)| step.sizes[0].min(step.sizes[1])).sum();
    (at_stake as f64 / tree.leaf_of.len() as f64).min(1.0)
}
