//! A tuple in the coordinates of its principal axes.

use ndarray::ArrayView2;

use super::linalg::{dot, rotate_to_principal};
use super::local_frame;

/// An axis this much shorter than the longest holds only rounding error.
const NEGLIGIBLE: f64 = 1e-14;

pub(super) struct Principal {
    /// For each axis, longest first, the centred coordinate of every point. There are only as many
    /// axes as the points span.
    pub(super) axes: Vec<Vec<f64>>,
    /// The caller's length of a unit of these coordinates.
    pub(super) scale: f64,
}

impl Principal {
    pub(super) fn of(points: ArrayView2<f64>) -> Self {
        let (count, columns) = points.dim();
        let (mut coords, scale) = local_frame(points);
        if coords.is_empty() {
            return Self { axes: Vec::new(), scale };
        }
        for column in 0..columns {
            let mean = coords[column..].iter().step_by(columns).sum::<f64>() / count as f64;
            coords[column..].iter_mut().step_by(columns).for_each(|x| *x -= mean);
        }
        // The rotations cost the square of the number of rows, so take the shorter side as rows.
        let mut axes: Vec<Vec<f64>> = if columns <= count {
            let by_column = |column| coords[column..].iter().step_by(columns).copied();
            let mut scores: Vec<f64> = (0..columns).flat_map(by_column).collect();
            rotate_to_principal(&mut scores, count);
            scores.chunks_exact(count).map(<[f64]>::to_vec).collect()
        } else {
            let mut directions = coords.clone();
            rotate_to_principal(&mut directions, columns);
            let shortest = NEGLIGIBLE * dot(&coords, &coords).sqrt();
            let scores = |direction: &[f64]| {
                let length = dot(direction, direction).sqrt();
                let points = coords.chunks_exact(columns);
                (length > shortest).then(|| points.map(|p| dot(p, direction) / length).collect())
            };
            directions.chunks_exact(columns).filter_map(scores).collect()
        };
        axes.sort_by(|a, b| dot(b, b).total_cmp(&dot(a, a)));
        let longest = axes.first().map_or(0.0, |axis| dot(axis, axis));
        axes.retain(|axis| dot(axis, axis) > NEGLIGIBLE * NEGLIGIBLE * longest);
        Self { axes, scale }
    }
}
