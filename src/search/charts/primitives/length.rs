//! What a shape adds to the [energy](crate::search::charts::energy): the digits of its parameters, and the gaps that
//! it spans. No term has a tolerance.

use super::kinds::ShapeKind;

/// A shape is judged on at most this many of its points. Real errors are not independent, so more
/// would only make every dent significant.
pub(super) const EVIDENCE: usize = 256;
/// For the same reason, a point pays this share of the nats that say which of two shapes it is on.
const NAMING: f64 = 0.4;

/// The points that each witness of a shape of this size stands for.
pub(super) fn points_per_witness(size: usize) -> f64 {
    (size as f64 / EVIDENCE as f64).max(1.0)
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
