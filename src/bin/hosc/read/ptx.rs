//! Leica's PTX: scans on a grid, each with the matrix that registers it.

use std::io::BufRead;

use super::collector::{Collector, NumericRow, Unmeasured, check_size};
use super::columns::Column;
use super::statements::{Statements, count_numbers};
use super::{Request, Table, check_promise};
use crate::failure::{Result, fail};

/// The numbers on each line of a scan's header: its columns and rows, the scanner's position and
/// axes, and the matrix.
const HEADER_WIDTHS: [usize; 10] = [1, 1, 3, 3, 3, 3, 4, 4, 4, 4];
const NAMES: [&str; 8] = ["x", "y", "z", "intensity", "red", "green", "blue", "scan"];
const SCAN: usize = 7;
/// As in `0 0 0` and a line end.
const LEAST_POINT_BYTES: u128 = 6;

pub fn is_start(lines: &[&str], ending: &str) -> bool {
    let telling = if ending == "ptx" { &HEADER_WIDTHS[..2] } else { &HEADER_WIDTHS };
    lines.len() >= telling.len() && lines.iter().zip(telling).all(|(line, &width)| count_numbers(line) == Some(width))
}

pub fn read(source: &mut dyn BufRead, size: Option<u64>, request: Request) -> Result<Table> {
    let mut statements = Statements::new(source);
    let mut collector = Collector::new(&Column::of_cloud(&NAMES), request)?;
    let (mut values, mut scan) = (Vec::new(), 0);
    while statements.advance()? {
        scan += 1;
        let (count, matrix) = read_header(&mut statements, scan)?;
        check_size(count.saturating_add(collector.rows() as u64), 3)?;
        check_promise(&format!("{count} points"), u128::from(count) * LEAST_POINT_BYTES, size)?;
        for index in 0..count {
            let is_there = statements.advance()?;
            statements.numbers(0, &mut values)?;
            let (true, &[x, y, z, ..]) = (is_there, values.as_slice()) else {
                fail!("point {} of {count} in scan {scan} is missing: the file is cut short or damaged", index + 1);
            };
            // The grid holds 0 0 0 where no light came back.
            let is_measured = [x, y, z] != [0.0; 3];
            let cell = |column: usize| match column {
                0..3 if is_measured => {
                    x * matrix[0][column] + y * matrix[1][column] + z * matrix[2][column] + matrix[3][column]
                }
                0..3 => f64::NAN,
                SCAN => scan as f64,
                _ => values.get(column).copied().unwrap_or(f64::NAN),
            };
            let row = &mut NumericRow::new("line", statements.line() - 1, cell);
            collector.push_unless((!is_measured).then_some(Unmeasured::Invalid), row)?;
        }
    }
    collector.finish()
}

/// The number of points and the matrix of the scan that starts on the current line.
fn read_header(statements: &mut Statements<impl BufRead>, scan: usize) -> Result<(u64, Vec<Vec<f64>>)> {
    let mut lines = Vec::new();
    for width in HEADER_WIDTHS {
        let mut values = Vec::new();
        if lines.is_empty() || statements.advance()? {
            statements.numbers(0, &mut values)?;
        }
        let is_fit = |value: &f64| value.is_finite() && (width > 1 || (*value >= 0.0 && value.fract() == 0.0));
        if values.len() != width || !values.iter().all(is_fit) {
            fail!("line {}: the PTX header of scan {scan} is cut short or damaged", statements.line());
        }
        lines.push(values);
    }
    Ok(((lines[0][0] * lines[1][0]) as u64, lines.split_off(6)))
}
