//! A warning about colours and normals among the columns of an ordinary table.

use hosc::ndarray::{ArrayView2, Axis, Slice};

use super::Table;
use crate::console::listed;

const COLOURS: [[&str; 3]; 3] = [["r", "g", "b"], ["red", "green", "blue"], ["rf", "gf", "bf"]];
const NORMALS: [[&str; 3]; 2] = [["nx", "ny", "nz"], ["normalx", "normaly", "normalz"]];
/// A position, a colour, a normal and a few more. Wider tables are not scans.
const MAX_SCAN_COLUMNS: usize = 16;
const SAMPLE_ROWS: usize = 2000;
/// How far from 1 the squared length of a normal is when written with two decimals.
const NORMAL_ROUNDING: f64 = 0.02;
/// Ratings and counts are small whole numbers too, but stay below this.
const DIM_COLOUR: f64 = 32.0;

pub fn doubt(table: &Table) -> Option<String> {
    let width = table.names.len();
    let plain = |name: &String| name.to_lowercase().replace(['_', ' '], "");
    let names: Vec<_> = table.names.iter().map(plain).collect();
    let step = table.points.nrows().div_ceil(SAMPLE_ROWS) as isize;
    let sample = table.points.slice_axis(Axis(0), Slice::new(0, None, step));
    let part = |first: usize, count: usize| sample.slice_axis(Axis(1), Slice::from(first..first + count));
    // Bytes from the first column on are more likely pixels.
    let is_like_scan = (6..=MAX_SCAN_COLUMNS).contains(&width) && !is_bytes(part(0, 3));

    let (mut kinds, mut columns, mut at) = (Vec::new(), Vec::new(), 0);
    while at < width {
        let is_named = |triples: &[[&str; 3]]| {
            triples.iter().any(|triple| names.get(at..at + 3).is_some_and(|names| names == triple))
        };
        let values = (is_like_scan && (3..=width - 3).contains(&at)).then(|| part(at, 3));
        // In .pts an intensity stands before the colour, and may be a byte too.
        let is_last_of_bytes = || at + 3 == width || !is_bytes(part(at + 3, 1));
        let (kind, count) = if is_named(&NORMALS) || values.is_some_and(is_normal) {
            ("normals", 3)
        } else if is_named(&COLOURS) || values.is_some_and(|values| is_colour(values) && is_last_of_bytes()) {
            ("colours", 3)
        } else if names[at] == "intensity" && at >= 3 {
            ("intensity", 1)
        } else {
            at += 1;
            continue;
        };
        kinds.push(kind);
        columns.extend_from_slice(&table.names[at..at + count]);
        at += count;
    }
    kinds.dedup();
    // A table of nothing but colours is meant to be clustered by them.
    (!columns.is_empty() && columns.len() + 2 <= width).then(|| {
        format!(
            "what looks like {} was used as coordinates (column {}): if this is a scan, choose \
             the position with --columns",
            kinds.join(" and "),
            listed(&columns)
        )
    })
}

fn is_bytes(values: ArrayView2<f64>) -> bool {
    values.iter().all(|value| value.fract() == 0.0 && (0.0..=255.0).contains(value))
}

fn is_colour(values: ArrayView2<f64>) -> bool {
    is_bytes(values) && values.iter().any(|&value| value >= DIM_COLOUR)
}

/// Columns of 0 and 1 that encode a category have rows of length 1 too.
fn is_normal(values: ArrayView2<f64>) -> bool {
    !is_bytes(values) && values.rows().into_iter().all(|row| (row.dot(&row) - 1.0).abs() <= NORMAL_ROUNDING)
}
