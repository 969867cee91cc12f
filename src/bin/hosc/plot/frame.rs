//! What all pictures share: colours and axes.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use crate::console::printable;
use crate::failure::{Failure, Result};

pub type Area<B> = DrawingArea<B, Shift>;
pub type PlotChart<'a, B> = ChartContext<'a, B, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

/// Okabe and Ito's colours, which readers with any common colour blindness tell apart. Their
/// yellow is left out: small dots of it vanish on white.
pub const PALETTE: [RGBColor; 7] = [
    RGBColor(0x00, 0x72, 0xB2),
    RGBColor(0xE6, 0x9F, 0x00),
    RGBColor(0x00, 0x9E, 0x73),
    RGBColor(0xCC, 0x79, 0xA7),
    RGBColor(0x00, 0x00, 0x00),
    RGBColor(0x56, 0xB4, 0xE9),
    RGBColor(0xD5, 0x5E, 0x00),
];
pub const GREY: RGBColor = RGBColor(0xB8, 0xB8, 0xB8);
pub const FONT: &str = "sans-serif";
pub const TEXT: (&str, i32) = (FONT, 16);
const GRID: RGBColor = RGBColor(0xEC, 0xEC, 0xEC);
/// Pixels around an area's chart, and for the numbers and names on its two axes.
const MARGIN: u32 = 20;
const AXIS_ROOM: (u32, u32) = (80, 45);

impl<E: std::error::Error + Send + Sync> From<DrawingAreaErrorKind<E>> for Failure {
    fn from(error: DrawingAreaErrorKind<E>) -> Self {
        Self::Run(format!("the plot cannot be drawn: {error}"))
    }
}

/// One axis: what it spans, its name, and how a position on it is written.
pub struct PlotAxis<'a> {
    pub range: Range<f64>,
    pub name: &'a str,
    pub tick: &'a dyn Fn(&f64) -> String,
}

/// The width and height in pixels that a chart in this area has for its data.
pub fn room(area: &Area<impl DrawingBackend>) -> (f64, f64) {
    let (width, height) = area.dim_in_pixel();
    ((width - 2 * MARGIN - AXIS_ROOM.0).into(), (height - 2 * MARGIN - AXIS_ROOM.1).into())
}

pub fn chart<'a, B: DrawingBackend>(area: &'a Area<B>, x: PlotAxis, y: PlotAxis) -> Result<PlotChart<'a, B>> {
    let mut chart = ChartBuilder::on(area)
        .margin(MARGIN)
        .y_label_area_size(AXIS_ROOM.0)
        .x_label_area_size(AXIS_ROOM.1)
        .build_cartesian_2d(x.range, y.range)?;
    chart
        .configure_mesh()
        .x_labels(7)
        .y_labels(7)
        .max_light_lines(0)
        .bold_line_style(GRID)
        .label_style(TEXT)
        .x_desc(printable(x.name))
        .y_desc(printable(y.name))
        .x_label_formatter(x.tick)
        .y_label_formatter(y.tick)
        .draw()?;
    Ok(chart)
}

/// The least and the greatest value.
pub fn extent(values: impl Iterator<Item = f64>) -> Range<f64> {
    values.fold(f64::INFINITY..f64::NEG_INFINITY, |range, value| range.start.min(value)..range.end.max(value))
}

/// A range with a little room at both ends, and at least `least` long.
pub fn padded(range: Range<f64>, least: f64) -> Range<f64> {
    let middle = range.start.midpoint(range.end);
    let half = 0.54 * (range.end - range.start).max(least);
    middle - half..middle + half
}

/// A tick without the noise of binary fractions.
pub fn plain(value: &f64) -> String {
    let text = format!("{:.4}", value + 0.0);
    let text = text.trim_end_matches('0').trim_end_matches('.');
    if text == "-0" { "0" } else { text }.into()
}

/// A tick of an axis that holds logarithms. Only whole powers of ten are written.
pub fn power(exponent: &f64) -> String {
    match exponent.round() {
        whole if (whole - exponent).abs() > 1e-6 => String::new(),
        whole if whole.abs() <= 3.0 => plain(&10f64.powf(whole)),
        whole => format!("1e{whole}"),
    }
}
