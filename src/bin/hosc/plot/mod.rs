//! Pictures as SVG or PNG.

mod canvas;
mod colours;
mod curves;
mod dots;
mod frame;
mod legend;
mod oblique;
mod projection;
mod raster;
mod scale;
mod scatter;
mod spectrum;

use std::path::Path;

use hosc::Hosc;
use hosc::paper::Estimate;

use crate::args::PlotFormat;
use crate::console::counted;
use crate::failure::Result;
use crate::read::Table;
use crate::write::sizes;
use colours::Colours;
use projection::Projection;

/// The side of a view in pixels, and the width of the legend and the spectrum beside the views.
const VIEW: u32 = 720;
const SIDE: u32 = 380;

/// A picture's file, in the format that its name ends in.
pub fn encoded(svg: String, name: &Path) -> Result<Vec<u8>> {
    if PlotFormat::of(name) == Some(PlotFormat::Png) { raster::png(&svg) } else { Ok(svg.into_bytes()) }
}

/// The points by cluster, beside the legend and the spectrum.
pub fn clusters(file: &str, table: &Table, model: &Hosc, standardize: bool) -> Result<String> {
    let (sizes, outliers) = sizes(model);
    let title = format!("{} in {}", counted(sizes.len(), "cluster"), counted(model.labels().len(), "point"));
    let (Table { points, names, .. }, labels) = (table, model.labels());
    let upright = (names.len() == 3).then(|| oblique::upright(points, names, standardize));
    let page = (VIEW * (1 + u32::from(upright.is_some())) + SIDE, VIEW);
    frame::picture(page, file, &title, |area| {
        let (left, right) = area.split_horizontally(page.0 - SIDE);
        let (upper, lower) = right.split_vertically(330);
        spectrum::draw(&lower, model.eigenvalues()?, sizes.len())?;
        let views = match upright {
            Some(columns) => {
                let (left, middle) = left.split_horizontally(VIEW);
                let plan = scatter::draw(&middle, &Projection::plan(points, names, columns, standardize), labels)?;
                vec![plan, oblique::draw(&left, points, names, columns, standardize, labels)?]
            }
            None => vec![scatter::draw(&left, &Projection::new(points, names, standardize), labels)?],
        };
        let colours = Colours::new(&sizes, &views, page);
        let dots: String = views.iter().map(|dots| dots.svg(|label| colours.number(label), Colours::colour)).collect();
        Ok(dots + &legend::draw(&upper, &sizes, outliers, &colours)?)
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
