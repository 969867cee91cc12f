//! What was clustered, as stored: points or a matrix.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::{all_finite, require};
use crate::api::precomputed::Matrix;
use crate::base::error::Result;
use crate::data::graph::Graph;
use crate::data::points::{Frame, Points, check_size};

/// No internal coordinate is larger. They pass 1 only for input near the largest number.
pub(super) const LARGEST_COORDINATE: f64 = 4.0;

/// The distinct points exactly as the fit saw them: `(input - origin) * factor`.
#[derive(Serialize, Deserialize)]
pub(super) struct StoredPoints<'a> {
    origin: Vec<f64>,
    factor: Vec<f64>,
    stage_origin: Vec<f64>,
    unit: f64,
    spatial_order: bool,
    coords: Cow<'a, [f64]>,
    point_of_row: Cow<'a, [u32]>,
}

impl<'a> StoredPoints<'a> {
    pub(super) fn of(points: &'a Points) -> Self {
        let Frame { origin, factor, stage_origin, unit } = points.frame().clone();
        let (coords, point_of_row) = (points.coords().into(), points.point_of_row().into());
        Self { origin, factor, stage_origin, unit, spatial_order: points.has_spatial_order(), coords, point_of_row }
    }

    /// There must be `len` of them.
    pub(super) fn restore(self, len: usize) -> Result<Points> {
        let Self { origin, factor, stage_origin, unit, spatial_order, coords, point_of_row } = self;
        let columns = origin.len();
        let is_per_column = |numbers: &Vec<f64>| numbers.len() == columns && all_finite(numbers);
        let is_positive = factor.iter().chain([&unit]).all(|&x| x > 0.0 && x.is_finite());
        require(columns > 0 && [&origin, &factor, &stage_origin].into_iter().all(is_per_column), "the columns")?;
        require(is_positive, "the scale")?;
        let is_within_limits = check_size(point_of_row.len(), columns).is_ok();
        require(is_within_limits && len.checked_mul(columns) == Some(coords.len()), "the number of points")?;
        require(coords.iter().all(|x| x.abs() <= LARGEST_COORDINATE), "the coordinates")?;
        require(point_of_row.iter().all(|&point| (point as usize) < len), "the rows")?;
        let frame = Frame { origin, factor, stage_origin, unit };
        let points = Points::restore(coords.into_owned(), frame, point_of_row.into_owned(), spatial_order);
        require(!points.repeats().contains(&0), "a point without a row")?;
        Ok(points)
    }
}

/// The part of W below the diagonal, row by row with ascending columns, divided by `scale`.
#[derive(Serialize, Deserialize)]
pub(super) struct StoredMatrix {
    scale: f64,
    rows: Vec<Vec<(u32, f32)>>,
}

impl StoredMatrix {
    pub(super) fn of(matrix: &Matrix) -> Self {
        let below = |row: usize| {
            let (columns, weights) = matrix.graph.row(row);
            columns.iter().copied().zip(weights.iter().copied()).filter(|entry| (entry.0 as usize) < row).collect()
        };
        Self { scale: matrix.scale, rows: (0..matrix.graph.len()).map(below).collect() }
    }

    /// It must have `len` rows.
    pub(super) fn restore(self, len: usize) -> Result<Matrix> {
        let Self { scale, mut rows } = self;
        require(scale > 0.0 && scale.is_finite() && rows.len() == len, "the matrix")?;
        for row in 0..len {
            let (earlier, rest) = rows.split_at_mut(row);
            require(rest[0].is_sorted_by(|a, b| a.0 < b.0), "the order of a row")?;
            for &(column, weight) in &rest[0] {
                require((column as usize) < row && weight > 0.0 && weight <= 2.0, "an entry of the matrix")?;
                earlier[column as usize].push((row as u32, weight));
            }
        }
        Ok(Matrix { graph: Graph::from_lists(rows), scale })
    }
}
