//! The Point Cloud Library's PCD: as text, binary or compressed.

mod header;
mod lzf;

use std::io::{BufRead, Read};

use super::collector::{Collector, NumericRow, Unmeasured, check_size};
use super::columns::{Column, ColumnKind};
use super::scalar::Scalar;
use super::statements::Statements;
use super::{Request, Table, check_promise};
use crate::failure::{Result, fail};
use header::{KEYWORDS, PcdEncoding, PcdField, PcdHeader};

/// The name of bytes that only align the next field.
const PADDING: &str = "_";

pub fn is_start(lines: &[&str]) -> bool {
    let keyword = |line: &&str| line.split_whitespace().next().is_some_and(|word| KEYWORDS.contains(&word));
    lines.len() >= 3 && lines[..3].iter().all(keyword)
}

/// One of a point's numbers, or one byte of its packed colour.
struct Cell {
    name: String,
    field: usize,
    /// Its position within the field.
    item: usize,
    colour_byte: Option<usize>,
}

fn cells(fields: &[PcdField]) -> Vec<Cell> {
    let mut cells = Vec::new();
    for (field, PcdField { name, scalar, count }) in fields.iter().enumerate() {
        if ["rgb", "rgba"].contains(&name.as_str()) && (scalar.width(), *count) == (4, 1) {
            let channel = |(name, byte): (&str, _)| Cell { name: name.into(), field, item: 0, colour_byte: Some(byte) };
            cells.extend([("red", 2), ("green", 1), ("blue", 0)].map(channel));
        } else if name != PADDING {
            let name = |item| if *count == 1 { name.clone() } else { format!("{name}_{}", item + 1) };
            cells.extend((0..*count).map(|item| Cell { name: name(item), field, item, colour_byte: None }));
        }
    }
    cells
}

/// Takes each point's cells, by their position.
type VisitCells<'a> = &'a mut dyn FnMut(&dyn Fn(usize) -> f64) -> Result<()>;

pub fn read(source: &mut dyn BufRead, size: Option<u64>, request: Request) -> Result<Table> {
    let header = PcdHeader::read(source)?;
    let cells = cells(&header.fields);
    let columns = Column::of_cloud(&cells.iter().map(|cell| &cell.name).collect::<Vec<_>>());
    let axes: Vec<_> = (0..columns.len()).filter(|&at| columns[at].kind == ColumnKind::Numbers).collect();
    let mut collector = Collector::new(&columns, request)?;
    check_size(header.points, collector.selection.coordinates.len())?;
    let visit: VisitCells = &mut |cell| {
        // The library marks a missing return with NaN, in a grid or not.
        let is_invalid = axes.iter().any(|&at| !cell(at).is_finite());
        let row = &mut NumericRow::new("point", collector.rows(), cell);
        collector.push_unless(is_invalid.then_some(Unmeasured::Invalid), row)
    };
    match header.encoding {
        _ if header.points == 0 => {}
        PcdEncoding::Text => read_text(source, &header, &cells, visit)?,
        PcdEncoding::Binary => read_binary(source, size, &header, &cells, visit)?,
        PcdEncoding::Compressed => read_compressed(source, size, &header, &cells, visit)?,
    }
    collector.finish()
}

/// Where each field starts, and last where they all end.
fn starts(fields: &[PcdField], length: impl Fn(&PcdField) -> usize) -> Vec<usize> {
    let mut starts = vec![0];
    for (at, field) in fields.iter().enumerate() {
        starts.push(starts[at] + length(field));
    }
    starts
}

