//! NumPy's `.npy` arrays.

use std::io::{self, BufRead, Read};

use hosc::ndarray::{Array2, ShapeBuilder};
use npyz::half::f16;
use npyz::{DType, Deserialize, NpyFile, NpyHeader, Order, TypeChar, TypeStr};

use super::collector::{Collector, NumericRow, check_size};
use super::columns::{Column, ColumnKind};
use super::{Request, Table, check_promise};
use crate::failure::{Result, fail};

/// NumPy's own limit when it loads a file.
const MAX_HEADER_BYTES: usize = 10_000;
/// A plain array's header has two. The parser's time doubles with each level of nesting.
const MAX_HEADER_BRACKETS: usize = 4;
const PLAIN_ARRAYS_ONLY: &str = "save a plain array of floats or integers";

pub fn read(source: &mut dyn BufRead, size: Option<u64>, request: Request) -> Result<Table> {
    let header = read_header(source)?;
    let (rows, columns) = match *header.shape() {
        [rows] => (rows, 1),
        [rows, columns] => (rows, columns as usize),
        _ => fail!("the array has {} axes: reshape it to one point a row", header.shape().len()),
    };
    if rows == 0 || columns == 0 {
        fail!("there are no points in it");
    }
    check_size(rows, columns)?;
    let shape = format!("{rows} by {columns} numbers");
    let DType::Plain(code) = header.dtype() else { fail!("the array holds records: {PLAIN_ARRAYS_ONLY}") };
    check_promise(&shape, u128::from(header.len()) * u128::from(code.size_field()), size)?;

    let mut collector =
        Collector::new(&(0..columns).map(|_| Column::new("", ColumnKind::Numbers)).collect::<Vec<_>>(), request)?;
    let layout = (rows as usize, columns).set_f(header.order() == Order::Fortran);
    // Values are read one at a time, which through `dyn` would be a call for each.
    let mut source = io::BufReader::new(source);
    let values = values(NpyFile::with_header(header, &mut source), &code)?;
    let array = Array2::from_shape_vec(layout, values).expect("one value was read for each cell");
    if !source.fill_buf()?.is_empty() {
        fail!("more data follows the {shape} that the header promises: save one array a file");
    }

    let all_columns = collector.selection.coordinates.iter().copied().eq(0..columns);
    let is_plain = request.id.is_none() && request.cloud_flag().is_none() && request.input.conditions.is_empty();
    if all_columns && is_plain && array.iter().all(|value| value.is_finite()) {
        return collector.finish_with(array);
    }
    for (index, row) in array.rows().into_iter().enumerate() {
        collector.push(&mut NumericRow::new("row", index, |column| row[column]))?;
    }
    collector.finish()
}

fn values(file: NpyFile<impl Read>, code: &TypeStr) -> Result<Vec<f64>> {
    match (code.type_char(), code.size_field()) {
        (TypeChar::Float, 8) => widened(file, |value: f64| value),
        (TypeChar::Float, 4) => widened::<f32>(file, f64::from),
        (TypeChar::Float, 2) => widened::<f16>(file, f64::from),
        (TypeChar::Int, 8) => widened(file, |value: i64| value as f64),
        (TypeChar::Int, 4) => widened::<i32>(file, f64::from),
        (TypeChar::Int, 2) => widened::<i16>(file, f64::from),
        (TypeChar::Int, 1) => widened::<i8>(file, f64::from),
        (TypeChar::Uint, 8) => widened(file, |value: u64| value as f64),
        (TypeChar::Uint, 4) => widened::<u32>(file, f64::from),
        (TypeChar::Uint, 2) => widened::<u16>(file, f64::from),
        (TypeChar::Uint, 1) => widened::<u8>(file, f64::from),
        (TypeChar::Bool, 1) => widened::<bool>(file, f64::from),
        _ => fail!("the array's type is '{code}': {PLAIN_ARRAYS_ONLY}"),
    }
}

/// A pipe's header cannot be checked, so memory is taken only as its data arrives.
fn widened<T: Deserialize>(file: NpyFile<impl Read>, widen: impl Fn(T) -> f64) -> Result<Vec<f64>> {
    let values = file.data().map_err(io::Error::other)?;
    Ok(values.map(|value| value.map(&widen)).collect::<io::Result<_>>()?)
}

/// The header, bounded before the parser sees it.
fn read_header(source: &mut dyn BufRead) -> Result<NpyHeader> {
    let mut bytes = vec![0; 12];
    source.read_exact(&mut bytes)?;
    let (start, length) = match bytes[6] {
        1 => (10, u32::from_le_bytes([bytes[8], bytes[9], 0, 0])),
        _ => (12, u32::from_le_bytes([bytes[8], bytes[9], bytes[10], bytes[11]])),
    };
    if length as usize > MAX_HEADER_BYTES {
        fail!("a header of {length} bytes is past the limit of {MAX_HEADER_BYTES}");
    }
    let rest = (start + u64::from(length)).saturating_sub(12);
    source.take(rest).read_to_end(&mut bytes)?;
    let brackets = bytes[start as usize..].iter().filter(|byte| b"([{".contains(byte));
    if brackets.count() > MAX_HEADER_BRACKETS {
        fail!("the array holds records: {PLAIN_ARRAYS_ONLY}");
    }
    blank_python_2_marks(&mut bytes[start as usize..]);
    NpyHeader::from_reader(bytes.as_slice())
        .or_else(|_| fail!("the .npy header is not understood: {PLAIN_ARRAYS_ONLY}"))
}

/// Python 2 wrote `120L` for a long integer, and `u'descr'` for a Unicode string.
fn blank_python_2_marks(header: &mut [u8]) {
    for at in 1..header.len().saturating_sub(1) {
        let is_mark = match header[at - 1..=at + 1] {
            [b'0'..=b'9', b'L' | b'l', _] => true,
            [before, b'u', b'\''] => b"{ ,:".contains(&before),
            _ => false,
        };
        if is_mark {
            header[at] = b' ';
        }
    }
}
