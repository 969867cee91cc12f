//! The top eigenvalues, drawn so that the gap after the last cluster stands out.

use plotters::prelude::*;

use super::frame::{self, Area, GREY, PALETTE, PlotAxis};
use crate::failure::Result;

/// Separate components have eigenvalue 1 exactly, and are drawn this close to it.
const FLOOR: f64 = 1e-8;
/// More circles than this cover each other.
const MOST_CIRCLES: usize = 300;

pub fn draw(area: &Area<impl DrawingBackend>, eigenvalues: &[f64], clusters: usize) -> Result<()> {
    let heights = eigenvalues.iter().map(|value| (1.0 - value).max(FLOOR).log10());
    let count = eigenvalues.len().max(clusters) as f64;
    let whole = |rank: &f64| {
        if rank.fract() == 0.0 { frame::plain(rank) } else { String::new() }
    };
    let height = |exponent: &f64| {
        if *exponent <= FLOOR.log10() { "0".into() } else { frame::power(exponent) }
    };
    let range = frame::padded(FLOOR.log10()..0.0, 1.0);
    let mut chart = frame::chart(
        area,
        PlotAxis { range: 0.5..count + 0.9, name: "rank", tick: &whole },
        PlotAxis { range: range.clone(), name: "1 − eigenvalue", tick: &height },
    )?;
    let cut = clusters as f64 + 0.5;
    chart.draw_series([PathElement::new([(cut, range.start), (cut, range.end)], GREY)])?;
    let step = eigenvalues.len().div_ceil(MOST_CIRCLES);
    let shown = heights.enumerate().filter(|&(at, _)| at % step == 0 || (at..=at + 1).contains(&clusters));
    chart.draw_series(shown.map(|(at, height)| {
        let style = if at < clusters { PALETTE[0].filled() } else { PALETTE[0].stroke_width(1) };
        Circle::new((at as f64 + 1.0, height), 4, style)
    }))?;
    Ok(())
}
