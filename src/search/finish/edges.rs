//! From the labels of cells to those of their points. A cell on an edge has points of two surfaces.

use crate::base::error::Result;
use crate::base::options::Outliers;
use crate::base::parallel;
use crate::data::labels::{OUTLIER, keep_clusters};
use crate::data::points::squared_distance;
use crate::search::charts::atlas::Atlas;
use crate::search::prepare::Prepared;
use crate::search::prepare::coarse::Coarse;
use crate::search::prepare::level::{Level, POINTS_PER_TASK};

/// The cells that touch one, and the next few: a point may belong with any of them.
const AROUND: usize = 12;
/// Single points have about this many times the variance of the means that a chart was fitted to.
const ROUGHER: f64 = 4.0;

/// Gives each point the label of the surface that it lies on, among those of the cells around it.
pub(crate) fn label_points(prepared: &Prepared, coarse: &Coarse, atlas: &Atlas, of_cell: &[u32]) -> Result<Vec<u32>> {
    let level = &prepared.level;
    let cell = |point: u32| prepared.kept.as_ref().map_or(point, |kept| kept[point as usize]) as usize;
    let around = |point: u32| level.near(point).iter().copied().take(AROUND).chain([point]);
    // The foot of a bush has points of the ground too. But a given fraction of outliers has been met already.
    let is_count_free = level.settings.outliers == Some(Outliers::Auto);
    let may_trade = |point: u32| is_count_free || of_cell[cell(point)] != OUTLIER;

    // For each cell on the border of two clusters, its point of the level.
    let mut at_border = vec![None; of_cell.len()];
    for point in (0..level.len() as u32).filter(|&point| may_trade(point)) {
        let differs = |other: u32| may_trade(other) && of_cell[cell(other)] != of_cell[cell(point)];
        at_border[cell(point)] = around(point).any(differs).then_some(point);
    }

    let by_cell: Vec<u32> = coarse.cell_of.iter().map(|&cell| of_cell[cell as usize]).collect();
    let mut labels = parallel::tabulate(by_cell.len(), POINTS_PER_TASK, |point| {
        let Some(own) = at_border[coarse.cell_of[point] as usize] else { return by_cell[point] };
        let hosts = around(own).filter(|&host| may_trade(host));
        let rated =
            hosts.map(|host| (surprise(level, coarse.resolution, atlas, host, coarse.fine.points.row(point)), host));
        rated.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(by_cell[point], |(_, host)| of_cell[cell(host)])
    });
    keep_clusters(
        &mut labels,
        &by_cell,
        of_cell.iter().filter(|&&label| label != OUTLIER).max().map_or(0, |&last| last as usize + 1),
    );
    level.monitor.check().map(|()| labels)
}

/// The nats of a place under the chart of the level's point `host`, near that point.
fn surprise(level: &Level, resolution: f64, atlas: &Atlas, host: u32, at: &[f64]) -> f64 {
    let away = 0.5 * squared_distance(at, level.row(host)) / resolution.powi(2);
    match atlas.charts.get(atlas.chart_of[host as usize] as usize).filter(|chart| chart.dim() > 0) {
        Some(sheet) => {
            let ln_noise = sheet.noise.ln_determinant - 2.0 * sheet.basis.normals() as f64 * resolution.ln();
            away - level.across[sheet.dim()].rough_ln_density(sheet.misfit(at) / ROUGHER, ln_noise)
        }
        None => away,
    }
}
