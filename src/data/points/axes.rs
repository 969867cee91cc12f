//! Principal axes.

use ndarray::{Array1, Array2, ArrayView2, Axis, Slice};
use rand::RngExt;

use super::Points;
use crate::base::dense::symmetric_eigen;
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::random;

/// Up to this many columns the whole covariance matrix is cheaper than iterating.
const EXACT_COLUMNS: usize = 128;
/// More rows than these add nothing, and would keep a caller who cancels waiting.
const MOST_ROWS: usize = 1 << 17;
/// Rows of the sample that stands for wider data.
pub(crate) const SAMPLE_ROWS: usize = 2_048;
/// Extra directions carried along, which speed up the convergence of the wanted ones.
const SPARE_AXES: usize = 12;
/// Products with the covariance matrix in the subspace iteration.
const POWER_STEPS: usize = 3;
/// Rows in one matrix product.
const BLOCK_ROWS: usize = 512;
/// Partial sums of a covariance. The number is fixed, so that threads do not change the rounding.
const PARTIAL_SUMS: usize = 16;

/// The mean, the `count` largest variances in descending order, and their axes as orthonormal
/// columns. `count` is clamped to the number of columns.
///
/// Very many rows are sampled. Beyond 128 columns, a randomised subspace iteration finds the axes.
pub(crate) fn principal_axes(points: &Points, count: usize, seed: u64) -> Result<(Vec<f64>, Vec<f64>, Array2<f64>)> {
    let (mut x, columns) = (points.view(), points.columns());
    x.slice_axis_inplace(Axis(0), Slice::from(..).step_by(points.len().div_ceil(MOST_ROWS).max(1) as isize));
    let count = count.min(columns);
    let mean = (x.mean_axis(Axis(0))).unwrap_or_else(|| Array1::zeros(columns));
    let (variances, axes) = if columns <= EXACT_COLUMNS.max(count + SPARE_AXES) {
        symmetric_eigen(covariance(x, &mean).view())?
    } else {
        let size = x.nrows().min(SAMPLE_ROWS);
        let rows: Vec<usize> = (0..size).map(|k| k * x.nrows() / size).collect();
        let mut sample = x.select(Axis(0), &rows);
        sample -= &mean;
        leading_axes(sample.view(), count + SPARE_AXES, seed)?
    };
    let variances = variances[..count].iter().map(|v| v.max(0.0)).collect();
    let axes = axes.slice_axis(Axis(1), Slice::from(..count));
    let axes = axes.as_standard_layout().into_owned();
    Ok((mean.to_vec(), variances, axes))
}

/// The sum of `term` over blocks of rows, in a fixed order.
fn sum_over_blocks(
    x: ArrayView2<f64>,
    shape: (usize, usize),
    term: impl Fn(ArrayView2<f64>) -> Array2<f64> + Sync,
) -> Array2<f64> {
    let share = x.nrows().div_ceil(PARTIAL_SUMS).max(BLOCK_ROWS);
    let parts: Vec<_> = x.axis_chunks_iter(Axis(0), share).collect();
    let part_sum = |part: &ArrayView2<f64>| {
        let blocks = part.axis_chunks_iter(Axis(0), BLOCK_ROWS);
        blocks.fold(Array2::zeros(shape), |sum, block| sum + term(block))
    };
    let sums: Vec<Array2<f64>> = parallel::map(&parts, part_sum);
    sums.iter().fold(Array2::zeros(shape), |sum, part| sum + part)
}

fn covariance(x: ArrayView2<f64>, mean: &Array1<f64>) -> Array2<f64> {
    let scatter = sum_over_blocks(x, (x.ncols(), x.ncols()), |block| {
        let centred = &block - mean;
        centred.t().dot(&centred)
    });
    scatter / x.nrows().max(1) as f64
}

fn leading_axes(centred: ArrayView2<f64>, width: usize, seed: u64) -> Result<(Vec<f64>, Array2<f64>)> {
    let shape = (centred.ncols(), width);
    let mut generator = random::stream(seed, 0);
    let mut basis = Array2::from_shape_simple_fn(shape, || generator.random::<f64>() - 0.5);
    for _ in 0..POWER_STEPS {
        let image = sum_over_blocks(centred, shape, |block| block.t().dot(&block.dot(&basis)));
        basis = orthonormal_columns(image, &mut generator);
    }
    let projected = covariance(centred.dot(&basis).view(), &Array1::zeros(width));
    let (variances, rotation) = symmetric_eigen(projected.view())?;
    Ok((variances, basis.dot(&rotation)))
}

/// Gram-Schmidt, twice over. A column that depends on those before it is replaced by a random one.
fn orthonormal_columns(matrix: Array2<f64>, generator: &mut random::Generator) -> Array2<f64> {
    /// What is left of a column below this share is rounding error.
    const DEPENDENT: f64 = 1e-12;
    let mut rows = matrix.t().as_standard_layout().into_owned();
    for k in 0..rows.nrows() {
        let (done, rest) = rows.view_mut().split_at(Axis(0), k);
        let mut row = rest.index_axis_move(Axis(0), 0);
        loop {
            let before = row.dot(&row).sqrt();
            for earlier in done.outer_iter().chain(done.outer_iter()) {
                let overlap = earlier.dot(&row);
                row.scaled_add(-overlap, &earlier);
            }
            let after = row.dot(&row).sqrt();
            if after > DEPENDENT * before && (after * after).is_normal() {
                row /= after;
                break;
            }
            row.mapv_inplace(|_| generator.random::<f64>() - 0.5);
        }
    }
    rows.reversed_axes()
}
