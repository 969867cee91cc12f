//! The outliers of a scan. Cells even out the density, so clutter does not show by being sparse there.

use crate::base::sample::median;
use crate::data::labels::{OUTLIER, keep_clusters, members_by_label};
use crate::search::charts::atlas::Atlas;
use crate::search::charts::chart::Chart;
use crate::search::prepare::coarse::Coarse;
use crate::search::prepare::level::Level;
use crate::search::select::proposal::Proposal;

/// A surface is at least this many times as wide as it is rough. A hedge's side is not, nor what chance makes of a
/// few leaves, and a brick wall is.
const SLENDER: f64 = 105.0;

/// The proposal's labels, less the loose cells. Whoever gives `dim` means surfaces, so foliage and heaps go too.
pub(crate) fn on_surfaces(level: &Level, coarse: &Coarse, atlas: &Atlas, proposal: &Proposal) -> Vec<u32> {
    // Means hide how rough a hedge is, so this is measured on single points.
    let roughness = |(chart, members): (&Chart, &Vec<u32>)| {
        let seed = |&cell: &u32| coarse.fine.points.row(coarse.seeds[cell as usize] as usize);
        let mut distances: Vec<f64> = members.iter().map(|cell| chart.distance(seed(cell))).collect();
        if chart.dim() == 0 { f64::INFINITY } else { median(&mut distances).max(level.least_noise(chart.ln_radius)) }
    };
    let roughness: Vec<f64> = atlas.charts.iter().zip(&atlas.members).map(roughness).collect();
    let clusters = members_by_label(&proposal.labels, proposal.clusters);
    let width = |label: u32| (clusters[label as usize].len() as f64).sqrt() * level.resolution;
    let label = |(&label, &chart): (&u32, &u32)| {
        let is_surface = || width(label) > SLENDER * roughness[chart as usize];
        let stays = chart != OUTLIER && label != OUTLIER && (level.settings.dim.is_none() || is_surface());
        if stays { label } else { OUTLIER }
    };
    let mut labels: Vec<u32> = proposal.labels.iter().zip(&atlas.chart_of).map(label).collect();
    if level.settings.clusters.is_some() || labels.iter().all(|&label| label == OUTLIER) {
        keep_clusters(&mut labels, &proposal.labels, proposal.clusters);
    }
    labels
}
