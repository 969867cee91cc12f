//! Exact search that looks at every point, through single-precision matrix products.
//!
//! The products give lower bounds on distances. Only points that these do not rule out are
//! measured in full.

use ndarray::linalg::general_mat_mul;
use ndarray::{Array2, ArrayView2, Axis, Slice};

use super::projection::{LeadingAxes, sample};
use super::shortlist::{Shortlist, write_row};
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Monitor;
use crate::base::simd::{dot, squared_distance, vectorized};
use crate::data::points::Points;

/// Bounds held by one task: 16 MB.
const BOUNDS_PER_TASK: usize = 1 << 22;
/// The fewest and most queries in one product. Below the first, packing the points dominates.
const QUERIES_PER_TASK: [usize; 2] = [16, 192];
/// Points in one product, after which the observer gets a turn.
const POINTS_PER_PRODUCT: usize = 8_192;
/// Bounds tested at once.
const LANES: usize = 16;
/// A query with a longer sketch would overflow single precision.
const LONGEST_SKETCH: f32 = 1e15;

#[derive(Debug)]
pub(super) struct Blocked {
    points: Points,
    projection: Option<LeadingAxes>,
    centre: Vec<f64>,
    /// The points, or their projections, about the centre.
    sketches: Array2<f32>,
    /// Their squared lengths, less what rounding can add to a distance.
    squares: Vec<f32>,
}

impl Blocked {
    pub(super) fn build(points: &Points, projection: Option<LeadingAxes>, monitor: &Monitor) -> Result<Self> {
        let keys = match &projection {
            Some(projection) => projection.apply_to_all(points, monitor)?,
            None => points.clone(),
        };
        // Medians, because the bounds loosen with distance from the centre.
        let sample = sample(&keys);
        let median = |column: usize| {
            let mut values = sample.view().column(column).to_vec();
            *values.select_nth_unstable_by(sample.len() / 2, f64::total_cmp).1
        };
        let centre: Vec<f64> = (0..keys.columns()).map(median).collect();
        let mut cells = Vec::with_capacity(keys.coords().len());
        let mut squares = Vec::with_capacity(keys.len());
        for point in 0..keys.len() {
            if point % POINTS_PER_PRODUCT == 0 {
                monitor.check()?;
            }
            cells.extend(sketch(keys.row(point), &centre));
            squares.push(safe_square(&cells[point * centre.len()..]));
        }
        let sketches = Array2::from_shape_vec(keys.view().dim(), cells);
        Ok(Self {
            points: points.clone(),
            projection,
            centre,
            sketches: sketches.expect("the sketches fill whole rows"),
            squares,
        })
    }

    /// Fills the list for one query, and returns the number of full distances that took.
    /// `wanted` is the length of a list of nearest points, and `None` for a range.
    pub(super) fn search(&self, query: &[f64], wanted: Option<usize>, list: &mut Shortlist) -> usize {
        let key = match &self.projection {
            Some(projection) => projection.apply(query).collect(),
            None => query.to_vec(),
        };
        let sketch: Vec<f32> = sketch(&key, &self.centre).collect();
        let mut bounds = vec![0.0; self.points.len()];
        if sketch.iter().all(|value| value.abs() < LONGEST_SKETCH) {
            bounds = self.sketches.dot(&ndarray::aview1(&sketch)).to_vec();
            self.products_to_bounds(safe_square(&sketch), &mut bounds);
        }
        vectorized(
            #[inline(always)]
            || self.verify(query, &mut bounds, wanted, list),
        )
    }

    pub(super) fn fill_table(&self, count: usize, table: &mut [u32], monitor: &Monitor) -> Result<()> {
        let [fewest, most] = QUERIES_PER_TASK;
        let queries = (BOUNDS_PER_TASK / self.points.len()).clamp(fewest, most);
        let spare = parallel::Spare::default();
        let fill = |task: usize, rows: &mut [u32], bounds: &mut Vec<f32>| {
            let own = task * queries..task * queries + rows.len() / count;
            bounds.resize(own.len() * self.points.len(), 0.0);
            let sketches = self.sketches.slice_axis(Axis(0), Slice::from(own.clone()));
            self.multiply(sketches, bounds, monitor)?;
            let rows = rows.chunks_mut(count).zip(bounds.chunks_mut(self.points.len()));
            for (point, (row, bounds)) in own.zip(rows) {
                let mut list = Shortlist::nearest(count + 1);
                vectorized(
                    #[inline(always)]
                    || {
                        self.products_to_bounds(self.squares[point], bounds);
                        self.verify(self.points.row(point), bounds, Some(count + 1), &mut list);
                    },
                );
                write_row(&list.sorted(), point as u32, row);
                monitor.advance(1)?;
            }
            Ok(())
        };
        let tasks = table.chunks_mut(queries * count).enumerate();
        parallel::try_map(tasks, |(task, rows)| spare.lend(Vec::new, |bounds| fill(task, rows, bounds))).map(drop)
    }

