//! Pictures as SVG.

mod curves;
mod frame;
mod projection;
mod scatter;
mod spectrum;

use hosc::Hosc;
use hosc::paper::Estimate;

use crate::console::counted;
use crate::failure::Result;
use crate::read::Table;
use crate::write::sizes;
use projection::Projection;

/// The points by cluster, beside the legend and the spectrum.
pub fn clusters(file: &str, table: &Table, model: &Hosc, standardize: bool) -> Result<String> {
    let (sizes, outliers) = sizes(model);
    let title = format!("{} in {}", counted(sizes.len(), "cluster"), counted(model.labels().len(), "point"));
    let projection = Projection::new(&table.points, &table.names, standardize);
    frame::picture((1100, 720), file, &title, |area| {
        let (left, right) = area.split_horizontally(720);
        let (upper, lower) = right.split_vertically(330);
        spectrum::draw(&lower, model.eigenvalues(), sizes.len())?;
        Ok(scatter::draw(&left, &projection, model.labels())? + &scatter::legend(&upper, &sizes, outliers)?)
    })
}

/// The correlation curves, with the estimates marked.
pub fn curves(file: &str, estimate: &Estimate) -> Result<String> {
    let title = format!("dimension {}, jitter {:.2e}", estimate.dim, estimate.jitter);
    let panels = 1 + usize::from(estimate.multiway.is_some());
    frame::picture((550 * panels as u32, 500), file, &title, |area| {
        let areas = area.split_evenly((1, panels));
        let slope = Some(estimate.dim);
        curves::draw(&areas[0], &estimate.pairwise, curves::PAIRWISE, estimate.jitter, slope)?;
        if let Some(curve) = &estimate.multiway {
            curves::draw(&areas[1], curve, curves::MULTIWAY, estimate.jitter, None)?;
        }
        Ok(String::new())
    })
}
