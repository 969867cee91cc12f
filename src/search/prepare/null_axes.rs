//! Leaves out the directions in which the points do not vary. In a plane they are one perfect sheet, whatever they draw.

use ndarray::{Array2, Axis, Slice, aview1};

use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::base::sample::spread;
use crate::base::simd::dot;
use crate::data::points::{SAMPLE_ROWS, principal_axes};
use crate::geometry::space::Space;
use crate::stages::settings::Settings;

/// A point this many times the floor under the noise from a plane is not in it.
const OFF_PLANE: f64 = 10.0;

pub(super) fn without_null_axes(space: Space, settings: &Settings, monitor: &Monitor) -> Result<Space> {
    let (points, columns) = (&space.points, space.columns());
    let sample = points.subset(&spread(space.len(), SAMPLE_ROWS).map(|point| point as u32).collect::<Vec<u32>>());
    let (mean, variances, axes) = principal_axes(&sample, columns, settings.seed)?;
    let least = settings.dim.map_or(1 + usize::from(settings.needs_patches()), |dim| dim + 1);
    let kept = variances.iter().filter(|variance| variance.sqrt() > space.floor).count().max(least);
    // The sample may have missed the few points that leave the plane.
    let is_null = |axis: usize| {
        let (axis, middle) = (axes.column(axis).to_vec(), axes.column(axis).dot(&aview1(&mean)));
        (0..space.len()).all(|point| (dot(points.row(point), &axis) - middle).abs() <= OFF_PLANE * space.floor)
    };
    if kept >= columns || !(kept..axes.ncols()).all(is_null) {
        return Ok(space);
    }
    // The input's own columns are kept where they can be, since values are rounded along them.
    let varies = |&column: &usize| (0..space.len()).any(|point| points.row(point)[column] != points.row(0)[column]);
    let axes = match Vec::from_iter((0..columns).filter(varies)) {
        varied if varied.len() == kept => Array2::eye(columns).select(Axis(1), &varied),
        _ => axes.slice_axis(Axis(1), Slice::from(..kept)).to_owned(),
    };
    space.projected(mean, axes, settings, monitor)
}
