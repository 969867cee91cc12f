//! Eight neighbours at a time. Compiles to vector instructions inside `simd::vectorized`.

use std::ops::{Add, Mul, Sub};

pub(crate) const WIDTH: usize = 8;
/// Keeps the inverse root of a squared length finite in 32 bits.
pub(crate) const TINY_SQUARE: f32 = 1e-30;

/// One number for each of eight neighbours.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub(crate) struct Lanes(pub [f32; WIDTH]);

impl Lanes {
    pub(crate) const ZERO: Self = Self([0.0; WIDTH]);

    #[inline(always)]
    pub(crate) fn splat(value: f32) -> Self {
        Self([value; WIDTH])
    }

    #[inline(always)]
    pub(crate) fn map(self, f: impl Fn(f32) -> f32) -> Self {
        self.zip(self, |x, _| f(x))
    }

    #[inline(always)]
    pub(crate) fn zip(mut self, other: Self, f: impl Fn(f32, f32) -> f32) -> Self {
        for lane in 0..WIDTH {
            self.0[lane] = f(self.0[lane], other.0[lane]);
        }
        self
    }

    /// Hides from the compiler how the lanes are used next. It would otherwise vectorise the loop
    /// that made them in pairs, or not at all, which halves the speed.
    #[inline(always)]
    pub(crate) fn settled(self) -> Self {
        std::hint::black_box(self)
    }

    #[inline(always)]
    pub(crate) fn sum(self) -> f32 {
        let x = self.settled().0;
        ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]))
    }

    #[inline(always)]
    pub(crate) fn ln(self) -> Self {
        self.map(rough_ln)
    }
}

/// The natural log of a positive number, within 0.006: the exponent, and a parabola in the mantissa.
#[inline(always)]
pub(crate) fn rough_ln(x: f32) -> f32 {
    let (exponent, mantissa) = ((x.to_bits() >> 23) as i32 - 127, (x.to_bits() & 0x7F_FFFF) as i32);
    let fraction = mantissa as f32 / (1 << 23) as f32;
    (exponent as f32 + fraction + 0.3466 * fraction * (1.0 - fraction)) * std::f32::consts::LN_2
}

/// The value of one neighbour in a row of lanes.
#[inline(always)]
pub(crate) fn at(row: &[Lanes], neighbor: usize) -> f32 {
    row[neighbor / WIDTH].0[neighbor % WIDTH]
}

#[inline(always)]
pub(crate) fn dot(a: &[Lanes], b: &[Lanes]) -> f32 {
    let mut sum = Lanes::ZERO;
    for (&a, &b) in a.iter().zip(b) {
        sum = sum + a * b;
    }
    sum.sum()
}

impl Add for Lanes {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.zip(other, |a, b| a + b)
    }
}

impl Sub for Lanes {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.zip(other, |a, b| a - b)
    }
}

impl Mul for Lanes {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        self.zip(other, |a, b| a * b)
    }
}

impl Mul<f32> for Lanes {
    type Output = Self;
    #[inline(always)]
    fn mul(self, factor: f32) -> Self {
        self * Self::splat(factor)
    }
}
