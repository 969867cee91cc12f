//! NumPy's `.npy` arrays.

use std::io::{BufRead, Read};

use hosc::ndarray::{Array2, ShapeBuilder};
use ndarray_npy::npy::header::Header;

use super::collector::{Collector, NumericRow, check_size};
use super::columns::{Column, Kind};
use super::{BUFFER_BYTES, Request, Table, check_promise};
use crate::console::excerpt;
use crate::failure::{Result, fail};
use crate::memory::Load;

/// NumPy's own limit when it loads a file.
const MAX_HEADER_BYTES: usize = 10_000;
/// A plain array's header has two. The parser's time doubles with each level of nesting.
const MAX_HEADER_BRACKETS: usize = 4;
const PLAIN_ARRAYS_ONLY: &str = "save a plain array of floats or integers";

/// Appends the numbers in some bytes.
type Decoder = fn(&[u8], &mut Vec<f64>);

pub fn read(source: &mut dyn BufRead, size: Option<u64>, request: Request) -> Result<Table> {
    let (header, header_bytes) = read_header(source)?;
    let (rows, columns) = match header.shape[..] {
        [rows] => (rows, 1),
        [rows, columns] => (rows, columns),
        _ => fail!("the array has {} axes: reshape it to one point a row", header.shape.len()),
    };
    let code = header.type_descriptor.as_string().map_or("", String::as_str);
    let Some((width, decode)) = decoder(code) else {
        fail!("the array's type is '{}': {PLAIN_ARRAYS_ONLY}", excerpt(code));
    };
    if rows == 0 || columns == 0 {
        fail!("there are no points in it");
    }
    check_size(rows as u64, columns)?;
    let cells = rows * columns;
    let shape = format!("{rows} by {columns} numbers");
    check_promise(&shape, header_bytes as u128 + cells as u128 * width as u128, size)?;

    let unnamed = |_| Column { name: String::new(), kind: Kind::Numbers };
    let mut collector = Collector::new(&(0..columns).map(unnamed).collect::<Vec<_>>(), request)?;
    let mut values = Vec::new();
    let shortage = |_| Load::of((rows, columns)).shortage();
    // A pipe's header cannot be checked, so memory is taken only as its data arrives.
    values.try_reserve_exact(if size.is_some() { cells } else { 0 }).map_err(shortage)?;
    let mut buffer = vec![0; BUFFER_BYTES];
    let mut finite = true;
    while values.len() < cells {
        let start = values.len();
        let count = (cells - start).min(BUFFER_BYTES / width);
        source.read_exact(&mut buffer[..count * width])?;
        values.try_reserve(count).map_err(shortage)?;
        decode(&buffer[..count * width], &mut values);
        finite = values[start..].iter().fold(finite, |all, value| all & value.is_finite());
    }
    if !source.fill_buf()?.is_empty() {
        fail!("more data follows the {shape} that the header promises: save one array a file");
    }
    let array = Array2::from_shape_vec((rows, columns).set_f(header.layout.is_fortran()), values)
        .expect("one value was read for each cell");

    let all_columns = collector.selection.coordinates.iter().copied().eq(0..columns);
    let is_plain = request.id.is_none() && request.cloud_flag().is_none() && request.input.conditions.is_empty();
    if finite && all_columns && is_plain {
        return collector.finish_with(array);
    }
    for (index, row) in array.rows().into_iter().enumerate() {
        collector.push(&mut NumericRow::new("row", index, |column| row[column]))?;
    }
    collector.finish()
}

/// The header and its length, bounded before the parser sees it.
fn read_header(source: &mut dyn BufRead) -> Result<(Header, usize)> {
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
    match Header::from_reader(&mut bytes.as_slice()) {
        Ok(header) if header.type_descriptor.is_string() => Ok((header, bytes.len())),
        Ok(_) => fail!("the array holds records: {PLAIN_ARRAYS_ONLY}"),
        Err(_) => fail!("the .npy header is damaged: save the array again"),
    }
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

/// The width in bytes and the decoder of a type code such as `<f8`.
fn decoder(code: &str) -> Option<(usize, Decoder)> {
    let (order, kind) = code.split_at_checked(1)?;
    let big_endian = match order {
        ">" => true,
        "<" => false,
        "|" | "=" => cfg!(target_endian = "big"),
        _ => return None,
    };
    macro_rules! decoder {
        ($type:ty) => {
            decoder!($type, |value| value as f64)
        };
        ($type:ty, $widen:expr) => {{
            let decode: Decoder = if big_endian {
                |bytes, out| {
                    let words = bytes.as_chunks().0.iter();
                    out.extend(words.map(|word| <$type>::from_be_bytes(*word)).map($widen));
                }
            } else {
                |bytes, out| {
                    let words = bytes.as_chunks().0.iter();
                    out.extend(words.map(|word| <$type>::from_le_bytes(*word)).map($widen));
                }
            };
            Some((size_of::<$type>(), decode))
        }};
    }
    match kind {
        "f8" => decoder!(f64),
        "f4" => decoder!(f32),
        "f2" => decoder!(u16, half_precision),
        "i8" => decoder!(i64),
        "i4" => decoder!(i32),
        "i2" => decoder!(i16),
        "i1" => decoder!(i8),
        "u8" => decoder!(u64),
        "u4" => decoder!(u32),
        "u2" => decoder!(u16),
        "u1" | "b1" => decoder!(u8),
        _ => None,
    }
}

/// IEEE 754 binary16: a sign, five bits of exponent and ten of fraction.
fn half_precision(bits: u16) -> f64 {
    let (exponent, fraction) = (i32::from(bits >> 10 & 31), f64::from(bits & 1023));
    let magnitude = match exponent {
        0 => fraction * 2f64.powi(-24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        _ => (1024.0 + fraction) * 2f64.powi(exponent - 25),
    };
    if bits >> 15 == 1 { -magnitude } else { magnitude }
}
