//! Lines and planes in any number of columns: the mean, and the widest principal axes.

use ndarray::{Array1, Array2, ArrayView2, Axis, aview1};

use super::sample::WeightedSample;
use super::vector::{cross, dot, first, length_of, minus, turn_up};

/// Each round of subspace iteration shrinks the error by the squared ratio of thickness to width.
const MOST_ROUNDS: usize = 40;
/// The iteration ends when the axes turn by less than this.
const SETTLED: f64 = 1e-12;

/// The mean, and then `dim` unit axes.
pub(super) fn fit(points: ArrayView2<f64>, weights: &[f64], dim: usize) -> Option<Vec<f64>> {
    let mut parameters = match points.ncols() {
        2 => fit_narrow::<2>(points, weights, dim),
        3 => fit_narrow::<3>(points, weights, dim),
        _ => fit_wide(points, weights, dim),
    }?;
    parameters.chunks_exact_mut(points.ncols()).skip(1).for_each(turn_up);
    Some(parameters)
}

fn fit_narrow<const D: usize>(points: ArrayView2<f64>, weights: &[f64], dim: usize) -> Option<Vec<f64>> {
    let sample = WeightedSample::<D>::new(points, weights)?;
    Some([&sample.centre[..], sample.axes()?[..dim].as_flattened()].concat())
}

/// By subspace iteration, whose time is linear in the columns.
fn fit_wide(points: ArrayView2<f64>, weights: &[f64], dim: usize) -> Option<Vec<f64>> {
    let shares = &aview1(weights) / weights.iter().sum::<f64>();
    let mut offsets = &points - &points.row(0);
    let mean = shares.dot(&offsets);
    offsets -= &mean;
    offsets /= offsets.fold(f64::MIN_POSITIVE, |widest, x| widest.max(x.abs()));
    offsets *= &shares.mapv(f64::sqrt).insert_axis(Axis(1));

    let mut axes = longest_rows(offsets.clone(), dim)?;
    for _ in 0..MOST_ROUNDS {
        let next = longest_rows(axes.dot(&offsets.t()).dot(&offsets), dim)?;
        let turn = &next - &next.dot(&axes.t()).dot(&axes);
        axes = next;
        if turn.iter().all(|x| x.abs() < SETTLED) {
            break;
        }
    }
    Some((mean + points.row(0)).into_iter().chain(axes).collect())
}

/// Unit vectors along the longest row, the longest of what that leaves, and so on.
fn longest_rows(mut rows: Array2<f64>, count: usize) -> Option<Array2<f64>> {
    let mut axes = Array2::<f64>::zeros((count, rows.ncols()));
    for place in 0..count {
        let longest = rows.rows().into_iter().max_by(|a, b| a.dot(a).total_cmp(&b.dot(b)))?;
        // Rounding may have left a short row a part along the earlier axes.
        let mut axis: Array1<f64> = &longest - &axes.dot(&longest).dot(&axes);
        let length = axis.dot(&axis).sqrt();
        axis /= length.is_normal().then_some(length)?;
        for mut row in rows.rows_mut() {
            let along = row.dot(&axis);
            row.scaled_add(-along, &axis);
        }
        axes.row_mut(place).assign(&axis);
    }
    Some(axes)
}

#[inline]
pub(super) fn distance(parameters: &[f64], point: &[f64]) -> f64 {
    let (centre, axes) = parameters.split_at(point.len());
    match (point, axes) {
        (&[x, y], &[along_x, along_y]) => ((x - centre[0]) * along_y - (y - centre[1]) * along_x).abs(),
        (&[x, y, z], [_, _, _, _, _, _]) => {
            dot(minus([x, y, z], first(centre)), cross(first(axes), first(&axes[3..]))).abs()
        }
        _ => {
            let offsets = point.iter().zip(centre).map(|(x, centre)| x - centre);
            let along = |axis: &[f64]| offsets.clone().zip(axis).map(|(x, axis)| x * axis).sum::<f64>();
            // A line's one axis stands in for the second, with no part along it.
            let (one, other) = (&axes[..point.len()], &axes[axes.len() - point.len()..]);
            let parts = [along(one), if axes.len() > point.len() { along(other) } else { 0.0 }];
            length_of(offsets.clone().zip(one).zip(other).map(|((x, a), b)| x - parts[0] * a - parts[1] * b))
        }
    }
}