    fn multiply(&self, queries: ArrayView2<f32>, products: &mut [f32], monitor: &Monitor) -> Result<()> {
        let shape = (queries.nrows(), self.points.len());
        let products = ndarray::ArrayViewMut2::from_shape(shape, products);
        let mut products = products.expect("there is a product for each query and point");
        let blocks = self.sketches.axis_chunks_iter(Axis(0), POINTS_PER_PRODUCT);
        for (block, mut part) in blocks.zip(products.axis_chunks_iter_mut(Axis(1), POINTS_PER_PRODUCT)) {
            general_mat_mul(1.0, &queries, &block.t(), 0.0, &mut part);
            monitor.check()?;
        }
        Ok(())
    }

    #[inline(always)]
    fn products_to_bounds(&self, own_square: f32, products: &mut [f32]) {
        for (product, square) in products.iter_mut().zip(&self.squares) {
            let bound = own_square + square - 2.0 * *product;
            *product = if bound > 0.0 { bound } else { 0.0 };
        }
    }

    /// Measures the points of least bound first, which makes the threshold tight for the rest.
    #[inline(always)]
    fn verify(&self, query: &[f64], bounds: &mut [f32], wanted: Option<usize>, list: &mut Shortlist) -> usize {
        let (length, mut checked) = (dot(query, query).sqrt(), 0);
        let row = |point: u32| self.points.row(point as usize);
        if let Some(wanted) = wanted {
            let mut likely = Shortlist::nearest(wanted);
            scan(
                bounds,
                f64::MAX,
                #[inline(always)]
                |bound, point| {
                    likely.offer(bound.into(), point);
                    likely.threshold()
                },
            );
            for candidate in likely.sorted() {
                list.offer(squared_distance(query, row(candidate.point)), candidate.point);
                bounds[candidate.point as usize] = f32::INFINITY;
                checked += 1;
            }
        }
        let limit = |list: &Shortlist| match &self.projection {
            Some(projection) => projection.loosen(list.threshold(), length),
            None => list.threshold(),
        };
        scan(
            bounds,
            limit(list),
            #[inline(always)]
            |_, point| {
                list.offer(squared_distance(query, row(point)), point);
                checked += 1;
                limit(list)
            },
        );
        checked
    }
}

/// Shows `visit` each finite bound within the limit, and takes the next limit from it.
#[inline(always)]
fn scan(bounds: &[f32], limit: f64, mut visit: impl FnMut(f32, u32) -> f64) {
    // Rounding is monotonic, so a bound within a limit is within the rounded limit.
    let rounded = |limit: f64| (limit as f32).min(f32::MAX);
    let mut limit = rounded(limit);
    let (groups, rest) = bounds.as_chunks::<LANES>();
    let mut last = [f32::INFINITY; LANES];
    last[..rest.len()].copy_from_slice(rest);
    for (group, bounds) in groups.iter().chain([&last]).enumerate() {
        let mut within = 0u32;
        for (lane, &bound) in bounds.iter().enumerate() {
            within |= u32::from(bound <= limit) << lane;
        }
        while within != 0 {
            let lane = within.trailing_zeros() as usize;
            limit = rounded(visit(bounds[lane], (group * LANES + lane) as u32));
            within &= within - 1;
        }
    }
}

fn sketch(key: &[f64], centre: &[f64]) -> impl Iterator<Item = f32> {
    key.iter().zip(centre).map(|(value, centre)| (value - centre) as f32)
}

/// The squared length, lowered so that `a² + b² − 2ab` stays below the true squared distance
/// through the rounding of the sketches, of a sum of as many terms as they have, and underflow.
fn safe_square(sketch: &[f32]) -> f32 {
    /// Roundings besides those of the sum.
    const OTHER_ROUNDINGS: usize = 8;
    let square: f64 = sketch.iter().map(|&value| f64::from(value).powi(2)).sum();
    let roundings = (sketch.len() + OTHER_ROUNDINGS) as f32;
    square as f32 * (1.0 - roundings * f32::EPSILON) - roundings * f32::MIN_POSITIVE
}
