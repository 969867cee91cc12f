//! Even samples and medians.

/// A sum of weights or logs of order 1 that is under this counts as zero. It keeps a quotient finite.
pub(crate) const NEGLIGIBLE: f64 = 1e-9;

/// The shortest length that is divided by. Its square and its inverse are still finite.
pub(crate) const TINY_LENGTH: f64 = 1e-100;

/// Up to `count` evenly spaced places in `0..len`. On points in spatial order, an even sample.
pub(crate) fn spread(len: usize, count: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
    let count = count.min(len);
    // (2 place + 1) len / (2 count), without a division for each.
    let parts = 2 * count.max(1);
    let (step, spill) = (2 * len / parts, 2 * len % parts);
    let (mut next, mut rest) = (len / parts, len % parts);
    (0..count).map(move |_| {
        let (place, carry) = (next, usize::from(rest + spill >= parts));
        (next, rest) = (next + step + carry, rest + spill - carry * parts);
        place
    })
}

/// The upper median, or 0 of nothing. Reorders the values.
pub(crate) fn median(values: &mut [f64]) -> f64 {
    if values.is_empty() {
        return 0.0;
    }
    *values.select_nth_unstable_by(values.len() / 2, f64::total_cmp).1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn places_are_the_middles_of_equal_runs() {
        for (len, count) in (0..60).flat_map(|len| (0..60).map(move |count| (len, count))) {
            let middles = (0..count.min(len)).map(|place| (2 * place + 1) * len / (2 * count.min(len)));
            assert!(spread(len, count).eq(middles), "{count} of {len}");
        }
    }
}
