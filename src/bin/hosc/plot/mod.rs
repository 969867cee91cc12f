//! Pictures as SVG.

mod frame;
mod projection;
mod scatter;
mod spectrum;

use hosc::Hosc;

use crate::console::counted;
use crate::failure::Result;
use crate::read::Table;
use crate::write::sizes;
use projection::Projection;

/// The points by cluster, beside the legend and the spectrum.
pub fn clusters(file: &str, table: &Table, model: &Hosc, standardize: bool) -> Result<String> {
    let (sizes, outliers) = sizes(model);
    let title = format!(
        "{} in {}",
        counted(sizes.len(), "cluster"),
        counted(model.labels().len(), "point")
    );
    let projection = Projection::new(&table.points, &table.names, standardize);
    frame::picture((1100, 720), file, &title, |area| {
        let (left, right) = area.split_horizontally(720);
        let (upper, lower) = right.split_vertically(330);
        spectrum::draw(&lower, model.eigenvalues(), sizes.len())?;
        Ok(scatter::draw(&left, &projection, model.labels())?
            + &scatter::legend(&upper, &sizes, outliers)?)
    })
}
