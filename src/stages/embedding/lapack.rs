//! A dense eigensolver on the system's LAPACK.

use crate::stages::built_in::BuiltInStage;
use ndarray::{Axis, Slice};
use ndarray_linalg::{EighInto, UPLO};
use sprs::CsMatView;

use super::{Embedding, Spectrum, check_count, direct};
use crate::base::error::{Error, Result};
use crate::data::graph::Graph;

/// Forms Z as a dense matrix and hands it to LAPACK. Needs the `lapack` feature.
///
/// Time grows with the cube of the points. Past [`DENSE_POINTS`](crate::limits::DENSE_POINTS) it
/// returns [`Error::TooLarge`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Lapack;

impl Embedding for Lapack {
    fn embed(&self, affinity: CsMatView<f64>, count: usize) -> Result<Spectrum> {
        check_count(affinity.rows(), count)?;
        let z = direct::normalized_affinity(&Graph::from_sprs(affinity)?)?;
        let failed = |_| Error::NotConverged { iterations: 0, residual: f64::INFINITY };
        let (values, vectors) = z.eigh_into(UPLO::Lower).map_err(failed)?;
        let top = Slice::from(values.len() - count..).step_by(-1);
        let vectors = vectors.slice_axis(Axis(1), top);
        Ok(Spectrum::new(values.slice_axis(Axis(0), top).to_vec(), vectors.as_standard_layout().into_owned()))
    }

    fn built_in(&self) -> Option<BuiltInStage> {
        Some(BuiltInStage::Lapack)
    }
}
