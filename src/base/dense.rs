//! Dense symmetric eigenproblems of moderate size.

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::{Mat, Par};
use ndarray::{Array2, ArrayView2};

use crate::base::error::{Error, Result};

/// Eigenvalues in descending order, and the eigenvectors as columns. Reads the lower triangle.
///
/// Runs on the calling thread, so the result does not depend on faer's process-wide setting.
pub(crate) fn symmetric_eigen(matrix: ArrayView2<f64>) -> Result<(Vec<f64>, Array2<f64>)> {
    let n = matrix.nrows();
    let input = Mat::from_fn(n, n, |i, j| matrix[[i.max(j), i.min(j)]]);
    let (mut values, mut vectors) = (Diag::zeros(n), Mat::zeros(n, n));
    let scratch = self_adjoint_evd_scratch::<f64>(n, ComputeEigenvectors::Yes, Par::Seq, Default::default());
    self_adjoint_evd(
        input.as_ref(),
        values.as_mut(),
        Some(vectors.as_mut()),
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(scratch)),
        Default::default(),
    )
    .map_err(|_| Error::NotConverged { iterations: 0, residual: f64::INFINITY })?;
    let descending = (0..n).map(|k| values[n - 1 - k]).collect();
    Ok((descending, Array2::from_shape_fn((n, n), |(i, k)| vectors[(i, n - 1 - k)])))
}
