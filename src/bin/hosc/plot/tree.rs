//! The top of the tree, with a line where the clusters are cut from it.

use hosc::Join;
use plotters::prelude::*;

use super::frame::{self, Area, GREY, PALETTE, PlotAxis};
use crate::failure::Result;

/// More joins than this run into each other.
const MOST_JOINS: usize = 40;
/// Joins that are shown below the cut, so that the gap to them can be seen.
const BELOW_CUT: usize = 8;

pub fn draw(area: &Area<impl DrawingBackend>, joins: &[Join], clusters: usize) -> Result<()> {
    let (leaves, shown) = (joins.len() + 1, (clusters - 1 + BELOW_CUT).min(MOST_JOINS).min(joins.len()));
    let first_above = leaves - clusters;
    let mut top = Top { joins, first_shown: joins.len() - shown, ends: 0.0, brackets: Vec::new() };
    let (_, highest) = top.place(2 * joins.len());
    let range = 0.0..top.ends + 1.0;
    let mut chart = frame::chart(
        area,
        PlotAxis { range: range.clone(), name: "top of the tree", tick: &|_| String::new() },
        PlotAxis { range: frame::padded(0.0..highest.max(1.0), 0.0), name: "height", tick: &frame::plain },
    )?;
    let colour = |join: usize| if join < first_above { PALETTE[1] } else { PALETTE[0] };
    chart.draw_series(
        top.brackets.iter().map(|&(join, corners)| PathElement::new(corners, colour(join).stroke_width(2))),
    )?;
    if let Some(above) = joins.get(first_above) {
        let cut = above.height.midpoint(first_above.checked_sub(1).map_or(0.0, |below| joins[below].height));
        chart.draw_series([PathElement::new([(range.start, cut), (range.end, cut)], GREY)])?;
    }
    Ok(())
}

struct Top<'a> {
    joins: &'a [Join],
    first_shown: usize,
    /// The branches so far that are not drawn further down.
    ends: f64,
    brackets: Vec<(usize, [(f64, f64); 4])>,
}

impl Top<'_> {
    /// Lays out a node to the right of all so far, and gives its place and height.
    fn place(&mut self, node: usize) -> (f64, f64) {
        let Some(at) = node.checked_sub(self.joins.len() + 1).filter(|&at| at >= self.first_shown) else {
            self.ends += 1.0;
            return (self.ends, 0.0);
        };
        let Join { left, right, height, .. } = self.joins[at];
        let (left, right) = (self.place(left), self.place(right));
        self.brackets.push((at, [left, (left.0, height), (right.0, height), right]));
        (left.0.midpoint(right.0), height)
    }
}
