//! Seams between blobs, or sheets too thick to stand out. They part at a neck, or in a valley of density.

use super::seam::STEP;
use super::waist::waist;
use crate::search::charts::atlas::Atlas;
use crate::search::charts::chart::Chart;
use crate::search::prepare::level::Level;

/// Brings the closeness of a point's links to about the sum of its votes.
const LINK_SCALE: f64 = 0.125;

/// The weight of a link to or from a blob.
pub(crate) fn link_weight(level: &Level, point: u32, other: u32) -> f64 {
    level.closeness(point, other) * LINK_SCALE
}

/// Whether a thick chart may continue a thin one. A tree does not continue the ground that it stands on.
pub(crate) fn is_about_as_thin(thick: &Chart, thin: &Chart) -> bool {
    thick.noise.thinnest < STEP * STEP * thin.noise.thinnest
}

/// The waist of a chart.
pub(crate) fn chart_waist(level: &Level, atlas: &Atlas, label: usize) -> f64 {
    waist(level, &atlas.members[label], &atlas.charts[label].centre, |point, middle| {
        if middle.height(point).abs() > level.ln_radius(point).exp() {
            return 0.0;
        }
        let is_across = |other: u32| atlas.chart_of[other as usize] == label as u32 && middle.parts(point, other);
        level.near(point).iter().filter(|&&other| is_across(other)).map(|&other| link_weight(level, point, other)).sum()
    })
}
