//! A dense solver that shares neither code nor method with the crate's: one-sided Jacobi rotations.

use hosc::ndarray::{Array2, ArrayView2, Axis, Zip};

/// Rotations converge quadratically, in about a dozen sweeps.
const MOST_SWEEPS: usize = 60;

/// Descending. Pairs of rows are turned until all are orthogonal, and their lengths are then the values.
pub fn singular_values(matrix: ArrayView2<f64>) -> Vec<f64> {
    let wide = if matrix.nrows() > matrix.ncols() { matrix.t() } else { matrix.view() };
    let mut rows = wide.as_standard_layout().into_owned();
    let negligible = f64::EPSILON.powi(2) * rows.pow2().sum();
    let tolerance = f64::EPSILON * rows.ncols() as f64;
    for _ in 0..MOST_SWEEPS {
        let mut is_orthogonal = true;
        for (i, j) in (0..wide.nrows()).flat_map(|j| (0..j).map(move |i| (i, j))) {
            let (mut above, mut below) = rows.view_mut().split_at(Axis(0), j);
            let (a, b) = (above.row_mut(i), below.row_mut(0));
            let (aa, bb, ab) = (a.dot(&a), b.dot(&b), a.dot(&b));
            if aa.min(bb) > negligible && ab.abs() > tolerance * (aa * bb).sqrt() {
                let (sin, cos) = (0.5 * (2.0 * ab).atan2(aa - bb)).sin_cos();
                Zip::from(a).and(b).for_each(|a, b| (*a, *b) = (cos * *a + sin * *b, cos * *b - sin * *a));
                is_orthogonal = false;
            }
        }
        if is_orthogonal {
            let mut values: Vec<f64> = rows.rows().into_iter().map(|row| row.dot(&row).sqrt()).collect();
            values.sort_by(|a, b| b.total_cmp(a));
            return values;
        }
    }
    panic!("the rotations did not converge");
}

/// The eigenvalues of Z = D^(-1/2) W D^(-1/2), descending. None is below -1, so those of Z + I are its singular values.
pub fn normalized_eigenvalues(w: &Array2<f64>) -> Vec<f64> {
    let roots: Vec<f64> = w.rows().into_iter().map(|row| row.sum().sqrt()).collect();
    let z = |(i, j)| if w[[i, j]] == 0.0 { 0.0 } else { w[[i, j]] / roots[i] / roots[j] };
    let shifted = Array2::from_shape_fn(w.dim(), z) + Array2::<f64>::eye(w.nrows());
    singular_values(shifted.view()).into_iter().map(|value| value - 1.0).collect()
}
