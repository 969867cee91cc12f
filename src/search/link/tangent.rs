//! The flat that touches a chart at one place. A bent chart measures heights along one axis, which far from
//! its centre is not at right angles to it. Seams lie just there, so they measure angles and steps here.

use crate::base::simd::dot;
use crate::search::charts::chart::Chart;

/// Directions are measured over this share of a neighbourhood's radius, along which a chart is straight.
const RUN: f64 = 1e-3;

pub(super) struct Tangent {
    /// The place on the chart.
    pub foot: Vec<f64>,
    /// Unit vectors along it, at right angles to each other.
    pub axes: Vec<Vec<f64>>,
}

impl Tangent {
    pub(super) fn beneath(chart: &Chart, at: &[f64]) -> Self {
        let (foot, mut axes) = (chart.foot(at), Vec::new());
        for axis in 0..chart.dim() {
            let ahead = chart.walk(&foot, axis, RUN * chart.ln_radius.exp());
            push_axis(&mut axes, difference(&ahead, &foot));
        }
        Self { foot, axes }
    }

    /// The shortest step from the flat to `at`.
    pub(super) fn step_to(&self, at: &[f64]) -> Vec<f64> {
        across(&self.axes, difference(at, &self.foot))
    }

    /// The angle in radians by which the one of fewer dimensions leaves the other. Where they part in
    /// several directions, it is a mean.
    pub(super) fn angle(&self, other: &Self) -> f64 {
        let (low, high) = if self.axes.len() <= other.axes.len() { (self, other) } else { (other, self) };
        let outside = low.axes.iter().map(|axis| across(&high.axes, axis.clone()));
        let squared_sines: f64 = outside.map(|rest| dot(&rest, &rest)).sum();
        (squared_sines / (low.axes.len().max(2) - 1) as f64).sqrt().min(1.0).asin()
    }
}

pub(super) fn difference(to: &[f64], from: &[f64]) -> Vec<f64> {
    to.iter().zip(from).map(|(to, from)| to - from).collect()
}

/// What is left of a vector at right angles to orthonormal `axes`.
pub(super) fn across(axes: &[Vec<f64>], mut vector: Vec<f64>) -> Vec<f64> {
    for axis in axes {
        let along = dot(axis, &vector);
        vector.iter_mut().zip(axis).for_each(|(x, axis)| *x -= along * axis);
    }
    vector
}

/// Extends orthonormal `axes` to span a vector, unless they do already.
pub(super) fn push_axis(axes: &mut Vec<Vec<f64>>, vector: Vec<f64>) {
    let whole = dot(&vector, &vector);
    let mut rest = across(axes, vector);
    let left = dot(&rest, &rest);
    if left > f64::EPSILON * whole {
        rest.iter_mut().for_each(|x| *x /= left.sqrt());
        axes.push(rest);
    }
}
