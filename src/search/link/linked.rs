//! The clusters that the charts make.

use super::agglomerate::{FAINT, join};
use super::graph::{Affinity, PAIRWISE};
use super::necks::split_at_necks;
use super::seams::seams;
use crate::base::error::Result;
use crate::data::labels::OUTLIER;
use crate::search::charts::atlas::Atlas;
use crate::search::charts::moves::adopt;
use crate::search::charts::sharpness::{BLUNT, CRISP, sharpness};
use crate::search::prepare::level::Level;

/// The clusters, and what their charts say of the points.
pub(crate) struct Linked {
    /// `OUTLIER` for the points that are left open.
    pub labels: Vec<u32>,
    pub clusters: usize,
    pub affinity: Affinity,
    pub atlas: Atlas,
    /// For each chart, the nats that it saves a point.
    pub sharpness: Vec<f64>,
    /// The share of the charts' points that are on thin surfaces.
    pub thin: f64,
    /// The share on surfaces so thin that no pairwise graph can show more.
    pub crisp: f64,
    /// The number of clusters that the seams alone show.
    pub unforced: usize,
    /// Whether the given number cuts no seam that is beyond doubt, and joins none that is weak.
    pub is_count_natural: bool,
    /// The share of the points whose cluster turns on a seam that might as well have gone the other way.
    pub undecided: f64,
    /// The share in clusters that are a patchwork of several blobs.
    pub patchwork: f64,
    /// Whether no two clusters touch.
    pub is_apart: bool,
}

/// The level stands for so many `rows` of the input.
pub(crate) fn link(level: &Level, atlas: Atlas, rows: usize) -> Result<Linked> {
    let settings = level.settings;
    let least_size = settings.min_cluster_size.filter(|_| settings.outliers.is_none());
    let least_size = (least_size.unwrap_or(0) * level.len()).div_ceil(rows);
    let sharpness = sharpness(level, &atlas)?;
    let seams = seams(level, &atlas, &sharpness)?;
    let joined = join(level, &atlas, &seams, least_size)?;
    let cluster = |chart: u32| joined.cluster_of_chart.get(chart as usize).copied().unwrap_or(OUTLIER);
    let mut labels: Vec<u32> = chart_of_every_inlier(level, &atlas)?.into_iter().map(cluster).collect();

    let (thin, crisp) =
        (atlas.share(|chart| sharpness[chart] >= BLUNT), atlas.share(|chart| sharpness[chart] >= CRISP));
    let mut blobs = vec![0; joined.clusters];
    joined
        .cluster_of_chart
        .iter()
        .zip(&sharpness)
        .for_each(|(&cluster, &nats)| blobs[cluster as usize] += usize::from(nats < BLUNT));
    let patchwork = atlas.share(|chart| blobs[joined.cluster_of_chart[chart] as usize] > 2);
    let is_apart = seams.iter().all(|seam| seam.links < FAINT || cluster(seam.pair[0]) == cluster(seam.pair[1]));

    let affinity = match thin >= 0.5 || settings.needs_patches() {
        true => Affinity::patches(level, &atlas, &seams)?,
        false => Affinity::pairwise(level, settings.neighbors.unwrap_or(PAIRWISE))?,
    };
    let clusters = match settings.clusters {
        Some(_) => joined.clusters,
        None if joined.clusters > 0 => {
            split_at_necks(level, &atlas, &affinity, &mut labels, joined.clusters, least_size)?
        }
        None => {
            labels.fill(0);
            1
        }
    };
    let (unforced, undecided) = (joined.unforced + clusters - joined.clusters, joined.undecided);
    let is_count_natural = settings.clusters.is_some_and(|given| (unforced..=joined.most_unforced).contains(&given));
    Ok(Linked {
        labels,
        clusters,
        affinity,
        atlas,
        sharpness,
        thin,
        crisp,
        unforced,
        is_count_natural,
        undecided,
        patchwork,
        is_apart,
    })
}

/// Each point's chart. Loose points get one too, unless they may be outliers.
fn chart_of_every_inlier(level: &Level, atlas: &Atlas) -> Result<Vec<u32>> {
    let mut chart_of = atlas.chart_of.clone();
    if level.settings.outliers.is_none() && !atlas.charts.is_empty() {
        let loose = atlas.loose();
        let adopted = level.map(loose.len(), |place, buffer| adopt(level, atlas, loose[place], buffer))?;
        for (point, chart) in loose.into_iter().zip(adopted) {
            chart_of[point as usize] = chart?;
        }
    }
    Ok(chart_of)
}
