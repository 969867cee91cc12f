//! Seams between thin sheets. They part at a step or a crease.

use super::seam::STEP;
use crate::base::simd::dot;
use crate::data::points::squared_distance;
use crate::search::charts::chart::Chart;
use crate::search::prepare::level::Level;

/// Faces that meet at less than this many degrees are one surface, unless the user says otherwise.
const CREASE: f64 = 15.0;
/// Roughness tilts a neighbourhood by about this many times its noise over its radius.
const ROUGH_TILT: f64 = 1.5;
/// A flat face ends where its neighbour leaves it by this many standard deviations within a neighbourhood.
const EDGE: f64 = 8.0;
/// A step must also exceed this share of the link across it, for the error of carrying a chart that far.
const STEP_PER_LENGTH: f64 = 0.15;
/// Slopes are measured over this share of a neighbourhood's radius.
const SLOPE_RUN: f64 = 0.01;
/// The higher this power, the more sharply a seam turns from smooth to broken at a limit.
const STEEPNESS: i32 = 8;

/// How surely two surfaces have neither a step nor a crease between these points, from 0 to 1.
pub(crate) fn smoothness(level: &Level, [a, b]: [&Chart; 2], ends: [u32; 2]) -> f64 {
    let (low, high) = if a.dim() <= b.dim() { (a, b) } else { (b, a) };
    let [from, to] = ends.map(|point| level.row(point));
    let middle: Vec<f64> = from.iter().zip(to).map(|(a, b)| 0.5 * (a + b)).collect();
    let (length, radius) = (squared_distance(from, to).sqrt(), level.ln_radius(ends[0]).exp());
    let foot = low.foot(&middle);
    let step = high.residual(&foot);
    let slope = |axis: usize| {
        let ahead = low.walk(&foot, axis, SLOPE_RUN * radius);
        squared_distance(&high.residual(&ahead), &step) / squared_distance(&ahead, &foot).max(f64::MIN_POSITIVE)
    };
    let sine = ((0..low.dim()).map(slope).sum::<f64>() / (low.dim().max(2) - 1) as f64).sqrt().min(1.0);
    let noise = (a.noise.total + b.noise.total).sqrt();
    let turn = a.turn(&middle) + b.turn(&middle);

    // A crease must also be large beside the roughness around it, and beside the error of a bent chart at its edge.
    let given = level.settings.crease_angle;
    let crease = given.unwrap_or(CREASE).to_radians().hypot(ROUGH_TILT * noise / radius).hypot(0.5 * turn);
    let mut smooth = if crease >= std::f64::consts::FRAC_PI_2 { 1.0 } else { within(sine.asin(), crease) };

    // A flat face ends where the other leaves its plane, even without a crease, as at a fillet.
    for (face, other, end) in [(a, b, to), (b, a, from)] {
        if given.is_none() && is_flat_face(level, face) && other.dim() == face.dim() {
            let inward = radius / squared_distance(&other.centre, end).sqrt().max(radius);
            let inside: Vec<f64> = end.iter().zip(&other.centre).map(|(x, centre)| x + inward * (centre - x)).collect();
            smooth *= within(face.distance(&other.foot(&inside)), EDGE * noise);
        }
    }

    let allowed_rise = STEP_PER_LENGTH + if given.is_some() { sine } else { 0.0 };
    smooth * within(dot(&step, &step).sqrt(), STEP * noise * (1.0 + 0.5 * turn * turn) + allowed_rise * length)
}

fn is_flat_face(level: &Level, chart: &Chart) -> bool {
    chart.basis.degree == 1 && chart.dim() > 1 && chart.basis.normals() == 1 && chart.size >= level.neighbors()
}

/// Near 1 under the limit, and near 0 over it.
fn within(value: f64, limit: f64) -> f64 {
    1.0 / (1.0 + (value / limit).powi(STEEPNESS))
}
