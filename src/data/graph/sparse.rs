//! To and from the sparse matrices of the public API.

use sprs::{CsMat, CsMatView};

use super::Graph;
use crate::base::error::{Error, Result};
use crate::base::limits;

/// How far two mirrored entries may differ, as a share of their size: single precision.
const ASYMMETRY: f64 = 1e-6;

impl Graph {
    /// W with sorted rows and 64-bit weights.
    pub(crate) fn to_sprs(&self) -> CsMat<f64> {
        let targets = self.targets.iter().map(|&target| target as usize).collect();
        let weights = self.weights.iter().map(|&weight| weight.into()).collect();
        CsMat::new_from_unsorted((self.len(), self.len()), self.offsets.clone(), targets, weights)
            .expect("a row lists each target once")
    }

    /// Checks a user's matrix and scales it by a power of two into the range of 32-bit weights.
    pub(crate) fn from_sprs(matrix: CsMatView<f64>) -> Result<Self> {
        let (rows, columns) = matrix.shape();
        if rows != columns {
            let shape = format!("{rows} by {columns}");
            return Err(Error::invalid("the affinity matrix", shape, "square"));
        }
        limits::check("the number of points", rows, limits::POINTS, "pass fewer")?;
        let refuse = |weight: f64, row: usize, column: usize, expected| {
            let entry = format!("{weight} in row {row}, column {column}");
            Err(Error::invalid("the affinity matrix", entry, expected))
        };
        let mut largest = f64::MIN_POSITIVE;
        for (&weight, (row, column)) in matrix.iter() {
            if !(weight.is_finite() && weight >= 0.0) {
                return refuse(weight, row, column, "finite and not negative");
            }
            if row == column && weight != 0.0 {
                return refuse(weight, row, column, "zero on its diagonal");
            }
            largest = largest.max(weight);
        }
        let scale = largest.log2().floor().min(f64::from(f64::MAX_EXP - 1)).exp2();
        let (mut offsets, mut targets, mut weights) = (vec![0], Vec::new(), Vec::new());
        for (row, entries) in matrix.outer_iterator().enumerate() {
            for (column, &weight) in entries.iter() {
                let mirrored = matrix.get_outer_inner(column, row).copied().unwrap_or(0.0);
                if (weight - mirrored).abs() > ASYMMETRY * weight.max(mirrored) {
                    return refuse(weight, row, column, "symmetric");
                }
                let weight = (weight.max(mirrored) / scale) as f32;
                if weight > 0.0 {
                    targets.push(column as u32);
                    weights.push(weight);
                }
            }
            offsets.push(targets.len());
        }
        Ok(Self::from_rows(offsets, targets, weights))
    }
}
