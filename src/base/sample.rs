//! Even samples and medians.

/// Up to `count` evenly spaced places in `0..len`. On points in spatial order, an even sample.
/// Saved models rely on these very places.
pub(crate) fn spread(len: usize, count: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
    let count = count.min(len);
    (0..count).map(move |place| (2 * place + 1) * len / (2 * count))
}

/// The upper median, or 0 of nothing. Reorders the values.
pub(crate) fn median(values: &mut [f64]) -> f64 {
    if values.is_empty() {
        return 0.0;
    }
    *values.select_nth_unstable_by(values.len() / 2, f64::total_cmp).1
}
