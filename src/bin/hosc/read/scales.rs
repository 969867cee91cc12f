//! Warnings about columns that would decide the clusters by accident.

use hosc::ndarray::{ArrayView1, Axis, Slice};

use super::{Request, Table};
use crate::console::excerpt;

/// Ratio of spreads past which the narrow column has no say. A terrain scan stays below it.
const WILD_RATIO: f64 = 1000.0;
/// Rows that are enough to tell a spread to within a few percent.
const SAMPLE_ROWS: usize = 2000;
/// Fewer rows may count 0, 1, 2 by chance.
const MIN_COUNTED_ROWS: usize = 10;

pub fn doubts(table: &Table, request: Request) -> Vec<String> {
    let mut doubts = Vec::new();
    let chosen = !request.input.columns.is_empty();
    if !chosen && table.names.len() > 1 && counts_rows(table.points.column(0)) {
        doubts.push(format!(
            "column {} counts the rows and was used as a coordinate: if it is an index, leave it \
             out with --columns",
            excerpt(&table.names[0])
        ));
    }
    if !request.standardize && request.metric == hosc::Metric::Euclidean {
        doubts.extend(unequal_scales(table));
    }
    doubts
}

fn counts_rows(column: ArrayView1<f64>) -> bool {
    column.len() >= MIN_COUNTED_ROWS
        && [0.0, 1.0].contains(&column[0])
        && column.iter().enumerate().all(|(row, &value)| value == column[0] + row as f64)
}

fn unequal_scales(table: &Table) -> Option<String> {
    let step = table.points.nrows().div_ceil(SAMPLE_ROWS);
    let sample = table.points.slice_axis(Axis(0), Slice::new(0, None, step as isize));
    let mut spreads: Vec<(f64, &String)> = sample.columns().into_iter().map(spread).zip(&table.names).collect();
    spreads.retain(|&(spread, _)| spread > 0.0);
    spreads.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (narrow, wide) = (spreads.first()?, spreads.last()?);
    (wide.0 > WILD_RATIO * narrow.0).then(|| {
        format!(
            "column {} spreads {:.0e} times as wide as column {}, which will hardly count: if \
             their units differ, cluster with --standardize",
            excerpt(wide.1),
            wide.0 / narrow.0,
            excerpt(narrow.1)
        )
    })
}

/// The mean absolute deviation, which cannot overflow as a variance can.
fn spread(column: ArrayView1<f64>) -> f64 {
    let count = column.len() as f64;
    // Measuring from the first value makes a constant column's spread exactly zero.
    let offsets = || column.iter().map(|value| value - column[0]);
    let mean: f64 = offsets().map(|offset| offset / count).sum();
    offsets().map(|offset| (offset - mean).abs() / count).sum()
}
