//! The root-mean-square distance from the best flat.

use crate::stages::built_in::BuiltInStage;
use ndarray::{Array2, ArrayView2};

use super::linalg::{dot, remove_part, rotate_to_principal};
use super::{Flatness, local_frame};

/// The root-mean-square distance of the points from the flat that fits them best: the paper's
/// Λ⁽²⁾ (section 3).
///
/// The default method and [`Method::Patches`](crate::Method::Patches) list no tuples for it. They take
/// each point's distance from the least-squares patch of its neighbours, which may bend.
///
/// ```
/// use hosc::Flatness;
/// use hosc::flatness::LeastSquares;
/// use hosc::ndarray::array;
///
/// let corners = array![[0.0, 0.0], [9.0, 0.0], [0.0, 2.0], [9.0, 2.0]];
/// assert!((LeastSquares.flatness(corners.view(), 1) - 1.0).abs() < 1e-12);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LeastSquares;

impl Flatness for LeastSquares {
    fn flatness(&self, points: ArrayView2<f64>, dim: usize) -> f64 {
        let everyone = Array2::from_shape_fn((1, points.nrows()), |(_, member)| member);
        let mut length = [0.0];
        self.measure_all(points, everyone.view(), dim, &mut length);
        length[0]
    }

    fn measure_all(&self, points: ArrayView2<f64>, tuples: ArrayView2<usize>, dim: usize, lengths: &mut [f64]) {
        // Known sizes let the compiler unroll the short loops.
        match (tuples.ncols(), points.ncols()) {
            (3, 2) => residuals(points, tuples, dim, lengths, 3, 2),
            (3, 3) => residuals(points, tuples, dim, lengths, 3, 3),
            (4, 3) => residuals(points, tuples, dim, lengths, 4, 3),
            (4, 4) => residuals(points, tuples, dim, lengths, 4, 4),
            (order @ 4.., 2) => residuals(points, tuples, dim, lengths, order, 2),
            (order @ 5.., 3) => residuals(points, tuples, dim, lengths, order, 3),
            (order, columns) => residuals(points, tuples, dim, lengths, order, columns),
        }
    }

    fn built_in(&self) -> Option<BuiltInStage> {
        Some(BuiltInStage::LeastSquares)
    }
}

#[inline(always)]
fn residuals(
    points: ArrayView2<f64>,
    tuples: ArrayView2<usize>,
    dim: usize,
    lengths: &mut [f64],
    order: usize,
    columns: usize,
) {
    let edges = order.saturating_sub(1);
    let rank = edges.min(columns);
    if rank <= dim {
        return lengths.fill(0.0);
    }
    let (coords, scale) = local_frame(points);
    let point = |member: usize| &coords[member * columns..][..columns];
    // A matrix and its transpose share their singular values: keep the one with fewer rows.
    let (edge_step, column_step) = if edges < columns { (columns, 1) } else { (1, edges) };
    let shrink: Vec<f64> = (1..order).map(|k| 1.0 / ((k * (k + 1)) as f64).sqrt()).collect();
    let mut matrix = vec![0.0; edges * columns];
    let mut sum = vec![0.0; columns];
    let (matrix, sum) = (&mut matrix[..edges * columns], &mut sum[..columns]);
    let mut squares = Vec::with_capacity(rank);
    let tuples = tuples.as_standard_layout();
    let members = tuples.as_slice().unwrap_or_default();
    for (tuple, length) in members.chunks_exact(order).zip(lengths) {
        // Helmert's contrasts: m - 1 vectors with the scatter of the m centred points.
        sum.copy_from_slice(point(tuple[0]));
        for (edge, (&member, shrink)) in tuple[1..].iter().zip(&shrink).enumerate() {
            for (column, (x, sum)) in point(member).iter().zip(&mut *sum).enumerate() {
                matrix[edge * edge_step + column * column_step] = (x * (edge + 1) as f64 - *sum) * shrink;
                *sum += x;
            }
        }
        let residual = match (rank, dim) {
            (2, 1) => least_of_two(matrix),
            (3, 2) => least_of_three(matrix),
            _ => trailing_squares(matrix, rank, dim, &mut squares),
        };
        *length = (residual / order as f64).sqrt() * scale;
    }
}

/// The smaller squared singular value of two rows. The determinant comes from orthogonal parts,
/// which keeps its precision for nearly flat tuples.
#[inline(always)]
fn least_of_two(matrix: &mut [f64]) -> f64 {
    let (a, b) = matrix.split_at_mut(matrix.len() / 2);
    let (aa, bb) = (dot(a, a), dot(b, b));
    let ab = remove_part(b, a, aa) * aa;
    let largest = 0.5 * (aa + bb + ((aa - bb) * (aa - bb) + 4.0 * ab * ab).sqrt());
    if largest == 0.0 { 0.0 } else { aa * dot(b, b) / largest }
}

/// The smallest squared singular value of three rows: the first root of their characteristic
/// polynomial, whose coefficients are sums of squared minors.
#[inline(always)]
fn least_of_three(matrix: &mut [f64]) -> f64 {
    // Laguerre's method climbs to the first root from below, and triples its digits at each step.
    const MAX_STEPS: usize = 40;
    const LAST_STEP: f64 = 1e-9;
    let width = matrix.len() / 3;
    let trace = dot(matrix, matrix);
    let (a, rest) = matrix.split_at_mut(width);
    let (b, c) = rest.split_at_mut(width);
    let aa = dot(a, a);
    let (ba, ca) = (remove_part(b, a, aa), remove_part(c, a, aa));
    let bb = dot(b, b);
    let cb = remove_part(c, b, bb);
    let cc = dot(c, c);
    let determinant = aa * bb * cc;
    if determinant == 0.0 {
        return 0.0;
    }
    let minors = aa * bb * (1.0 + cb * cb + (ba * cb - ca).powi(2)) + aa * cc * (1.0 + ba * ba) + bb * cc;
    let mut root = 0.0;
    for _ in 0..MAX_STEPS {
        let value = determinant - root * (minors - root * (trace - root));
        let slope = minors - root * (2.0 * trace - 3.0 * root);
        let bend = 2.0 * trace - 6.0 * root;
        if value <= 4.0 * f64::EPSILON * determinant || slope <= 0.0 {
            break;
        }
        let spread = (4.0 * slope * slope - 6.0 * value * bend).max(0.0).sqrt();
        let step = 3.0 * value / (slope + spread);
        root += step;
        if step <= LAST_STEP * root {
            break;
        }
    }
    root
}

/// The sum of the squared singular values after the first `dim`.
fn trailing_squares(matrix: &mut [f64], rows: usize, dim: usize, squares: &mut Vec<f64>) -> f64 {
    let width = matrix.len() / rows;
    rotate_to_principal(matrix, width);
    squares.clear();
    squares.extend(matrix.chunks_exact(width).map(|row| dot(row, row)));
    squares.sort_unstable_by(f64::total_cmp);
    squares[..rows - dim].iter().sum()
}
