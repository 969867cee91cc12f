//! The rows that k-means starts from.

use rand::RngExt;

use super::rows::{Rows, place_of_greatest};
use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::base::random::Generator;
use crate::base::simd::{dot, squared_distance};

/// A random row, then each time the row whose largest cosine with those chosen is least.
pub(super) fn orthogonal(
    rows: &Rows,
    clusters: usize,
    generator: &mut Generator,
    monitor: &Monitor,
) -> Result<Vec<usize>> {
    let mut starts = vec![generator.random_range(0..rows.len())];
    let mut squared_cosines = vec![0.0; rows.len()];
    while starts.len() < clusters {
        let last = rows.row(starts[starts.len() - 1]);
        let last_square = dot(last, last);
        rows.visit(
            &mut squared_cosines,
            monitor,
            #[inline(always)]
            |row, largest: &mut f64| {
                let (product, square) = (dot(row, last), dot(row, row));
                // Zero rows are alike, and orthogonal to all others.
                let cosine = if square > 0.0 && last_square > 0.0 {
                    product / square * product / last_square
                } else {
                    f64::from(square == last_square)
                };
                *largest = largest.max(cosine);
            },
        )?;
        starts.push(place_of_greatest(squared_cosines.iter().map(|cosine| -cosine)));
    }
    Ok(starts)
}

/// Rows drawn in proportion to their squared distance from those chosen.
pub(super) fn spread(rows: &Rows, clusters: usize, generator: &mut Generator, monitor: &Monitor) -> Result<Vec<usize>> {
    let mut starts = vec![generator.random_range(0..rows.len())];
    let mut distances = vec![f64::INFINITY; rows.len()];
    while starts.len() < clusters {
        let last = rows.row(starts[starts.len() - 1]);
        rows.visit(
            &mut distances,
            monitor,
            #[inline(always)]
            |row, least: &mut f64| *least = least.min(squared_distance(row, last)),
        )?;
        let mut left = generator.random::<f64>() * distances.iter().sum::<f64>();
        let drawn = distances.iter().position(|distance| {
            left -= distance;
            left < 0.0
        });
        starts.push(drawn.unwrap_or(0));
    }
    Ok(starts)
}
