//! Loops written so that they vectorise, and the choice of vector instructions at run time.
//!
//! Sums keep a fixed number of lanes and use no fused operations, so every instruction set rounds
//! alike.

use pulp::{Simd, WithSimd};

/// Partial sums kept side by side.
const LANES: usize = 8;

/// Runs `work` compiled for the widest vector instructions this processor has. That reaches only
/// the code inlined into it, so mark the closure and its callees `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

/// Proof that this processor has the vector instructions usual for its family. Code that is only
/// there for speed takes one, and so is compiled once.
#[derive(Clone, Copy)]
pub(crate) struct Usual(#[cfg(target_arch = "x86_64")] pulp::x86::V3);

impl Usual {
    #[inline(always)]
    pub(crate) fn detect() -> Option<Self> {
        std::cfg_select! {
            target_arch = "x86_64" => { pulp::x86::V3::try_new().map(Self) }
            _ => { Some(Self()) }
        }
    }

    /// As [`vectorized`].
    #[inline(always)]
    pub(crate) fn run<R>(self, work: impl FnOnce() -> R) -> R {
        std::cfg_select! {
            target_arch = "x86_64" => { self.0.vectorize(work) }
            _ => { work() }
        }
    }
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
    let in_order = |a: &[f64], b: &[f64]| a.iter().zip(b).fold(0.0, |sum, (&x, &y)| sum + term(x, y));
    // Points in space are spared the loop's upkeep, which costs more than their sums.
    if let (&[a, b, c], &[x, y, z]) = (a, b) {
        return term(a, x) + term(b, y) + term(c, z);
    }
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

/// For each of the first `len` keys, how many of those are smaller. Both slices must be padded to
/// a multiple of 64.
///
/// Written with explicit vectors, because the compiler vectorises the wrong one of the two loops.
pub(crate) fn count_smaller(keys: &[i32], len: usize, counts: &mut [u32]) {
    struct Count<'a>(&'a [i32], usize, &'a mut [u32]);

    impl WithSimd for Count<'_> {
        type Output = ();

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            /// Registers of keys that share each broadcast.
            const GROUP: usize = 4;
            let Self(keys, len, counts) = self;
            let groups = S::as_simd_i32s(keys).0.as_chunks::<GROUP>().0.iter();
            let groups = groups.zip(S::as_mut_simd_u32s(counts).0.as_chunks_mut::<GROUP>().0);
            for (own, counts) in groups.take(len.div_ceil(GROUP * S::I32_LANES)) {
                let mut sums = [simd.splat_u32s(0); GROUP];
                for &other in &keys[..len] {
                    let other = simd.splat_i32s(other);
                    for (sum, &own) in sums.iter_mut().zip(own) {
                        let is_smaller = simd.greater_than_i32s(own, other);
                        let next = simd.add_u32s(*sum, simd.splat_u32s(1));
                        *sum = simd.select_u32s(is_smaller, next, *sum);
                    }
                }
                *counts = sums;
            }
        }
    }

    pulp::Arch::new().dispatch(Count(keys, len, counts));
}