fn read_text(source: &mut dyn BufRead, header: &PcdHeader, cells: &[Cell], visit: VisitCells) -> Result<()> {
    let PcdHeader { fields, points, .. } = header;
    let with_padding = starts(fields, |field| field.count);
    let without_padding = starts(fields, |field| if field.name == PADDING { 0 } else { field.count });
    let (mut statements, mut values) = (Statements::new(source), Vec::new());
    for index in 0..*points {
        let is_read = statements.advance()? && statements.numbers(0, &mut values).is_ok();
        let layout = [&with_padding, &without_padding].into_iter().find(|starts| starts.last() == Some(&values.len()));
        let Some(starts) = layout.filter(|_| is_read) else {
            fail!("point {} of {points} is missing or does not match the header", index + 1);
        };
        visit(&|column| {
            let Cell { field, item, colour_byte, .. } = cells[column];
            let value = values[starts[field] + item];
            let Some(byte) = colour_byte else { return value };
            // A colour is written as an integer, or as the float that has its bits.
            let is_integer = value.fract() == 0.0 && (0.0..=u32::MAX.into()).contains(&value);
            let is_float = fields[field].scalar == Scalar::F32 && !is_integer;
            let bits = if is_float { (value as f32).to_bits() } else { value as i64 as u32 };
            bits.to_le_bytes()[byte].into()
        })?;
    }
    if statements.advance()? {
        fail!("more data follows the {points} points that the header promises: correct POINTS and WIDTH");
    }
    Ok(())
}

/// A cell's value, from the bytes of its field.
fn decode(cell: &Cell, field: &PcdField, bytes: &[u8]) -> f64 {
    match cell.colour_byte {
        Some(byte) => bytes[byte].into(),
        None => field.scalar.read(&bytes[cell.item * field.scalar.width()..]),
    }
}

fn read_binary(
    source: &mut dyn BufRead,
    size: Option<u64>,
    header: &PcdHeader,
    cells: &[Cell],
    visit: VisitCells,
) -> Result<()> {
    let PcdHeader { fields, points, .. } = header;
    let starts = starts(fields, PcdField::bytes);
    let mut record = vec![0; starts[fields.len()]];
    check_promise(&format!("{points} points"), u128::from(*points) * record.len() as u128, size)?;
    for _ in 0..*points {
        source.read_exact(&mut record)?;
        visit(&|column| {
            let cell = &cells[column];
            decode(cell, &fields[cell.field], &record[starts[cell.field]..])
        })?;
    }
    Ok(())
}

/// The data is its two sizes, then one block that holds each field for all points in turn.
fn read_compressed(
    source: &mut dyn BufRead,
    size: Option<u64>,
    header: &PcdHeader,
    cells: &[Cell],
    visit: VisitCells,
) -> Result<()> {
    let PcdHeader { fields, points, .. } = header;
    let mut sizes = [[0; 4]; 2];
    source.read_exact(sizes.as_flattened_mut())?;
    let [packed_bytes, bytes] = sizes.map(|size| u32::from_le_bytes(size) as usize);
    check_promise("a compressed block", packed_bytes as u128, size)?;
    let without_padding = starts(fields, |field| if field.name == PADDING { 0 } else { field.bytes() });
    let fits = |starts: &Vec<usize>| starts[fields.len()] as u64 * points == bytes as u64;
    let layout = [starts(fields, PcdField::bytes), without_padding].into_iter().find(fits);
    let Some(starts) = layout.filter(|_| bytes / lzf::MAX_RATIO <= packed_bytes) else {
        fail!("the header promises {points} points, which the compressed block does not hold: the file is damaged");
    };

    let (mut packed, mut block) = (Vec::new(), Vec::new());
    source.take(packed_bytes as u64).read_to_end(&mut packed)?;
    if packed.len() < packed_bytes {
        fail!("the compressed block is cut short");
    }
    if lzf::unpack(&packed, bytes, &mut block).is_none() {
        fail!("the compressed block is damaged");
    }
    drop(packed);
    let points = *points as usize;
    for point in 0..points {
        visit(&|column| {
            let (cell, field) = (&cells[column], &fields[cells[column].field]);
            decode(cell, field, &block[starts[cell.field] * points + point * field.bytes()..])
        })?;
    }
    Ok(())
}
