//! Vectors stored four side by side, so that one instruction serves all four.

use std::array::from_fn;
use std::ops::{Add, AddAssign, Mul, Range, Sub};

use rayon::prelude::*;

use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Monitor;
use crate::base::simd::vectorized;

/// Vectors in a panel: one 256-bit register.
pub(super) const WIDTH: usize = 4;
/// Rows in one parallel task. It is fixed, so that threads do not change the rounding of sums.
pub(super) const ROWS_PER_TASK: usize = 4_096;

/// One point's entries in the vectors of a panel.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub(super) struct WideLanes(pub(super) [f64; WIDTH]);

/// [`WIDTH`] vectors, with an entry for each point.
pub(super) type Panel = Vec<WideLanes>;

/// Filled in parallel, since the first touch of a large panel's pages costs more than a product.
pub(super) fn zeros(len: usize) -> Panel {
    rayon::iter::repeat_n(WideLanes::default(), len).with_min_len(ROWS_PER_TASK).collect()
}

impl WideLanes {
    /// The quotient, or zero where the divisor is not positive.
    pub(super) fn over(self, divisor: Self) -> Self {
        let quotient = |a: f64, b: f64| if b > 0.0 { a / b } else { 0.0 };
        Self(from_fn(|lane| quotient(self.0[lane], divisor.0[lane])))
    }
}

macro_rules! lane_by_lane {
    ($trait:ident, $method:ident, $operator:tt) => {
        impl $trait for WideLanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                let ([a, b, c, d], [e, f, g, h]) = (self.0, other.0);
                Self([a $operator e, b $operator f, c $operator g, d $operator h])
            }
        }
    };
}
lane_by_lane!(Add, add, +);
lane_by_lane!(Sub, sub, -);
lane_by_lane!(Mul, mul, *);

impl Mul<f64> for WideLanes {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        self * Self([factor; WIDTH])
    }
}

impl AddAssign for WideLanes {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// The rows of each task.
pub(super) fn spans(len: usize) -> impl ExactSizeIterator<Item = Range<usize>> {
    let starts = (0..len).step_by(ROWS_PER_TASK);
    starts.map(move |start| start..(start + ROWS_PER_TASK).min(len))
}

/// Runs `work`, vectorised, on each task and returns the results in order.
#[inline(always)]
pub(super) fn run<T: Send, R: Send>(
    tasks: impl Iterator<Item = T>,
    monitor: &Monitor,
    work: impl Fn(T) -> R + Sync,
) -> Result<Vec<R>> {
    let work = |task| {
        vectorized(
            #[inline(always)]
            || work(task),
        )
    };
    parallel::try_map(tasks, |task| monitor.check().map(|()| work(task)))
}

/// Sets each entry to `value(point, old entry)`.
#[inline(always)]
pub(super) fn update(
    panel: &mut [WideLanes],
    monitor: &Monitor,
    value: impl Fn(usize, WideLanes) -> WideLanes + Sync,
) -> Result<()> {
    let tasks = spans(panel.len()).zip(panel.chunks_mut(ROWS_PER_TASK));
    run(
        tasks,
        monitor,
        #[inline(always)]
        |(points, entries)| {
            for (point, entry) in points.zip(entries) {
                *entry = value(point, *entry);
            }
        },
    )?;
    Ok(())
}

/// The inner product of each vector of `a` with its counterpart in `b`.
pub(super) fn dot(a: &[WideLanes], b: &[WideLanes], monitor: &Monitor) -> Result<WideLanes> {
    let parts = run(
        a.chunks(ROWS_PER_TASK).zip(b.chunks(ROWS_PER_TASK)),
        monitor,
        #[inline(always)]
        |(a, b)| {
            let mut sum = WideLanes::default();
            for (&a, &b) in a.iter().zip(b) {
                sum += a * b;
            }
            sum
        },
    )?;
    Ok(parts.into_iter().fold(WideLanes::default(), Add::add))
}
