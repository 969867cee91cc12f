//! Pictures as SVG or PNG.

mod colours;
mod curves;
mod dots;
mod frame;
mod legend;
mod oblique;
mod page;
mod projection;
mod scale;
mod scatter;
mod spectrum;
mod tree;

use hosc::ndarray::Axis;
use hosc::paper::Estimate;
use hosc::{Hosc, Metric};
use plotters::prelude::DrawingBackend;

use crate::args::FitArgs;
use crate::console::counted;
use crate::failure::Result;
use crate::read::Table;
use crate::write::sizes;
use colours::Colours;
use dots::Spots;
use frame::Area;
pub use page::Picture;
use projection::PlotProjection;

/// The side of a view in pixels, and the width of the legend and the tree beside the views.
const VIEW: u32 = 720;
const SIDE: u32 = 380;

/// The points by cluster, beside the legend and the tree, or the spectrum if the labels are a cut of that.
pub struct Clusters<'a> {
    pub table: &'a Table,
    pub model: &'a Hosc,
    pub fit: &'a FitArgs,
}

impl Picture for Clusters<'_> {
    fn size(&self) -> (u32, u32) {
        let views = if self.table.names.len() == 3 { 2 } else { 1 };
        (VIEW * views + SIDE, VIEW)
    }

    fn title(&self) -> String {
        format!("{} in {}", counted(self.model.n_clusters(), "cluster"), counted(self.model.labels().len(), "point"))
    }

    fn draw(&self, area: &Area<impl DrawingBackend>) -> Result<Vec<Spots>> {
        let Self { table: Table { points, names, .. }, model, fit } = *self;
        let directions = (model.metric() == Metric::Cosine).then(|| {
            points / &points.map_axis(Axis(1), |row| row.fold(0.0, |length, x| x.hypot(length))).insert_axis(Axis(1))
        });
        let (points, standardize) = (directions.as_ref().unwrap_or(points), fit.standardize);
        let ((sizes, outliers), labels) = (sizes(model), model.labels());
        let (left, right) = area.split_horizontally(self.size().0 - SIDE);
        let (upper, lower) = right.split_vertically(330);
        if fit.is_spectral(model) {
            spectrum::draw(&lower, model.eigenvalues()?, sizes.len())?;
        } else {
            tree::draw(&lower, model.tree()?.joins(), sizes.len())?;
        }
        let views = if names.len() == 3 {
            let columns = oblique::upright(points, names, standardize);
            let (left, middle) = left.split_horizontally(VIEW);
            let plan = scatter::draw(&middle, &PlotProjection::plan(points, names, columns, standardize), labels)?;
            vec![plan, oblique::draw(&left, points, names, columns, standardize, labels)?]
        } else if model.metric() == Metric::Haversine {
            vec![scatter::draw(&left, &PlotProjection::plan(points, names, [1, 0, 0], false), labels)?]
        } else {
            vec![scatter::draw(&left, &PlotProjection::new(points, names, standardize), labels)?]
        };
        let colours = Colours::new(&sizes, &views, self.size());
        let dots = views.iter().flat_map(|dots| dots.spots(|label| colours.number(label), Colours::colour));
        Ok(dots.chain(legend::draw(&upper, &sizes, outliers, &colours)?).collect())
    }
}

/// The correlation curves, with the estimates marked.
impl Picture for Estimate {
    fn size(&self) -> (u32, u32) {
        (550 * (1 + u32::from(self.multiway.is_some())), 500)
    }

    fn title(&self) -> String {
        format!("dimension {}, jitter {:.2e}", self.dim, self.jitter)
    }

    fn draw(&self, area: &Area<impl DrawingBackend>) -> Result<Vec<Spots>> {
        let areas = area.split_evenly((1, 1 + usize::from(self.multiway.is_some())));
        curves::draw(&areas[0], &self.pairwise, curves::PAIRWISE, self.jitter, Some(self.dim))?;
        if let Some(curve) = &self.multiway {
            curves::draw(&areas[1], curve, curves::MULTIWAY, self.jitter, None)?;
        }
        Ok(Vec::new())
    }
}
