//! Leading principal components. Distances between them never exceed the true ones.

use ndarray::Array2;

use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Monitor;
use crate::base::simd::{dot, vectorized};
use crate::data::points::{Points, principal_axes};

/// Points from which the axes are estimated. Any axes give exact results; good ones give speed.
const SAMPLE_POINTS: usize = 1_024;
/// An axis with less than this share of the first one's variance rules out nothing.
const NEGLIGIBLE_VARIANCE: f64 = 1e-8;
/// Bounds the rounding of a projected distance, as a share of the lengths that went into it.
const ROUNDING: f64 = 1e-13;
/// Points in one parallel task.
const POINTS_PER_TASK: usize = 256;

#[derive(Clone, Debug)]
pub(super) struct LeadingAxes {
    /// Orthonormal rows.
    axes: Array2<f64>,
}

impl LeadingAxes {
    /// Onto at most `most` axes.
    pub(super) fn fit(points: &Points, most: usize) -> Result<Self> {
        let (_, variances, axes) = principal_axes(&sample(points), most, 0)?;
        let is_useful = |variance: &&f64| **variance >= NEGLIGIBLE_VARIANCE * variances[0];
        let shape = (variances.iter().filter(is_useful).count(), points.columns());
        let axes = Array2::from_shape_fn(shape, |(axis, column)| axes[[column, axis]]);
        Ok(Self { axes })
    }

    pub(super) fn width(&self) -> usize {
        self.axes.nrows()
    }

    #[inline(always)]
    pub(super) fn apply(&self, point: &[f64]) -> impl Iterator<Item = f64> {
        let axes = self.axes.as_slice().expect("the layout is standard");
        axes.chunks_exact(point.len()).map(
            #[inline(always)]
            |axis| dot(axis, point),
        )
    }

    pub(super) fn apply_to_all(&self, points: &Points, monitor: &Monitor) -> Result<Points> {
        let mut coords = vec![0.0; points.len() * self.width()];
        let tasks = coords.chunks_mut(POINTS_PER_TASK * self.width());
        parallel::try_map(tasks.enumerate(), |(task, coords)| {
            vectorized(
                #[inline(always)]
                || {
                    for (point, to) in (task * POINTS_PER_TASK..).zip(coords.chunks_mut(self.width())) {
                        for (to, value) in to.iter_mut().zip(self.apply(points.row(point))) {
                            *to = value;
                        }
                    }
                },
            );
            monitor.check()
        })?;
        Ok(Points::from_coords(coords, self.width()))
    }

    /// The largest computed squared distance between projections of `query` and a point whose true
    /// squared distance from it is at most `threshold`. `length` is that of `query`.
    #[inline(always)]
    pub(super) fn loosen(&self, threshold: f64, length: f64) -> f64 {
        let radius = threshold.sqrt();
        let error = ROUNDING * (self.axes.ncols() as f64).sqrt() * (radius + length);
        ((radius + error).powi(2) + f64::MIN_POSITIVE).min(f64::MAX)
    }
}

/// Evenly spaced points.
pub(super) fn sample(points: &Points) -> Points {
    let size = points.len().min(SAMPLE_POINTS);
    let spaced = (0..size).map(|k| (k * points.len() / size) as u32);
    points.subset(&spaced.collect::<Vec<_>>())
}
