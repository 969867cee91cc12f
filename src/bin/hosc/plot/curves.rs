//! Correlation curves on logarithmic axes.

use hosc::paper::Curve;
use plotters::prelude::*;

use super::frame::{self, Area, PALETTE, PlotAxis, TEXT};
use crate::failure::Result;

/// The names of a curve's two axes.
pub const PAIRWISE: [&str; 2] = ["distance", "pairwise correlation"];
pub const MULTIWAY: [&str; 2] = ["distance from a flat", "multiway correlation"];

/// Draws a curve, the jitter where it is in view, and a line of the given slope.
pub fn draw(
    area: &Area<impl DrawingBackend>,
    curve: &Curve,
    names: [&str; 2],
    jitter: f64,
    slope: Option<usize>,
) -> Result<()> {
    let places = curve.scales.iter().zip(&curve.values).map(|(x, y)| (x.log10(), y.log10()));
    let places: Vec<_> = places.filter(|(x, y)| x.is_finite() && y.is_finite()).collect();
    let Some(&middle) = places.get(places.len() / 2) else {
        return Ok(());
    };
    let across = frame::padded(frame::extent(places.iter().map(|place| place.0)), 2.0);
    let up = frame::padded(frame::extent(places.iter().map(|place| place.1)), 2.0);
    let mut chart = frame::chart(
        area,
        PlotAxis { range: across.clone(), name: names[0], tick: &frame::power },
        PlotAxis { range: up.clone(), name: names[1], tick: &frame::power },
    )?;
    chart.draw_series([PathElement::new(places.clone(), PALETTE[0].stroke_width(2))])?;
    chart.draw_series(places.iter().map(|&place| Circle::new(place, 2, PALETTE[0].filled())))?;

    let mut guide = |from: (f64, f64), to: (f64, f64), words: String, colour: RGBColor| {
        chart.draw_series([PathElement::new([from, to], colour.stroke_width(2))])?;
        let words = Text::new(words, (6, -14), TEXT.into_font().color(&colour));
        chart.draw_series([EmptyElement::at(from) + words]).map(drop)
    };
    let at = jitter.log10();
    if across.contains(&at) {
        guide((at, up.start), (at, up.end), "jitter".into(), PALETTE[6])?;
    }
    if let Some(slope) = slope.filter(|&slope| slope > 0) {
        // A little below the curve, and short enough to stay in view.
        let height = up.end - up.start;
        let run = (height / 6.0 / slope as f64).min((across.end - across.start) / 6.0);
        let end = |side: f64| (middle.0 + side * run, middle.1 - height / 12.0 + side * run * slope as f64);
        guide(end(1.0), end(-1.0), format!("slope {slope}"), PALETTE[2])?;
    }
    Ok(())
}
