//! The change of coordinates between the user's frame and the internal one.

use ndarray::{ArrayView2, Axis};

use super::{check_finite, rows_per_task};
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Monitor;

/// New points are pulled in to this many times the data's extent, so that their squared distances
/// stay finite.
const FARTHEST: f64 = 1e100;

/// `internal = (user - origin) * factor`, column by column.
#[derive(Clone, Debug)]
pub(crate) struct Frame {
    pub origin: Vec<f64>,
    pub factor: Vec<f64>,
    /// `origin` as custom stages see it: divided by the column's deviation if standardised.
    pub stage_origin: Vec<f64>,
    pub unit: f64,
}

impl Frame {
    pub(super) fn identity(columns: usize) -> Self {
        Self { origin: vec![0.0; columns], factor: vec![1.0; columns], stage_origin: vec![0.0; columns], unit: 1.0 }
    }

    /// The frame that puts `x` into [-1, 1]. Fails on a coordinate that is not finite.
    pub(super) fn fit<A: Copy + Into<f64> + Sync>(
        x: ArrayView2<A>,
        standardize: bool,
        monitor: &Monitor,
    ) -> Result<Self> {
        let bounds = column_bounds(x, monitor)?;
        // The corner of the bounding box nearest to zero. Subtracting it can neither overflow nor
        // cost a digit, whereas the box's middle would let one far point blur all the others.
        let origin: Vec<f64> = bounds.iter().map(|&(lo, hi)| 0f64.clamp(lo, hi)).collect();
        let reach = (bounds.iter().zip(&origin)).map(|(&(lo, hi), o)| (hi - o).max(o - lo));
        let reach: Vec<f64> = reach.collect();
        let mut frame = Self { factor: vec![1.0; origin.len()], stage_origin: origin.clone(), unit: 1.0, origin };
        let mut widest = reach.iter().copied().fold(0.0, f64::max);
        if standardize {
            // Deviations are taken in [-1, 1], where squares neither overflow nor vanish.
            frame.factor = reach.iter().map(|&r| 1.0 / power_of_two_above(r)).collect();
            widest = 0.0;
            for (column, deviation) in frame.deviations(x, monitor)?.into_iter().enumerate() {
                if deviation > 0.0 {
                    let factor = frame.factor[column];
                    widest = f64::max(widest, reach[column] * factor / deviation);
                    frame.factor[column] = (factor / deviation).min(f64::MAX);
                    frame.stage_origin[column] *= frame.factor[column];
                }
            }
        }
        frame.unit = power_of_two_above(widest);
        for factor in &mut frame.factor {
            *factor /= frame.unit;
        }
        Ok(frame)
    }

    /// This change of coordinates and then `zoom`, which does not standardise.
    pub(super) fn followed_by(&self, zoom: &Self) -> Self {
        let mut stage_origin = vec![0.0; self.origin.len()];
        self.to_user(&zoom.origin, &mut stage_origin);
        Self {
            origin: self.to_input(&zoom.origin),
            factor: self.factor.iter().map(|factor| (factor / zoom.unit).min(f64::MAX)).collect(),
            stage_origin,
            unit: (self.unit * zoom.unit).clamp(f64::MIN_POSITIVE, f64::MAX),
        }
    }

    pub(super) fn unit(&self) -> f64 {
        self.unit
    }

    /// The rows of `x` in the internal frame, row-major.
    pub(super) fn convert<A: Copy + Into<f64> + Sync>(&self, x: ArrayView2<A>, monitor: &Monitor) -> Result<Vec<f64>> {
        let columns = x.ncols();
        let mut coords = vec![0.0; x.len()];
        parallel::try_map(coords.chunks_mut(rows_per_task(columns) * columns).zip(blocks(x)), |(coords, block)| {
            let mut rows = coords.chunks_exact_mut(columns);
            for_each_row(block, |row| {
                let frame = self.origin.iter().zip(&self.factor);
                let to = rows.next().unwrap_or_default();
                for ((to, &value), (origin, factor)) in to.iter_mut().zip(row).zip(frame) {
                    // Adding zero turns -0.0 into 0.0, so that equal rows have equal bits.
                    *to = ((value.into() - origin) * factor).clamp(-FARTHEST, FARTHEST) + 0.0;
                }
            });
            monitor.check()
        })?;
        Ok(coords)
    }

