//! What both expansions of the multiway affinity work from: each point's neighbourhood, and a measure of its tuples.

use super::locality::Locality;
use super::measure::Measure;
use crate::stages::job::Job;

/// Tuples measured in one call: enough to hide its overhead, and few enough to stay in cache.
pub(super) const BATCH: usize = 512;
/// The most tuples that a stored weight counts. Past it W is scaled down to fit 32 bits.
const LARGEST_COUNT: f64 = 1e30;

#[derive(Clone, Copy)]
pub(crate) struct Multiway<'a> {
    pub job: Job<'a>,
    pub locality: &'a Locality<'a>,
    pub measure: Measure<'a>,
    /// The most sets of neighbours to visit for one point.
    pub budget: usize,
}

/// The logarithm of the factor by which W is divided, given that of the most tuples in one weight.
pub(super) fn log_divisor(log_count: f64) -> f64 {
    (log_count - LARGEST_COUNT.ln()).max(0.0)
}
