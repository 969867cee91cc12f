//! An affinity for flats of more dimensions than a patch can fit: two rows are linked when one
//! helps to express the other.
//!
//! Regress each unit row on all the others with a ridge λ. Row j's coefficient in row i is
//! proportional to x_iᵀ (XᵀX + λI)⁻¹ x_j, so the largest coefficients are the nearest neighbours
//! among the rows whitened by that matrix. No regression need be solved.

use ndarray::{Array2, Axis};

use super::{GraphSettings, local_scaling};
use crate::base::error::Result;
use crate::base::options::Method;
use crate::base::parallel;
use crate::base::progress::Monitor;
use crate::base::sample::spread;
use crate::base::simd::dot;
use crate::data::graph::Graph;
use crate::data::points::{Points, principal_axes};
use crate::stages::neighbors::Index;
use crate::stages::settings::Settings;

/// Axes kept: room for a few flats of thirty dimensions, or ten of nine.
const AXES: usize = 96;
/// The ridge, as a share of a unit row's square. Weaker directions count as noise.
const RIDGE: f64 = 5e-4;
/// Coefficients kept for each row.
const COEFFICIENTS: usize = 8;

/// W among the rows of `source`, in the user's coordinates. Only their directions count.
pub(crate) fn build(source: &Points, settings: &Settings, monitor: &Monitor) -> Result<(Graph, GraphSettings)> {
    let columns = source.columns();
    let unit_row = |point: usize, row: &mut [f64]| {
        source.user_row(point, row);
        normalize(row);
    };
    // With each row's opposite the mean is zero, so the principal axes are those of XᵀX.
    let mut mirrored = vec![0.0; 2 * source.len().min(1024) * columns];
    for (point, pair) in spread(source.len(), 1024).zip(mirrored.chunks_exact_mut(2 * columns)) {
        let (row, opposite) = pair.split_at_mut(columns);
        unit_row(point, row);
        opposite.iter_mut().zip(row).for_each(|(slot, x)| *slot = -*x);
    }
    let (_, variances, mut axes) = principal_axes(&Points::from_coords(mirrored, columns), AXES, settings.seed)?;
    axes.axis_iter_mut(Axis(1)).zip(&variances).for_each(|(mut axis, variance)| axis /= (variance + RIDGE).sqrt());

    const BLOCK: usize = 256;
    let mut whitened = vec![0.0; source.len() * axes.ncols()];
    parallel::try_map(whitened.chunks_mut(BLOCK * axes.ncols()).enumerate(), |(block, out)| {
        let mut rows = Array2::zeros((out.len() / axes.ncols(), columns));
        for (point, row) in (block * BLOCK..).zip(rows.as_slice_mut().unwrap_or_default().chunks_exact_mut(columns)) {
            unit_row(point, row);
        }
        out.iter_mut().zip(&rows.dot(&axes)).for_each(|(slot, value)| *slot = *value);
        out.chunks_exact_mut(axes.ncols()).for_each(normalize);
        monitor.check()
    })?;
    let points = Points::from_coords(whitened, axes.ncols());
    let table =
        Index::build(&points, None, monitor)?.all_nearest(settings.neighbors.unwrap_or(COEFFICIENTS), monitor)?;
    let graph = local_scaling::build(&points, &table, table.count(), settings.stages.kernel(), monitor)?;
    let (neighbors, whitened_axes) = (Some(table.count()), Some(axes.ncols()));
    Ok((graph, GraphSettings { neighbors, whitened_axes, ..GraphSettings::new(Method::SelfExpression) }))
}

/// Scales a row to unit length, unless it is zero.
fn normalize(row: &mut [f64]) {
    let largest = row.iter().fold(f64::MIN_POSITIVE, |largest, x| x.abs().max(largest));
    row.iter_mut().for_each(|x| *x /= largest);
    let length = dot(row, row).sqrt().max(f64::MIN_POSITIVE);
    row.iter_mut().for_each(|x| *x /= length);
}
