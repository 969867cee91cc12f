//! Linear algebra on a handful of short rows, in place.
//!
//! A fit measures millions of tuples, and a general library allocates for each.

/// Jacobi's method converges quadratically: a few sweeps reach full precision.
const MAX_SWEEPS: usize = 30;
/// Rows count as orthogonal below this. What is left changes their lengths by less than rounding.
const SQUARED_COSINE: f64 = 1e-24;

#[inline]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}

/// Takes from `row` its part along `axis`, whose squared length is `square`. Returns the multiple.
#[inline]
pub(crate) fn remove_part(row: &mut [f64], axis: &[f64], square: f64) -> f64 {
    let part = if square > 0.0 { dot(row, axis) / square } else { 0.0 };
    row.iter_mut().zip(axis).for_each(|(x, a)| *x -= part * a);
    part
}

/// Makes the rows orthogonal in turn (Gram–Schmidt), and returns the volume that they span.
pub(crate) fn orthogonalize(rows: &mut [f64], width: usize) -> f64 {
    let mut volume = 1.0;
    let mut rest = rows;
    while width > 0 && rest.len() >= width {
        let (axis, later) = rest.split_at_mut(width);
        let square = dot(axis, axis);
        volume *= square.sqrt();
        for row in later.chunks_exact_mut(width) {
            remove_part(row, axis, square);
        }
        rest = later;
    }
    volume
}

/// Rotates pairs of rows until all are orthogonal (one-sided Jacobi). The rows are then the right
/// singular vectors, each times its singular value, in no order.
pub(crate) fn rotate_to_principal(rows: &mut [f64], width: usize) {
    let count = rows.len() / width.max(1);
    // Rows that hold nothing but rounding error would be rotated for ever.
    let negligible = dot(rows, rows) * f64::EPSILON * f64::EPSILON;
    for _ in 0..MAX_SWEEPS {
        let mut settled = true;
        for second in 1..count {
            let (earlier, later) = rows.split_at_mut(second * width);
            let b = &mut later[..width];
            for a in earlier.chunks_exact_mut(width) {
                let (aa, bb, ab) = (dot(a, a), dot(b, b), dot(a, b));
                if aa.min(bb) <= negligible || ab * ab <= SQUARED_COSINE * aa * bb {
                    continue;
                }
                settled = false;
                let cotangent = (bb - aa) / (2.0 * ab);
                let root = (1.0 + cotangent * cotangent).sqrt();
                let tangent = cotangent.signum() / (cotangent.abs() + root);
                let cosine = 1.0 / (1.0 + tangent * tangent).sqrt();
                for (x, y) in a.iter_mut().zip(b.iter_mut()) {
                    (*x, *y) = (cosine * (*x - tangent * *y), cosine * (tangent * *x + *y));
                }
            }
        }
        if settled {
            return;
        }
    }
}
