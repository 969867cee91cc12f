//! The points by cluster.
//!
//! Each cluster is one path, at about 10 bytes a point where plotters' circles take 80.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;
use std::ops::Range;

use plotters::prelude::*;

use super::frame::{self, Area, Axis, GREY, PALETTE, TEXT};
use super::projection::Projection;
use crate::console::counted;
use crate::failure::Result;

/// Up to this many points are drawn large, and to a tenth of a pixel.
const FEW_POINTS: usize = 5000;
/// Past [`FEW_POINTS`], one point stands for all in a square of this many pixels a side. That
/// bounds the file's size.
const CELL_PIXELS: i32 = 2;
/// A dot, a plus and a cross, which extend the colours. Each ends where it starts.
const MARKERS: [&str; 3] = ["h0", "m-3 0h6m-3-3v6m0-3", "m-2-2l4 4m0-4l-4 4m2-2"];
const LEGEND_ROWS: usize = 12;
const LEGEND_ROW_PIXELS: i32 = 22;

/// Draws the axes and returns the points as SVG elements.
pub fn draw(area: &Area, projection: &Projection, labels: &[Option<usize>]) -> Result<String> {
    let places = || (0..labels.len()).map(|point| projection.place(point));
    let extents = [0, 1].map(|axis| frame::extent(places().map(|place| place[axis])));
    let [x, y] = scales(extents, frame::room(area), projection.same_units);
    let names = [x.name(&projection.names[0]), y.name(&projection.names[1])];
    let axis = |scale: &Scale, name| Axis { range: scale.range.clone(), name, tick: &frame::plain };
    let chart = frame::chart(area, axis(&x, &names[0]), axis(&y, &names[1]))?;
    let (across, down) = chart.plotting_area().get_pixel_range();

    let few = labels.len() <= FEW_POINTS;
    // Positions are in tenths of a pixel.
    let cell = if few { 1 } else { 10 * CELL_PIXELS };
    let pixel =
        |share: f64, from: i32, to: i32| (10.0 * (f64::from(from) + share * f64::from(to - from))).round() as i32;
    let mut shown = HashMap::new();
    for (point, place) in places().enumerate() {
        let at = (
            pixel(y.share(place[1]), down.end - 1, down.start),
            pixel(x.share(place[0]), across.start, across.end - 1),
        );
        // Clusters that share a cell win it by lot, whatever their order in the file.
        let entry = (labels[point].is_some(), lot(point), labels[point], at);
        let best = shown.entry((at.0 / cell, at.1 / cell)).or_insert(entry);
        *best = entry.max(*best);
    }
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for (cell, (_, _, label, at)) in shown {
        let centre = |index: i32| 10 * (CELL_PIXELS * index + CELL_PIXELS / 2);
        groups.entry(label).or_default().push(if few { at } else { (centre(cell.0), centre(cell.1)) });
    }
    let width = if few { 3.6 } else { 2.6 };
    Ok(groups.into_iter().map(|(label, places)| path(label, places, width)).collect())
}

/// Writes the clusters' sizes and returns their markers as SVG elements.
pub fn legend(area: &Area, sizes: &[usize], outliers: usize) -> Result<String> {
    let entry = |(label, &size)| (Some(Some(label)), format!("{label}: {}", counted(size, "point")));
    let mut entries: Vec<_> = sizes.iter().enumerate().map(entry).collect();
    let room = 2 * LEGEND_ROWS - 1;
    if entries.len() > room {
        entries.truncate(room - 1);
        entries.push((None, format!("and {} more", sizes.len() - entries.len())));
    }
    if outliers > 0 {
        entries.push((Some(None), counted(outliers, "outlier")));
    }
    let (left, top) = area.get_base_pixel();
    let mut markers = String::new();
    for (at, (label, words)) in entries.into_iter().enumerate() {
        let (column, row) = ((at / LEGEND_ROWS) as i32, (at % LEGEND_ROWS) as i32);
        let (x, y) = (20 + 180 * column, 30 + LEGEND_ROW_PIXELS * row);
        area.draw(&Text::new(words, (x + 14, y - 5), TEXT))?;
        markers.extend(label.map(|label| path(label, vec![(10 * (top + y), 10 * (left + x))], 9.0)));
    }
    Ok(markers)
}

