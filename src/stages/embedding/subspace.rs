//! Dense algebra on blocks of panels: inner products, combinations, orthonormal bases.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2};

use super::panel::{Panel, ROWS_PER_TASK, WIDTH, WideLanes, run, spans};
use crate::base::error::Result;
use crate::base::progress::Monitor;

/// Rows worked on at a time, so that a strip of every panel stays in cache.
const STRIP: usize = 128;
/// Rows that share one load of a tile.
const ROWS_AT_ONCE: usize = 4;
/// A vector with less than this share of its squared length outside the others is dropped.
const DEPENDENT: f64 = 1e-13;

/// A 4 × 4 piece of a small matrix, by rows.
type Tile = [WideLanes; WIDTH];

/// `leftᵀ · right`, each point weighted by its mass if masses are given.
pub(super) fn inner_products(
    left: &[Panel],
    right: &[Panel],
    masses: Option<&[f64]>,
    monitor: &Monitor,
) -> Result<Array2<f64>> {
    let len = right.first().map_or(0, Vec::len);
    let parts = run(
        spans(len),
        monitor,
        #[inline(always)]
        |span| {
            let mut tiles = vec![Tile::default(); left.len() * right.len()];
            let mut weighted = [WideLanes::default(); STRIP];
            for start in span.clone().step_by(STRIP) {
                let strip = start..(start + STRIP).min(span.end);
                for (column, right) in right.iter().enumerate() {
                    let mut right = &right[strip.clone()];
                    if let Some(masses) = masses {
                        let entries = right.iter().zip(&masses[strip.clone()]);
                        for (to, (&entry, &mass)) in weighted.iter_mut().zip(entries) {
                            *to = entry * mass;
                        }
                        right = &weighted;
                    }
                    for (tile, left) in tiles[column * left.len()..].iter_mut().zip(left) {
                        add_products(tile, &left[strip.clone()], right);
                    }
                }
            }
            tiles
        },
    )?;
    let shape = (left.len() * WIDTH, right.len() * WIDTH);
    Ok(Array2::from_shape_fn(shape, |(i, j)| {
        let tile = j / WIDTH * left.len() + i / WIDTH;
        parts.iter().map(|part| part[tile][i % WIDTH].0[j % WIDTH]).sum()
    }))
}

#[inline(always)]
fn add_products(tile: &mut Tile, left: &[WideLanes], right: &[WideLanes]) {
    let [mut a, mut b, mut c, mut d] = *tile;
    for (left, &right) in left.iter().zip(right) {
        a += right * left.0[0];
        b += right * left.0[1];
        c += right * left.0[2];
        d += right * left.0[3];
    }
    *tile = [a, b, c, d];
}

/// Replaces the panels from `first` on by `block · coefficients`, as far as its columns reach.
/// Tiles of zeros cost nothing.
pub(super) fn recombine(
    block: &mut [Panel],
    first: usize,
    coefficients: ArrayView2<f64>,
    monitor: &Monitor,
) -> Result<()> {
    let tile = |input: usize, output: usize| -> Tile {
        let entry = |i: usize, j: usize| coefficients[[input * WIDTH + i, output * WIDTH + j]];
        std::array::from_fn(|i| WideLanes(std::array::from_fn(|j| entry(i, j))))
    };
    let terms_of = |output: usize| {
        let tiles = (0..coefficients.nrows() / WIDTH).map(|input| (input, tile(input, output)));
        let is_used = |tile: &Tile| tile.iter().any(|row| row.0 != [0.0; WIDTH]);
        tiles.filter(|(_, tile)| is_used(tile)).collect()
    };
    let terms: Vec<Vec<(usize, Tile)>> = (0..coefficients.ncols() / WIDTH).map(terms_of).collect();
    let task_count = spans(block[0].len()).len();
    let mut chunks: Vec<_> = block.iter_mut().map(|p| p.chunks_mut(ROWS_PER_TASK)).collect();
    let tasks = (0..task_count).map(|_| chunks.iter_mut().filter_map(Iterator::next).collect());
    run(
        tasks,
        monitor,
        #[inline(always)]
        |mut panels: Vec<&mut [WideLanes]>| {
            let len = panels[0].len();
            let mut outputs = vec![[WideLanes::default(); STRIP]; terms.len()];
            for start in (0..len).step_by(STRIP) {
                let strip = start..(start + STRIP).min(len);
                for (output, terms) in outputs.iter_mut().zip(&terms) {
                    let (groups, rest) = output[..strip.len()].as_chunks_mut::<ROWS_AT_ONCE>();
                    for (group, sums) in groups.iter_mut().enumerate() {
                        *sums = combine(&panels, start + group * ROWS_AT_ONCE, terms);
                    }
                    for (row, sum) in (strip.end - rest.len()..).zip(rest) {
                        [*sum] = combine(&panels, row, terms);
                    }
                }
                for (panel, output) in panels[first..].iter_mut().zip(&outputs) {
                    panel[strip.clone()].copy_from_slice(&output[..strip.len()]);
                }
            }
        },
    )?;
    Ok(())
}

/// A few rows of one output panel, summed in registers.
#[inline(always)]
fn combine<const ROWS: usize>(panels: &[&mut [WideLanes]], start: usize, terms: &[(usize, Tile)]) -> [WideLanes; ROWS] {
    let mut sums = [WideLanes::default(); ROWS];
    for &(input, [a, b, c, d]) in terms {
        let rows = &panels[input][start..start + ROWS];
        for (sum, x) in sums.iter_mut().zip(rows) {
            *sum += (a * x.0[0] + b * x.0[1]) + (c * x.0[2] + d * x.0[3]);
        }
    }
    sums
}

/// The upper triangular matrix that makes vectors with these inner products orthonormal, with a
/// zero column for each dependent vector. Also the factor by which it magnifies errors that are
/// relative to `squares`, the vectors' squared lengths before any projection.
pub(super) fn orthonormalizer(gram: &Array2<f64>, squares: ArrayView1<f64>) -> (Array2<f64>, f64) {
    let size = gram.nrows();
    // Row k holds the coefficients of the k-th new vector.
    let mut rows = Array2::zeros((size, size));
    let mut growth: f64 = 1.0;
    for k in 0..size {
        let overlaps = rows.dot(&gram.row(k));
        let remainder = gram[[k, k]] - overlaps.dot(&overlaps);
        if remainder > DEPENDENT * squares[k] && remainder.is_normal() {
            let mut row = Array1::zeros(size);
            row[k] = 1.0;
            for (earlier, &overlap) in rows.outer_iter().zip(&overlaps).take(k) {
                row.scaled_add(-overlap, &earlier);
            }
            growth = growth.max(row.pow2().dot(&squares) / remainder);
            rows.row_mut(k).assign(&(row / remainder.sqrt()));
        }
    }
    (rows.reversed_axes(), growth)
}
