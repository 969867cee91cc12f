//! The vocabulary of a fit, and arithmetic that knows nothing of points.

pub(crate) mod cholesky;
pub(crate) mod dense;
pub(crate) mod error;
pub(crate) mod lanes;
pub(crate) mod lazy;
pub mod limits;
pub(crate) mod memory;
mod names;
pub(crate) mod options;
pub(crate) mod parallel;
pub(crate) mod progress;
pub(crate) mod random;
pub(crate) mod sample;
pub(crate) mod simd;
pub(crate) mod stage_error;
pub(crate) mod subsets;
pub(crate) mod warning;
