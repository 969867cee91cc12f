//! How far the points around one are from flat.

use crate::data::points::{Points, squared_distance};
use crate::stages::flatness::{Flatness, LeastSquares};

/// The distance of a point and its neighbours from their best flat, over the distance to the last of them.
pub(super) fn relief(points: &Points, point: u32, near: &[u32], dim: usize) -> f64 {
    let Some(&last) = near.last() else { return 0.0 };
    let radius = squared_distance(points.row(point as usize), points.row(last as usize)).sqrt();
    let around = points.subset(&[near, &[point]].concat());
    LeastSquares.flatness(around.view(), dim) / radius.max(f64::MIN_POSITIVE)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_peak_has_its_deviation_over_its_radius() {
        // The best line is level, at a third of the height.
        let points = Points::from_coords(vec![0.0, 3.0, -4.0, 0.0, 4.0, 0.0], 2);
        approx::assert_abs_diff_eq!(relief(&points, 0, &[1, 2], 1), 2f64.sqrt() / 5.0, epsilon = 1e-12);
    }
}
