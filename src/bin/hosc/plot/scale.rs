//! Axes that fit data of any size and place.

use std::ops::Range;

use super::frame;

/// An axis that shows (value - origin) / unit, so that its ticks are short on any data.
pub struct TickScale {
    origin: f64,
    unit: f64,
    pub range: Range<f64>,
}

pub fn scales(extents: [Range<f64>; 2], (width, height): (f64, f64), same_units: bool) -> [TickScale; 2] {
    // Halves, because the span of finite numbers can overflow.
    let mut halves = extents.each_ref().map(|extent| extent.end / 2.0 - extent.start / 2.0);
    if same_units {
        let per_pixel = (halves[0] / width).max(halves[1] / height);
        halves = [per_pixel * width, per_pixel * height];
    }
    [0, 1].map(|axis| TickScale::new(extents[axis].start.midpoint(extents[axis].end), halves[axis]))
}

impl TickScale {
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
    pub fn share(&self, value: f64) -> f64 {
        let share = ((value - self.origin) / self.unit - self.range.start) / (self.range.end - self.range.start);
        share.clamp(0.0, 1.0)
    }

    pub fn name(&self, column: &str) -> String {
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