/// One cluster's markers at (down, across) in tenths of a pixel.
fn path(label: Option<usize>, mut places: Vec<(i32, i32)>, dot_width: f64) -> String {
    let RGBColor(red, green, blue) = label.map_or(GREY, |label| PALETTE[label % PALETTE.len()]);
    let marker = label.map_or(0, |label| label / PALETTE.len() % MARKERS.len());
    let width = if marker == 0 { dot_width } else { 1.2 };
    let mut path = format!(
        "<path fill=\"none\" stroke=\"#{red:02X}{green:02X}{blue:02X}\" stroke-width=\"{width}\" \
         stroke-linecap=\"round\" d=\"M0 0"
    );
    // In reading order most steps are short, and so are their numbers.
    places.sort_unstable();
    let mut last = (0, 0);
    for place in places {
        let [down, across] = [place.0 - last.0, place.1 - last.1].map(|step| f64::from(step) / 10.0);
        write!(path, "m{across} {down}{}", MARKERS[marker]).expect("a String takes any text");
        last = place;
    }
    path + "\"/>\n"
}

/// A number that looks random and is the same on every run.
fn lot(point: usize) -> u32 {
    let mixed = (point as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    ((mixed ^ mixed >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32
}

/// An axis that shows (value - origin) / unit, so that its ticks are short on any data.
struct Scale {
    origin: f64,
    unit: f64,
    range: Range<f64>,
}

fn scales(extents: [Range<f64>; 2], (width, height): (f64, f64), same_units: bool) -> [Scale; 2] {
    // Halves, because the span of finite numbers can overflow.
    let mut halves = extents.each_ref().map(|extent| extent.end / 2.0 - extent.start / 2.0);
    if same_units {
        let per_pixel = (halves[0] / width).max(halves[1] / height);
        halves = [per_pixel * width, per_pixel * height];
    }
    [0, 1].map(|axis| Scale::new(extents[axis].start.midpoint(extents[axis].end), halves[axis]))
}

impl Scale {
    fn new(middle: f64, half: f64) -> Self {
        let middle = if middle.is_finite() { middle } else { 0.0 };
        let half = if half.is_normal() { half } else { (middle.abs() / 4.0).max(1.0) };
        let exponent = half.log10().floor();
        let power: f64 = format!("1e{exponent}").parse().expect("this is a number");
        let unit = if (-2.0..=4.0).contains(&exponent) { 1.0 } else { power };
        let step = 10.0 * power;
        let origin = if middle.abs() / half > 1e3 { (middle / step).round() * step } else { 0.0 };
        let (middle, half) = ((middle - origin) / unit, half / unit);
        Self { origin, unit, range: frame::padded(middle - half..middle + half, 0.0) }
    }

    /// How far along the axis a value lies, from 0 to 1.
    fn share(&self, value: f64) -> f64 {
        let share = ((value - self.origin) / self.unit - self.range.start) / (self.range.end - self.range.start);
        share.clamp(0.0, 1.0)
    }

    fn name(&self, column: &str) -> String {
        let mut name = crate::console::excerpt(column);
        if self.origin != 0.0 {
            let rounded: f64 = format!("{:.14e}", self.origin.abs()).parse().expect("this is a number");
            let sign = if self.origin > 0.0 { '−' } else { '+' };
            name += &format!(" {sign} {}", format!("{rounded:?}").trim_end_matches(".0"));
        }
        if self.unit != 1.0 {
            name += &format!(", in units of {:e}", self.unit);
        }
        name
    }
}
