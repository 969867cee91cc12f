//! Each cluster's size and shape, in the user's units and columns.

use ndarray::{Array1, Array2, Axis, Slice};

use super::fit::Fit;
use crate::base::dense::symmetric_eigen;
use crate::base::error::Result;
use crate::base::memory;
use crate::base::parallel;
use crate::base::simd::dot;
use crate::data::labels::members_by_label;
use crate::data::points::{Points, principal_axes};
use crate::geometry::surfaces::Surfaces;

/// Up to this many columns a cluster lists every axis. Beyond, they would outweigh the points.
const MOST_AXES: usize = 32;
/// An entry of a unit vector below this is rounding, and does not decide its sign.
const ROUNDING: f64 = 1e-9;

/// One cluster of a fit.
///
/// Its geometry is that of the least-squares flat through its rows, in the input's own units and
/// columns, also where the fit standardised or projected them.
///
/// ```
/// use hosc::{Hosc, ndarray::Array2};
///
/// // The line y = 2x + 3.
/// let x = Array2::from_shape_fn((100, 2), |(i, j)| [i as f64, 2.0 * i as f64 + 3.0][j]);
/// let model = Hosc::builder().dim(1).clusters(1).fit(&x)?;
/// let line = &model.clusters()?[0];
/// // Its equation is normal · p = offset.
/// let normal = line.across.row(0);
/// let offset = normal.dot(&line.centre);
/// assert!((offset / normal[1] - 3.0).abs() < 1e-9 && line.residual < 1e-9);
/// # Ok::<(), hosc::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cluster {
    /// The number of rows in it.
    pub size: usize,
    /// The dimension of its surface; that of the space around it if it has none.
    pub dim: usize,
    /// The standard deviation of its points along each direction at right angles to the surface;
    /// 0 if it has none. The paper's τ, which is the jitter of [`paper`](crate::paper) and
    /// [`synthetic`](crate::synthetic), is √(D − d + 2) times this.
    pub jitter: f64,
    /// The mean of its rows.
    pub centre: Array1<f64>,
    /// Its first `dim` principal axes, as unit rows, widest first: a line's direction, or a plane's two.
    /// The last entry of an axis that is not zero is positive.
    pub along: Array2<f64>,
    /// Its other principal axes, likewise: a plane's normal, which points up the last column.
    /// Past 32 columns they are only the widest, up to 32 axes in all and fewer than it has rows.
    pub across: Array2<f64>,
    /// The length that its rows cover on each axis of `along`, and then of `across`.
    pub extent: Array1<f64>,
    /// How far it is from flat: the root-mean-square distance of its rows from the flat through
    /// `centre` that `along` spans. On a plane it is the noise, and on a curved surface more.
    pub residual: f64,
}

/// In the order of the user's labels.
pub(super) fn measure_all(fit: &Fit, surfaces: &Surfaces) -> Result<Vec<Cluster>> {
    let (space, points) = (&surfaces.space, &surfaces.space.source);
    let cells = fit.labels.len().saturating_mul(points.columns());
    memory::check("the clusters' geometry", cells.saturating_mul(size_of::<f64>()))?;
    let groups = members_by_label(&surfaces.labels, surfaces.clusters());
    let mut labels: Vec<usize> = (0..surfaces.clusters()).collect();
    labels.sort_unstable_by_key(|&label| fit.numbers[label]);
    let describe = |label: usize| {
        let model = &surfaces.models[label];
        let (dim, noise) = model.dim_and_noise(space.columns());
        measure(points, &groups[label], dim.min(model.size - 1), noise * space.unit(), fit.settings.seed)
    };
    parallel::try_map(labels, describe)
}

fn measure(points: &Points, members: &[u32], dim: usize, jitter: f64, seed: u64) -> Result<Cluster> {
    let (centre, offsets, unit) = centred(points, members);
    let axes = axes(&offsets, dim, seed)?;
    let mut ends = vec![(0.0f64, 0.0f64); axes.nrows()];
    let (mut rest, mut squares) = (vec![0.0; points.columns()], 0.0);
    let listed = axes.as_slice().expect("the layout is standard").chunks_exact(points.columns());
    for row in 0..offsets.len() {
        rest.copy_from_slice(offsets.row(row));
        for (place, (axis, ends)) in listed.clone().zip(&mut ends).enumerate() {
            let length = dot(axis, offsets.row(row));
            *ends = (ends.0.min(length), ends.1.max(length));
            if place < dim {
                rest.iter_mut().zip(axis).for_each(|(x, axis)| *x -= length * axis);
            }
        }
        squares += dot(&rest, &rest);
    }
    Ok(Cluster {
        size: offsets.len(),
        dim,
        jitter,
        centre: points.frame().to_input(&centre).into(),
        along: axes.slice_axis(Axis(0), Slice::from(..dim)).to_owned(),
        across: axes.slice_axis(Axis(0), Slice::from(dim..)).to_owned(),
        extent: ends.iter().map(|(low, high)| (high - low) * unit).collect(),
        residual: (squares / offsets.len() as f64).sqrt() * unit,
    })
}

/// The mean in the internal frame, each row's offset from it, and the user's length of an offset of 1.
///
/// The offsets have the user's proportions, but stay within [-1, 1] so that their squares are finite.
fn centred(points: &Points, members: &[u32]) -> (Vec<f64>, Points, f64) {
    let (columns, factors) = (points.columns(), &points.frame().factor);
    let copies =
        |&point: &u32| std::iter::repeat_n(points.row(point as usize), points.repeats()[point as usize] as usize);
    let rows = || members.iter().flat_map(copies);
    // Summing differences keeps the digits of a small cluster far from the origin.
    let (first, size, mut sums) = (points.row(members[0] as usize), rows().count(), vec![0.0; columns]);
    rows().for_each(|row| sums.iter_mut().zip(row).zip(first).for_each(|((sum, x), first)| *sum += x - first));
    let mean: Vec<f64> = sums.iter().zip(first).map(|(sum, first)| first + sum / size as f64).collect();

    let least = factors.iter().copied().fold(f64::MAX, f64::min);
    let mut offsets = Vec::with_capacity(size * columns);
    for row in rows() {
        offsets.extend(row.iter().zip(&mean).zip(factors).map(|((x, mean), factor)| (x - mean) * (least / factor)));
    }
    let largest = offsets.iter().fold(f64::MIN_POSITIVE, |largest, x| x.abs().max(largest));
    offsets.iter_mut().for_each(|x| *x /= largest);
    (mean, Points::from_coords(offsets, columns), largest / least)
}

/// The principal axes as rows, at least `dim` of them.
fn axes(offsets: &Points, dim: usize, seed: u64) -> Result<Array2<f64>> {
    let axes = if offsets.columns() <= MOST_AXES {
        symmetric_eigen(offsets.view().t().dot(&offsets.view()).view())?.1
    } else {
        principal_axes(offsets, MOST_AXES.max(dim + 1).min(offsets.len() - 1), seed)?.2
    };
    let mut axes = axes.t().as_standard_layout().into_owned();
    for mut axis in axes.rows_mut() {
        let sign = axis.iter().rev().find(|x| x.abs() > ROUNDING).map_or(1.0, |x| x.signum());
        // Adding zero turns -0.0 into 0.0.
        axis.mapv_inplace(|x| x * sign + 0.0);
    }
    Ok(axes)
}
