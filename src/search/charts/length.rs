//! The nats that describe one chart and its members: the chart's part of the [energy](super::energy).

use std::f64::consts::{E, TAU};

use crate::geometry::sheet::Basis;
use crate::search::prepare::level::Level;

/// Saying where a chart is costs this many times log N: one point's name, and half as much for its extent.
const PLACE: f64 = 1.5;

/// A description length.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Length {
    pub points: f64,
    /// For the parameters.
    pub charge: f64,
}

impl Length {
    pub(crate) fn total(self) -> f64 {
        self.points + self.charge
    }
}

/// What a chart's length depends on.
#[derive(Clone, Copy)]
pub(crate) struct ChartForm {
    pub basis: Basis,
    pub size: usize,
    /// The number of members that the fit saw.
    pub effective: f64,
    /// The log of the radius of a typical member's neighbourhood.
    pub ln_radius: f64,
    /// The log determinants of the members' covariance along the sheet and across it.
    pub ln_along: f64,
    pub ln_across: f64,
    /// The axes of noise that have a variance of their own.
    pub wide_axes: usize,
}

/// The log of the length, area or volume that each member has to itself.
pub(crate) fn ln_room(level: &Level, dim: usize, size: usize, ln_radius: f64) -> f64 {
    if dim == 0 { -(size as f64).ln() } else { level.ln_room[dim] + dim as f64 * ln_radius }
}

pub(crate) fn of_chart(level: &Level, shape: ChartForm) -> Length {
    let ChartForm { basis, effective, ln_along, ln_across, wide_axes: wide, .. } = shape;
    let (size, normals, terms) = (shape.size as f64, basis.normals(), basis.terms());
    // A surface much shorter than its neighbourhoods is described more briefly as a Gaussian.
    let gaussian = 0.5 * (ln_along + basis.dim as f64 * (TAU * E).ln()) - size.ln();
    let each = ln_room(level, basis.dim, shape.size, shape.ln_radius).min(gaussian)
        + 0.5 * (ln_across + normals as f64 * (TAU * E).ln());
    let parameters = terms * normals + 1 + wide * normals - wide * wide.saturating_sub(1) / 2;
    // The thinner a sheet, the more digits its coefficients need.
    let slenderness = 0.5 * (normals as f64 * ln_along / basis.dim.max(1) as f64 - ln_across);
    let digits = if basis.dim == 0 { 0.0 } else { terms as f64 * slenderness.max(0.0) };
    let charge = (0.5 * parameters as f64 * (effective + 1.0).ln() + digits) * size / effective;
    Length {
        points: size * each,
        charge: charge + PLACE * level.ln_len + level.stiffness * size * (basis.degree - 1) as f64,
    }
}
