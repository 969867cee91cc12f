//! Seams between thin sheets. They part at a step or a crease.

use super::seam::STEP;
use super::tangent::Tangent;
use crate::base::simd::dot;
use crate::data::points::squared_distance;
use crate::search::charts::atlas::Atlas;
use crate::search::charts::chart::{Chart, sample};
use crate::search::charts::sharpness::CRISP;
use crate::search::prepare::level::Level;
use crate::stages::settings::DEFAULT_CREASE_ANGLE;

/// At its edge, a parabola's direction is wrong by up to this share of its turn: more the farther round a pipe it goes.
const TURN_ERROR: f64 = 0.35;
/// A flat face ends where its neighbour leaves it by this many standard deviations within a neighbourhood.
/// That shows fillets, and creases too slight for the crease angle in a clean scan.
const EDGE: f64 = 8.0;
/// Two flat faces meet at a ridge if each one's middle is this many standard deviations off the other's plane.
/// At 4, real roofs part where they only sag.
const RIDGE: f64 = 6.0;
/// A step must also exceed this share of the link across it, for the error of carrying a chart that far.
/// Without it, real roofs and planes among image matches fall apart.
const STEP_PER_LENGTH: f64 = 0.15;
/// The higher this power, the more sharply a seam turns from smooth to broken at a limit.
const STEEPNESS: i32 = 8;

/// A face is broad if this share of its points have all their neighbours in it: it is over three neighbourhoods wide.
const BROAD: f64 = 0.4;

/// How far a chart is a flat face.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Texture {
    /// It is bent, or holds no whole neighbourhood. So narrow a strip is flat on any wave, between crest and trough.
    No,
    Narrow,
    /// Broad and crisp. It ends at its edge, however smoothly a fillet leaves it.
    Plain,
}

impl Texture {
    pub(super) fn of(level: &Level, atlas: &Atlas, label: usize, sharpness: f64) -> Self {
        let chart = &atlas.charts[label];
        if chart.basis.degree > 1 || chart.dim() < 2 || chart.basis.normals() > 1 {
            return Self::No;
        }
        let is_inside =
            |&point: &u32| level.near(point).iter().all(|&other| atlas.chart_of[other as usize] == label as u32);
        let points = sample(level, &atlas.members[label]);
        match points.clone().filter(is_inside).count() {
            0 => Self::No,
            inside if sharpness > CRISP && inside as f64 > BROAD * points.count() as f64 => Self::Plain,
            _ => Self::Narrow,
        }
    }
}

/// How surely two surfaces have neither a step nor a crease between these points, from 0 to 1.
pub(super) fn smoothness(level: &Level, [a, b]: [&Chart; 2], faces: [Texture; 2], ends: [u32; 2]) -> f64 {
    let (low, high) = if a.dim() <= b.dim() { (a, b) } else { (b, a) };
    let [from, to] = ends.map(|point| level.row(point));
    let middle: Vec<f64> = from.iter().zip(to).map(|(a, b)| 0.5 * (a + b)).collect();
    let (length, radius) = (squared_distance(from, to).sqrt(), level.ln_radius(ends[0]).exp());
    let on_low = Tangent::beneath(low, &middle);
    let on_high = Tangent::beneath(high, &on_low.foot);
    let (angle, step) = (on_low.angle(&on_high), on_high.step_to(&on_low.foot));
    let noise = (a.noise.total + b.noise.total).sqrt();
    let turn = a.turn(&middle) + b.turn(&middle);

    let crease = least_crease(level, turn);
    let mut smooth = if crease >= std::f64::consts::FRAC_PI_2 { 1.0 } else { within(angle, crease) };

    // A flat face ends where the other leaves its plane, even without a crease, as at a fillet.
    let is_angle_given = level.settings.crease_angle.is_some();
    for (kind, face, other, end) in [(faces[0], a, b, to), (faces[1], b, a, from)] {
        if !is_angle_given && kind != Texture::No && other.dim() == face.dim() {
            let inward = radius / squared_distance(&other.centre, end).sqrt().max(radius);
            let inside: Vec<f64> = end.iter().zip(&other.centre).map(|(x, centre)| x + inward * (centre - x)).collect();
            smooth *= within(face.distance(&other.foot(&inside)), EDGE * noise);
        }
    }
    // Two flat faces can be carried to each other's middles. A ridge then shows however dense the points are.
    if !is_angle_given && !faces.contains(&Texture::No) {
        smooth *= within(a.distance(&b.centre).min(b.distance(&a.centre)), RIDGE * noise);
    }

    let allowed_rise = STEP_PER_LENGTH + if is_angle_given { angle.sin() } else { 0.0 };
    smooth * within(dot(&step, &step).sqrt(), STEP * noise + allowed_rise * length)
}

/// The angle in radians from which faces are apart.
pub(super) fn crease_angle(level: &Level) -> f64 {
    level.settings.crease_angle.unwrap_or(DEFAULT_CREASE_ANGLE).to_radians()
}

/// The least angle, in radians, that is surely a crease. It must also be large beside the error
/// at the edges of charts that `turn` so far.
pub(super) fn least_crease(level: &Level, turn: f64) -> f64 {
    crease_angle(level).hypot(TURN_ERROR * turn)
}

/// Near 1 under the limit, and near 0 over it.
pub(super) fn within(value: f64, limit: f64) -> f64 {
    1.0 / (1.0 + (value / limit).powi(STEEPNESS))
}
