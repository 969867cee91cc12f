//! The vertices of a PLY file.

mod header;

use std::io::{self, BufRead, Read, Write};

use super::collector::{Collector, NumericRow, Unmeasured, check_size};
use super::columns::{Column, ColumnKind};
use super::lines::Lines;
use super::scalar::Scalar;
use super::{Request, Table, check_promise};
use crate::console::excerpt;
use crate::failure::{Result, fail};
pub use header::{Element, PlyEncoding, PlyHeader};

pub fn read(source: &mut dyn BufRead, size: Option<u64>, request: Request) -> Result<Table> {
    let header = PlyHeader::read(source)?;
    let vertex = &header.vertex;
    let columns = Column::of_cloud(&vertex.properties.iter().map(|property| &property.name).collect::<Vec<_>>());
    let axes: Vec<_> = (0..columns.len()).filter(|&at| columns[at].kind == ColumnKind::Numbers).collect();
    let mut collector = Collector::new(&columns, request)?;
    check_size(vertex.count, collector.selection.coordinates.len())?;
    let least_bytes = header.before.iter().chain([vertex]).map(|element| least_bytes(element, header.encoding));
    check_promise(&format!("{} vertices", vertex.count), least_bytes.sum(), size)?;

    let mut items = Items::new(source, header.encoding);
    for element in &header.before {
        (0..element.count).try_for_each(|index| items.read(element, index, &mut io::sink()).map(drop))?;
    }
    for index in 0..vertex.count {
        let values = items.read(vertex, index, &mut io::sink())?;
        // Depth cameras keep their grid by writing NaN for the whole position.
        let is_invalid = axes.len() > 1 && axes.iter().all(|&at| values[at].is_nan());
        let row = &mut NumericRow::new("vertex", collector.rows(), |column| values[column]);
        collector.push_unless(is_invalid.then_some(Unmeasured::Invalid), row)?;
    }
    collector.finish()
}

fn least_bytes(element: &Element, encoding: PlyEncoding) -> u128 {
    let width = |property: &header::Property| match encoding {
        PlyEncoding::Text => 2,
        _ => property.length.unwrap_or(property.scalar).width() as u128,
    };
    u128::from(element.count) * element.properties.iter().map(width).sum::<u128>()
}

/// The vertices, faces and so on that follow the header.
pub struct Items<'a> {
    source: &'a mut dyn BufRead,
    encoding: PlyEncoding,
    line: Vec<u8>,
    values: Vec<f64>,
}

impl<'a> Items<'a> {
    pub fn new(source: &'a mut dyn BufRead, encoding: PlyEncoding) -> Self {
        Self { source, encoding, line: Vec::new(), values: Vec::new() }
    }

    /// The next item's properties, with NaN for a list. Its bytes go to `copy`, without a line end.
    pub fn read(&mut self, element: &Element, index: u64, copy: &mut impl Write) -> Result<&[f64]> {
        self.values.clear();
        let is_whole = if self.encoding == PlyEncoding::Text {
            let mut lines = Lines::new(&mut self.source);
            while lines.read_bytes(&mut self.line)? && self.line.trim_ascii().is_empty() {}
            copy.write_all(self.line.trim_ascii())?;
            self.parse_line(element).is_some()
        } else {
            match self.read_binary(element, copy) {
                Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => false,
                outcome => outcome?,
            }
        };
        if !is_whole {
            let (name, count) = (excerpt(&element.name), element.count);
            fail!("{name} {} of {count} is missing or does not match the header", index + 1);
        }
        Ok(&self.values)
    }

    /// A `float` is not rounded to 32 bits, which would lose the centimetres of map coordinates.
    fn parse_line(&mut self, element: &Element) -> Option<()> {
        let mut words = str::from_utf8(&self.line).ok()?.split_ascii_whitespace();
        for property in &element.properties {
            let word = words.next()?;
            self.values.push(if property.length.is_some() {
                let length = word.parse().ok()?;
                (words.by_ref().take(length).count() == length).then_some(f64::NAN)?
            } else {
                word.parse().ok()?
            });
        }
        words.next().is_none().then_some(())
    }

    fn read_binary(&mut self, element: &Element, copy: &mut impl Write) -> io::Result<bool> {
        for property in &element.properties {
            let value = self.read_number(property.length.unwrap_or(property.scalar), copy)?;
            if property.length.is_some() {
                let bytes = (value as u64).saturating_mul(property.scalar.width() as u64);
                if value < 0.0 || io::copy(&mut self.source.take(bytes), copy)? < bytes {
                    return Ok(false);
                }
            }
            self.values.push(if property.length.is_some() { f64::NAN } else { value });
        }
        Ok(true)
    }

    fn read_number(&mut self, scalar: Scalar, copy: &mut impl Write) -> io::Result<f64> {
        let bytes = &mut [0; 8][..scalar.width()];
        self.source.read_exact(bytes)?;
        copy.write_all(bytes)?;
        if self.encoding == PlyEncoding::BigEndian {
            bytes.reverse();
        }
        Ok(scalar.read(bytes))
    }
}
