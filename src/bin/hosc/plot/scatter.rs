//! The points in a plane with two axes.

use plotters::prelude::DrawingBackend;

use super::dots::Dots;
use super::frame::{self, Area, PlotAxis};
use super::projection::PlotProjection;
use super::scale::{TickScale, scales};
use crate::failure::Result;

/// Draws the axes and returns what is seen between them.
pub fn draw(area: &Area<impl DrawingBackend>, projection: &PlotProjection, labels: &[Option<usize>]) -> Result<Dots> {
    let extents = [0, 1].map(|axis| frame::extent((0..labels.len()).map(|point| projection.place(point)[axis])));
    let [x, y] = scales(extents, frame::room(area), projection.same_units);
    let names = [x.name(&projection.names[0]), y.name(&projection.names[1])];
    let axis = |scale: &TickScale, name| PlotAxis { range: scale.range.clone(), name, tick: &frame::plain };
    let chart = frame::chart(area, axis(&x, &names[0]), axis(&y, &names[1]))?;
    let (across, down) = chart.plotting_area().get_pixel_range();

    let pixel = |share: f64, from: i32, to: i32| f64::from(from) + share * f64::from(to - from);
    Ok(Dots::new(labels, |point| {
        let place = projection.place(point);
        let across = pixel(x.share(place[0]), across.start, across.end - 1);
        Some(([across, pixel(y.share(place[1]), down.end - 1, down.start)], projection.height(point)))
    }))
}