    pub(super) fn to_user(&self, internal: &[f64], user: &mut [f64]) {
        for ((user, value), origin) in user.iter_mut().zip(internal).zip(&self.stage_origin) {
            *user = value * self.unit + origin;
        }
    }

    /// A position in the input's own units, standardised or not.
    pub(crate) fn to_input(&self, internal: &[f64]) -> Vec<f64> {
        internal.iter().zip(&self.factor).zip(&self.origin).map(|((x, factor), origin)| x / factor + origin).collect()
    }

    /// The standard deviation of each column in this frame.
    fn deviations<A: Copy + Into<f64> + Sync>(&self, x: ArrayView2<A>, monitor: &Monitor) -> Result<Vec<f64>> {
        let (coords, columns) = (self.convert(x, monitor)?, x.ncols());
        let mean_of = |term: &dyn Fn(usize, f64) -> f64| {
            let mut sums = vec![0.0; columns];
            for row in coords.chunks_exact(columns) {
                for (column, (sum, &value)) in sums.iter_mut().zip(row).enumerate() {
                    *sum += term(column, value);
                }
            }
            sums.into_iter().map(|sum| sum / x.nrows() as f64)
        };
        let means: Vec<f64> = mean_of(&|_, value| value).collect();
        monitor.check()?;
        let variances = mean_of(&|column, value| (value - means[column]).powi(2));
        Ok(variances.map(f64::sqrt).collect())
    }
}

/// The least and greatest value of each column.
fn column_bounds<A: Copy + Into<f64> + Sync>(x: ArrayView2<A>, monitor: &Monitor) -> Result<Vec<(f64, f64)>> {
    /// Keeps the partial bounds small beside wide rows.
    const BLOCKS_PER_TASK: usize = 16;
    let empty = || (vec![(f64::INFINITY, f64::NEG_INFINITY); x.ncols()], true);
    let parts = parallel::try_map(blocks(x).chunks(BLOCKS_PER_TASK), |blocks| {
        let (mut bounds, mut finite) = empty();
        for &block in blocks {
            for_each_row(block, |row| {
                for ((lo, hi), &value) in bounds.iter_mut().zip(row) {
                    let value: f64 = value.into();
                    finite &= value.is_finite();
                    *lo = if value < *lo { value } else { *lo };
                    *hi = if value > *hi { value } else { *hi };
                }
            });
        }
        monitor.check().map(|()| (bounds, finite))
    })?;
    let (mut bounds, mut finite) = empty();
    for (part, is_finite) in parts {
        bounds.iter_mut().zip(part).for_each(|(bound, (lo, hi))| *bound = (bound.0.min(lo), bound.1.max(hi)));
        finite &= is_finite;
    }
    if !finite {
        check_finite(x)?;
    }
    Ok(bounds)
}

fn blocks<A>(x: ArrayView2<'_, A>) -> Vec<ArrayView2<'_, A>> {
    let step = rows_per_task(x.ncols());
    let block = |start: usize| {
        let rows = start..(start + step).min(x.nrows());
        x.slice_axis_move(Axis(0), rows.into())
    };
    (0..x.nrows()).step_by(step).map(block).collect()
}

/// Visits the rows of an array of any strides as slices.
fn for_each_row<A: Copy>(block: ArrayView2<A>, visit: impl FnMut(&[A])) {
    let block = block.as_standard_layout();
    let values = block.as_slice().expect("the layout is standard");
    values.chunks_exact(block.ncols()).for_each(visit);
}

/// The least power of two above `value`, kept where it and its inverse are finite. 1 for zero.
fn power_of_two_above(value: f64) -> f64 {
    const MANTISSA_BITS: u32 = f64::MANTISSA_DIGITS - 1;
    const LARGEST_EXPONENT: u64 = f64::MAX.to_bits() >> MANTISSA_BITS;
    if value == 0.0 {
        return 1.0;
    }
    let exponent = (value.to_bits() >> MANTISSA_BITS) + 1;
    f64::from_bits(exponent.min(LARGEST_EXPONENT) << MANTISSA_BITS)
}
