//! The nats that describe the points, by which every move is judged.
//!
//! A point on a shape is described along it by the density of that shape's points among its neighbours,
//! and across it by the shape's noise. A loose point is described by the density of the loose ones. Each
//! shape pays for the digits of its parameters. No term has a tolerance.

use super::kinds::{Kinds, ShapeKind};
use crate::base::lanes::rough_ln;

/// A shape is judged on at most this many of its points. Real errors are not independent, so more
/// would only make every dent significant.
pub(super) const EVIDENCE: usize = 256;
/// For the same reason, a point pays this share of the nats that say which of two shapes it is on.
const NAMING: f64 = 0.4;
/// A point counts as this much of a neighbour to itself, so that it may be the first on a shape.
const ITSELF: f32 = 0.5;
/// A neighbourhood counts as at least this many times as wide as the noise. In a narrower one,
/// every surface fills its space as clutter does.
pub(super) const NARROWEST: f64 = 6.0;
/// A distance counts as at most this many times the scale, which keeps its square finite in 32 bits.
const FARTHEST: f64 = 1e15;

/// The squared distance over the scale.
#[inline]
pub(super) fn misfit(distance: f64, scale: f64) -> f64 {
    (distance / scale).min(FARTHEST).powi(2)
}

/// A point's offset from a shape, given its misfit and the log of the shape's scale.
#[inline]
pub(super) fn across(kind: &ShapeKind, misfit: f64, ln_scale: f64) -> f64 {
    -kind.offsets.rough_ln_density(misfit, 2.0 * kind.across as f64 * ln_scale)
}

/// A point's place along a shape that has so many `fellows` within the radius.
#[inline]
pub(super) fn along(kind: &ShapeKind, ln_radius: f64, fellows: usize) -> f64 {
    kind.ln_ball + kind.dim as f64 * ln_radius - ln_fellows(fellows)
}

#[inline]
pub(super) fn ln_fellows(fellows: usize) -> f64 {
    f64::from(rough_ln(fellows as f32 + ITSELF))
}

/// A loose point with so many loose `fellows` within the radius. It counts itself in full: any point may be alone.
#[inline]
pub(super) fn loose(kinds: &Kinds, ln_radius: f64, fellows: usize) -> f64 {
    kinds.ln_ball + kinds.columns as f64 * ln_radius - f64::from(rough_ln(fellows as f32 + 1.0))
}

/// A shape of so many points, which is `slenderness` times as wide as its noise, among `len` points in all.
/// The thinner it is, and the more points fix it, the more digits its parameters need.
pub(super) fn of_parameters(kind: &ShapeKind, size: usize, slenderness: f64, len: usize) -> f64 {
    let digits = slenderness.max(1.0).ln() + 0.5 * (size.min(EVIDENCE) as f64).ln();
    kind.freedom as f64 * digits + (len as f64).ln()
}

/// Saying which of two shapes of these sizes each of their points is on.
pub(super) fn of_parting(sizes: [usize; 2]) -> f64 {
    let [a, b] = sizes.map(|size| size.min(EVIDENCE) as f64);
    if a * b == 0.0 { 0.0 } else { NAMING * (a * (b / a).ln_1p() + b * (a / b).ln_1p()) }
}

/// Spreading the points of two shapes of these sizes over the gap between them too, which is this share of their width.
pub(super) fn of_gap(sizes: [usize; 2], gap_over_width: f64) -> f64 {
    (sizes[0].min(EVIDENCE) + sizes[1].min(EVIDENCE)) as f64 * gap_over_width.ln_1p()
}
