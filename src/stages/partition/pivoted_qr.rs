//! Grouping without iteration or chance.

use crate::stages::built_in::BuiltInStage;
use ndarray::{Array2, ArrayView2, Axis};

use super::rows::{Rows, place_of_greatest};
use super::{Partitioner, widened};
use crate::base::dense::symmetric_eigen;
use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::base::simd::dot;

/// A direction with less than this share of the largest squared length is rounding error.
const NEGLIGIBLE: f64 = 1e-14;

/// Picks one row for each cluster by QR with pivoting, turns them into the nearest orthonormal
/// axes, and gives every row to the axis it is most in line with.
///
/// It ignores the seed, and suits rows with at least as many columns as clusters.
///
/// ```
/// use hosc::Partitioner;
/// use hosc::partition::PivotedQr;
///
/// let rows = hosc::ndarray::array![[1.0, 0.0], [0.0, 1.0], [0.9, 0.1]];
/// assert_eq!(PivotedQr.partition(rows.view(), 2, 0)?, [0, 1, 0]);
/// # Ok::<(), hosc::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PivotedQr;

impl Partitioner for PivotedQr {
    fn partition(&self, rows: ArrayView2<f64>, clusters: usize, _seed: u64) -> Result<Vec<usize>> {
        let (rows, monitor) = (Rows::checked(rows, clusters)?, Monitor::silent());
        let pivots = pivots(&rows, clusters, &monitor)?;
        let axes = nearest_orthonormal(&rows.select(&pivots))?;
        let axes = Rows::new(axes.view());
        let mut labels = vec![0; rows.len()];
        rows.visit(
            &mut labels,
            &monitor,
            #[inline(always)]
            |row, label: &mut u32| {
                let alignments = (0..clusters).map(|axis| dot(row, axes.row(axis)).abs());
                *label = place_of_greatest(alignments) as u32;
            },
        )?;
        // Dependent pivots share an axis, and would leave a group empty.
        for (label, &pivot) in pivots.iter().enumerate() {
            labels[pivot] = label as u32;
        }
        Ok(widened(labels))
    }

    fn built_in(&self) -> Option<BuiltInStage> {
        Some(BuiltInStage::PivotedQr)
    }
}

/// Each time, the row that reaches farthest out of the span of those before it.
fn pivots(rows: &Rows, count: usize, monitor: &Monitor) -> Result<Vec<usize>> {
    let mut remainders = vec![0.0; rows.len()];
    rows.visit(&mut remainders, monitor, |row, square| *square = dot(row, row))?;
    let largest = remainders.iter().copied().fold(0.0, f64::max);
    let (mut pivots, mut basis) = (Vec::new(), Vec::<Vec<f64>>::new());
    while pivots.len() < count {
        let pivot = place_of_greatest(remainders.iter().copied());
        pivots.push(pivot);
        remainders[pivot] = f64::NEG_INFINITY;
        let mut axis = rows.row(pivot).to_vec();
        for earlier in &basis {
            let overlap = dot(&axis, earlier);
            axis.iter_mut().zip(earlier).for_each(|(x, e)| *x -= overlap * e);
        }
        let square = dot(&axis, &axis);
        if square > NEGLIGIBLE * largest {
            axis.iter_mut().for_each(|x| *x /= square.sqrt());
            rows.visit(
                &mut remainders,
                monitor,
                #[inline(always)]
                |row, left: &mut f64| *left -= dot(row, &axis).powi(2),
            )?;
            basis.push(axis);
        }
    }
    Ok(pivots)
}

/// The polar factor (C Cᵀ)^(-1/2) C.
fn nearest_orthonormal(rows: &Rows) -> Result<Array2<f64>> {
    let c = Array2::from_shape_fn((rows.len(), rows.columns()), |(i, j)| rows.row(i)[j]);
    let (squares, turn) = symmetric_eigen(c.dot(&c.t()).view())?;
    let mut turned = turn.t().dot(&c);
    for (mut row, &square) in turned.axis_iter_mut(Axis(0)).zip(&squares) {
        let is_kept = square > NEGLIGIBLE * squares[0];
        row *= if is_kept { square.sqrt().recip() } else { 0.0 };
    }
    Ok(turn.dot(&turned))
}
