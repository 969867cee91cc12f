//! Homographies between two views: the normalised direct linear fit, weighted to Sampson's distance.

use std::array::from_fn;

use ndarray::{ArrayView2, Axis};

use super::sample::WeightedSample;
use super::vector::{Vector, add_outer, cross, dot, eigenvectors, first, length, moved, unit};

/// A matrix of unit norm with a determinant below this squeezes one view into a line. That of a
/// rotation is 0.19, and a plane seen at a grazing angle still has a hundredth of that.
const LEAST_DETERMINANT: f64 = 1e-4;

type Matrix3 = [Vector; 3];

/// The two equations that a match gives, combined so that their errors are independent and are lengths.
struct Whitened {
    /// Each equation is `factor · H (x, y, 1) = 0`.
    factors: [Vector; 2],
}

impl Whitened {
    /// `stretch` is how much each view's coordinates were magnified.
    #[inline]
    fn new(h: &Matrix3, [x, y, u, v]: [f64; 4], stretch: [f64; 2]) -> Self {
        let depth = dot(h[2], [x, y, 1.0]) * stretch[1];
        let by_first = |row: usize, seen: f64| [0, 1].map(|i| (h[row][i] - seen * h[2][i]) * stretch[0]);
        let ([a, b], [c, d]) = (by_first(0, u), by_first(1, v));
        // The slopes of the two errors in the four coordinates, made orthonormal.
        let (one, other) = ([a, b, -depth, 0.0], [c, d, 0.0, -depth]);
        let one_length = length(one);
        let shared = dot(other, one.map(|slope| slope / one_length)) / one_length;
        let other_length = length(moved(other, -shared, one));
        let factors = [[1.0, 0.0, -u], moved([0.0, 1.0, -v], -shared, [1.0, 0.0, -u])];
        Self { factors: [factors[0].map(|x| x / one_length), factors[1].map(|x| x / other_length)] }
    }
}

/// The matrix row by row, with unit norm.
pub(super) fn fit(points: ArrayView2<f64>, weights: &[f64], start: Option<&[f64]>) -> Option<Vec<f64>> {
    let (first_view, second_view) = points.split_at(Axis(1), 2);
    let (from, to) = (WeightedSample::<2>::new(first_view, weights)?, WeightedSample::<2>::new(second_view, weights)?);
    let stretch = [to.scale / from.scale, 1.0];
    let solve = |near: Matrix3| {
        let mut scatter = [[0.0; 9]; 9];
        for (from, to) in from.points.iter().zip(&to.points) {
            let ([x, y], [u, v]) = (from.at, to.at);
            for factor in Whitened::new(&near, [x, y, u, v], stretch).factors {
                add_outer(&mut scatter, from.weight, &from_fn(|entry| factor[entry / 3] * [x, y, 1.0][entry % 3]));
            }
        }
        Some(matrix(eigenvectors(&scatter)?.last()?))
    };
    let near = match start {
        Some(start) => product(into_frame(&to), product(matrix(start), out_of_frame(&from))),
        None => [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
    };
    let mut h = solve(near)?;
    // Four matches are fitted exactly, whatever their weights.
    if start.is_none() && from.points.len() > 4 {
        h = solve(h)?;
    }
    let determinant = dot(h[0], cross(h[1], h[2]));
    let h = product(out_of_frame(&to), product(h, into_frame(&from)));
    let entries = unit::<9>(first(h.as_flattened())).map(|x| x * h[2][2].signum());
    (determinant.abs() > LEAST_DETERMINANT).then(|| entries.to_vec())
}

/// Sampson's distance: to first order, how far the match must move in its four coordinates.
#[inline]
pub(super) fn distance(parameters: &[f64], point: &[f64]) -> f64 {
    let h = matrix(parameters);
    let image = h.map(|row| dot(row, [point[0], point[1], 1.0]));
    length(Whitened::new(&h, first(point), [1.0; 2]).factors.map(|factor| dot(factor, image)))
}

#[inline]
fn matrix(entries: &[f64]) -> Matrix3 {
    from_fn(|row| first(&entries[3 * row..]))
}

fn product(a: Matrix3, b: Matrix3) -> Matrix3 {
    a.map(|row| from_fn(|column| dot(row, b.map(|row| row[column]))))
}

fn out_of_frame(&WeightedSample { centre: [x, y], scale, .. }: &WeightedSample<2>) -> Matrix3 {
    [[scale, 0.0, x], [0.0, scale, y], [0.0, 0.0, 1.0]]
}

fn into_frame(&WeightedSample { centre: [x, y], scale, .. }: &WeightedSample<2>) -> Matrix3 {
    [[1.0 / scale, 0.0, -x / scale], [0.0, 1.0 / scale, -y / scale], [0.0, 0.0, 1.0]]
}
