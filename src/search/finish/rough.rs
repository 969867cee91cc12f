//! The outliers of a scan. Foliage is as dense as a wall, so it shows only by being rough.

use super::relief::relief;
use crate::base::error::Result;
use crate::base::sample::{median, spread};
use crate::data::labels::{OUTLIER, members_by_label};
use crate::search::charts::atlas::Atlas;
use crate::search::prepare::level::Level;
use crate::search::select::proposal::Proposal;

/// A surface is at least this many times as many cells wide as its relief. A brick wall is. The side of a hedge is
/// not, nor what chance makes of a few leaves.
const SLENDER: f64 = 200.0;
/// Relief is measured on so many neighbours for each dimension: on a sheet, the ring of cells around one.
const RING: usize = 4;
/// The cells that speak for a cluster.
const SITES: usize = 128;

/// Whether each cell is in a chart. Whoever gives `dim` means surfaces, so foliage and heaps do not count.
pub(crate) fn on_surfaces(level: &Level, atlas: &Atlas, proposal: &Proposal) -> Result<Vec<bool>> {
    let (dim, clusters) = (level.settings.dim, members_by_label(&proposal.labels, proposal.clusters));
    let cluster_stays = level
        .map(proposal.clusters, |label, ()| dim.is_none_or(|dim| is_slender(level, atlas, &clusters[label], dim)))?;
    let chart_stays = |chart: u32| chart != OUTLIER && (dim.is_none() || atlas.charts[chart as usize].dim() > 0);
    let stays =
        |(&label, &chart): (&u32, &u32)| label != OUTLIER && cluster_stays[label as usize] && chart_stays(chart);
    Ok(proposal.labels.iter().zip(&atlas.chart_of).map(stays).collect())
}

/// The relief is that of the cells around, whichever charts they are in. A chart's own noise would not do: it
/// takes a facade's windows for roughness, and in foliage it has picked the leaves that happen to fit.
fn is_slender(level: &Level, atlas: &Atlas, cells: &[u32], dim: usize) -> bool {
    let around = |place: usize| {
        let charted = level.near(cells[place]).iter().filter(|&&other| atlas.chart_of[other as usize] != OUTLIER);
        relief(&level.space.points, cells[place], &Vec::from_iter(charted.copied().take(RING * dim)), dim)
    };
    let mut reliefs: Vec<f64> = spread(cells.len(), SITES).map(around).collect();
    let width = (cells.len() as f64).powf(1.0 / dim as f64);
    width > SLENDER * median(&mut reliefs)
}
