//! Seams between blobs, or sheets too thick to stand out. They part at a neck, or in a valley of density.

use super::seam::STEP;
use crate::base::simd::dot;
use crate::search::charts::atlas::Atlas;
use crate::search::charts::axis::longest_axis;
use crate::search::charts::chart::Chart;
use crate::search::prepare::level::Level;

/// Brings the closeness of a point's links to about the sum of its votes.
const LINK_SCALE: f64 = 0.125;
/// So many members tell the waist of a large chart.
const WAIST_SAMPLE: usize = 2048;

/// The weight of a link to or from a blob.
pub(crate) fn link_weight(level: &Level, point: u32, other: u32) -> f64 {
    level.closeness(point, other) * LINK_SCALE
}

/// Whether a thick chart may continue a thin one. A tree does not continue the ground that it stands on.
pub(crate) fn is_about_as_thin(thick: &Chart, thin: &Chart) -> bool {
    thick.noise.thinnest < STEP * STEP * thin.noise.thinnest
}

/// The links across the middle of a chart, at right angles to its longest axis.
pub(crate) fn waist(level: &Level, atlas: &Atlas, label: usize) -> f64 {
    let (members, centre) = (&atlas.members[label], &atlas.charts[label].centre);
    let axis = longest_axis(level, members, centre);
    let along = |point: u32| dot(level.row(point), &axis) - dot(centre, &axis);
    let crossing = |&point: &u32| {
        let here = along(point);
        let across = |other: u32| atlas.chart_of[other as usize] == label as u32 && along(other) * here < 0.0;
        if here.abs() > level.ln_radius(point).exp() {
            return 0.0;
        }
        let others = level.near(point).iter().filter(|&&other| across(other));
        others.map(|&other| link_weight(level, point, other)).sum::<f64>()
    };
    let step = (members.len() / WAIST_SAMPLE).max(1);
    members.iter().step_by(step).map(crossing).sum::<f64>() * step as f64
}
