//! Dense symmetric eigenproblems: Householder reflections to a tridiagonal matrix, then QL steps.
//!
//! Both are recorded, and played backwards on just the eigenvectors that are wanted.

use ndarray::{Array2, ArrayView2};

use crate::base::error::{Error, Result};
use crate::base::simd::{dot, vectorized};

/// Steps for one eigenvalue. They converge cubically, so two or three are usual.
const MOST_STEPS: usize = 60;

/// Eigenvalues in descending order, and the eigenvectors as columns. Reads the lower triangle.
pub(crate) fn symmetric_eigen(matrix: ArrayView2<f64>) -> Result<(Vec<f64>, Array2<f64>)> {
    top_eigen(matrix, matrix.nrows())
}

/// As [`symmetric_eigen`], with the vectors of only the `count` largest eigenvalues.
pub(crate) fn top_eigen(matrix: ArrayView2<f64>, count: usize) -> Result<(Vec<f64>, Array2<f64>)> {
    let (size, count) = (matrix.nrows(), count.min(matrix.nrows()));
    let mut lower = vec![0.0; size * size];
    matrix.indexed_iter().filter(|((i, j), _)| j <= i).for_each(|((i, j), &x)| lower[i * size + j] = x);
    if !lower.iter().all(|x| x.is_finite()) {
        return Err(Error::NotConverged { iterations: 0, residual: f64::INFINITY });
    }
    // With entries up to 1 no square overflows, and those that vanish are negligible.
    let scale = lower.iter().fold(f64::MIN_POSITIVE, |largest, x| x.abs().max(largest));
    lower.iter_mut().for_each(|x| *x /= scale);

    let (mut values, beside) = tridiagonalize(&mut lower, size);
    let rotations = diagonalize(&mut values, beside)?;
    let mut order: Vec<usize> = (0..size).collect();
    order.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
    let mut vectors = vec![0.0; size * count];
    order[..count].iter().enumerate().for_each(|(column, &row)| vectors[row * count + column] = 1.0);
    if count > 0 {
        play_back(&rotations, &lower, count, &mut vectors);
    }
    let vectors = Array2::from_shape_vec((size, count), vectors).expect("the vectors fill whole rows");
    Ok((order.into_iter().map(|place| values[place] * scale).collect(), vectors))
}

/// Returns the diagonal, and the entry between each row and the next. Each row of `lower` is left
/// with the v of its reflection I − v vᵀ.
fn tridiagonalize(lower: &mut [f64], size: usize) -> (Vec<f64>, Vec<f64>) {
    let (mut beside, mut pull) = (vec![0.0; size], vec![0.0; size]);
    vectorized(
        #[inline(always)]
        || {
            for last in (1..size).rev() {
                let (block, rest) = lower.split_at_mut(last * size);
                let (v, pull) = (&mut rest[..last], &mut pull[..last]);
                let length = dot(v, v).sqrt().copysign(v[last - 1]);
                if length.abs() < 1e-100 {
                    v.fill(0.0);
                    continue;
                }
                (beside[last - 1], v[last - 1]) = (-length, v[last - 1] + length);
                let stretch = (length * v[last - 1]).sqrt().recip();
                v.iter_mut().for_each(|x| *x *= stretch);

                for (i, row) in block.chunks_exact(size).enumerate() {
                    pull[i] = dot(&row[..=i], &v[..=i]);
                    add_multiple(&mut pull[..i], row, v[i]);
                }
                add_multiple(pull, v, -0.5 * dot(pull, v));
                for (i, row) in block.chunks_exact_mut(size).enumerate() {
                    let (own_v, own_pull) = (v[i], pull[i]);
                    for ((entry, v), pull) in row[..=i].iter_mut().zip(&*v).zip(&*pull) {
                        *entry -= own_v * pull + own_pull * v;
                    }
                }
            }
        },
    );
    ((0..size).map(|i| lower[i * size + i]).collect(), beside)
}

/// A turn in the plane of one row and the next.
struct Rotation {
    row: usize,
    cos: f64,
    sin: f64,
}

