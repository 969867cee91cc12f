//! Loops written so that they vectorise, and the choice of vector instructions at run time.
//!
//! Sums keep a fixed number of lanes and use no fused operations, so every instruction set rounds
//! alike.

/// Partial sums kept side by side.
const LANES: usize = 8;

/// Runs `work` compiled for the widest vector instructions this processor has. That reaches only
/// the code inlined into it, so mark the closure and its callees `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

#[inline(always)]
pub(crate) fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    sum_of(a, b, |x, y| (x - y) * (x - y))
}

#[inline(always)]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    sum_of(a, b, |x, y| x * y)
}

/// Up to `LANES` terms are added in order, as the kd-tree adds them.
#[inline(always)]
fn sum_of(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    let in_order =
        |a: &[f64], b: &[f64]| a.iter().zip(b).fold(0.0, |sum, (&x, &y)| sum + term(x, y));
    if a.len() <= LANES {
        return in_order(a, b);
    }
    let ((a_chunks, a_rest), (b_chunks, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..LANES {
            sums[lane] += term(a[lane], b[lane]);
        }
    }
    let halves: [f64; 4] = std::array::from_fn(|lane| sums[lane] + sums[lane + 4]);
    (halves[0] + halves[2]) + (halves[1] + halves[3]) + in_order(a_rest, b_rest)
}