/// Leaves the eigenvalues in `diagonal`, by implicit QL steps with Wilkinson's shift.
fn diagonalize(diagonal: &mut [f64], mut beside: Vec<f64>) -> Result<Vec<Rotation>> {
    let largest = diagonal.iter().chain(&beside).fold(0.0, |largest, x| x.abs().max(largest));
    let (negligible, mut rotations) = (0.5 * f64::EPSILON * largest, Vec::new());
    for first in 0..diagonal.len() {
        for step in 0.. {
            let last = first + beside[first..].iter().take_while(|x| x.abs() > negligible).count();
            if last == first {
                break;
            }
            if step == MOST_STEPS {
                return Err(Error::NotConverged { iterations: step, residual: beside[first].abs() / largest });
            }
            let slope = (diagonal[first + 1] - diagonal[first]) / (2.0 * beside[first]);
            let shift = diagonal[first] - beside[first] / (slope + (slope * slope + 1.0).sqrt().copysign(slope));
            let (mut pivot, mut cos, mut sin, mut moved) = (diagonal[last] - shift, 1.0, 1.0, 0.0);
            for row in (first..last).rev() {
                let (bulge, kept) = (sin * beside[row], cos * beside[row]);
                let length = (bulge * bulge + pivot * pivot).sqrt();
                beside[row + 1] = length;
                (cos, sin) = if length > 1e-140 { (pivot / length, bulge / length) } else { (1.0, 0.0) };
                let below = diagonal[row + 1] - moved;
                let turned = (diagonal[row] - below) * sin + 2.0 * cos * kept;
                (moved, pivot) = (sin * turned, cos * turned - kept);
                diagonal[row + 1] = below + moved;
                rotations.push(Rotation { row, cos, sin });
            }
            (diagonal[first], beside[first], beside[last]) = (diagonal[first] - moved, pivot, 0.0);
        }
    }
    Ok(rotations)
}

/// Applies the rotations and then the reflections, last first, to rows of `count` entries.
fn play_back(rotations: &[Rotation], reflections: &[f64], count: usize, vectors: &mut [f64]) {
    let (size, mut along) = (vectors.len() / count, vec![0.0; count]);
    vectorized(
        #[inline(always)]
        || {
            for &Rotation { row, cos, sin } in rotations.iter().rev() {
                let (upper, lower) = vectors[row * count..][..2 * count].split_at_mut(count);
                for (a, b) in upper.iter_mut().zip(lower) {
                    (*a, *b) = (cos * *a + sin * *b, cos * *b - sin * *a);
                }
            }
            for last in 1..size {
                let v = &reflections[last * size..][..last];
                along.fill(0.0);
                for (row, &v) in vectors.chunks_exact(count).zip(v) {
                    add_multiple(&mut along, row, v);
                }
                for (row, &v) in vectors.chunks_exact_mut(count).zip(v) {
                    add_multiple(row, &along, -v);
                }
            }
        },
    );
}

#[inline(always)]
pub(crate) fn add_multiple(sums: &mut [f64], row: &[f64], multiple: f64) {
    for (sum, x) in sums.iter_mut().zip(row) {
        *sum += multiple * x;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random;
    use approx::assert_abs_diff_eq;
    use ndarray::{Axis, Slice, aview1};
    use rand::RngExt;

    #[test]
    fn a_cycle_has_its_cosines_twice_each() {
        let cycle = Array2::from_shape_fn((40, 40), |(i, j)| f64::from([1, 39].contains(&i.abs_diff(j))));
        for (k, value) in symmetric_eigen(cycle.view()).unwrap().0.into_iter().enumerate() {
            let cosine = (std::f64::consts::TAU * k.div_ceil(2) as f64 / 40.0).cos();
            assert_abs_diff_eq!(value, 2.0 * cosine, epsilon = 1e-13);
        }
    }

    #[test]
    fn vectors_are_orthonormal_and_rebuild_matrices_of_any_rank_grading_and_scale() {
        let mut random = random::stream(0, 0);
        for case in 0..600 {
            let (size, scale) = (case % 31, [1.0, 1e-200, 1e200, 0.0][case % 4]);
            let (rank, grade) = (random.random_range(1..40), [1.0, 0.3, 1e-6f64][case % 3]);
            let mut entry = |i| (random.random_range(-1.0..1.0f64) * (case % 7 + 1) as f64).trunc() * grade.powi(i);
            let factor = Array2::from_shape_fn((size, rank), |(i, _)| entry(i as i32));
            let matrix = factor.dot(&factor.t()) - Array2::<f64>::eye(size) * (case % 5) as f64;
            let (values, vectors) = symmetric_eigen((&matrix * scale).view()).unwrap();
            assert!(values.is_sorted_by(|a, b| a >= b));
            assert_abs_diff_eq!(vectors.t().dot(&vectors), Array2::eye(size), epsilon = 1e-13);
            assert_abs_diff_eq!(
                (&vectors * &aview1(&values)).dot(&vectors.t()),
                &matrix * scale,
                epsilon = 1e-11 * scale
            );
            assert_eq!(
                top_eigen((matrix * scale).view(), size / 3).unwrap().1,
                vectors.slice_axis(Axis(1), Slice::from(..size / 3))
            );
        }
    }

    #[test]
    fn a_nan_is_an_error() {
        assert!(symmetric_eigen(Array2::from_elem((3, 3), f64::NAN).view()).is_err());
    }
}
