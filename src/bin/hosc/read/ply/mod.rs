//! The vertices of a PLY file.

use std::io::{BufRead, Read};

use ply_rs_bw::parser::{Parser, Reader};
use ply_rs_bw::ply::{ElementDef, Encoding, Property, PropertyAccess, PropertyAccessResult, PropertyType, ScalarType};

use super::columns::Column;
use super::table::{Collector, NumericRow, check_size};
use super::text::Lines;
use super::{Request, Table, check_promise};
use crate::console::excerpt;
use crate::failure::{Result, fail};

/// Room for thousands of properties and comments.
const MAX_HEADER_BYTES: u64 = 1 << 20;

/// An element's properties in the header's order. A list stands as NaN.
struct Values(Vec<f64>);

impl PropertyAccess for Values {
    fn new() -> Self {
        Self(Vec::new())
    }

    fn set_property(&mut self, _name: &str, property: Property) -> PropertyAccessResult {
        self.0.push(match property {
            Property::Char(value) => value.into(),
            Property::UChar(value) => value.into(),
            Property::Short(value) => value.into(),
            Property::UShort(value) => value.into(),
            Property::Int(value) => value.into(),
            Property::UInt(value) => value.into(),
            Property::Float(value) => value.into(),
            Property::Double(value) => value,
            _ => f64::NAN,
        });
        PropertyAccessResult::Set
    }
}

pub fn read(mut source: &mut dyn BufRead, size: Option<u64>, request: Request) -> Result<Table> {
    let parser = Parser::<Values>::new();
    let header = match parser.read_header(&mut Reader::new(source.take(MAX_HEADER_BYTES))) {
        Ok(header) => header,
        Err(error) => fail!("the PLY header is damaged: {}", first_line(&error)),
    };
    let Some((position, _, vertex)) = header.elements.get_full("vertex") else {
        fail!("the PLY header has no element named vertex");
    };
    let columns: Vec<_> = vertex.properties.keys().map(|name| Column::of_cloud(name)).collect();
    let mut collector = Collector::new(&columns, request)?;
    check_size(vertex.count as u64, collector.selection.coordinates.len())?;
    // Elements before the vertices are read past. One with no properties takes no room.
    let elements = header.elements.values().take(position + 1);
    let elements = elements.filter(|element| !element.properties.is_empty());
    let least_bytes = elements.clone().map(|element| least_bytes(element, header.encoding));
    check_promise(&format!("{} vertices", vertex.count), least_bytes.sum(), size)?;

    let mut line = String::new();
    for element in elements {
        for index in 0..element.count {
            let values = match header.encoding {
                Encoding::BinaryBigEndian => parser.read_big_endian_element(&mut source, element).ok(),
                Encoding::BinaryLittleEndian => parser.read_little_endian_element(&mut source, element).ok(),
                Encoding::Ascii => {
                    let mut lines = Lines::new(&mut source);
                    while lines.read(&mut line)? && line.trim().is_empty() {}
                    text_element(&line, element)
                }
            };
            let Some(Values(values)) = values else {
                fail!(
                    "{} {} of {} is missing or does not match the header",
                    excerpt(&element.name),
                    index + 1,
                    element.count
                );
            };
            if element.name == vertex.name {
                collector.push(&mut NumericRow::new("vertex", index, |column| values[column]))?;
            }
        }
    }
    collector.finish()
}

/// The crate's text parser rounds a `float` to 32 bits, which loses the centimetres of map
/// coordinates, and refuses the `nan` that depth cameras write.
fn text_element(line: &str, element: &ElementDef) -> Option<Values> {
    let mut words = line.split_ascii_whitespace();
    let value = |property: &ply_rs_bw::ply::PropertyDef| match property.data_type {
        PropertyType::Scalar(_) => words.next()?.parse().ok(),
        PropertyType::List(..) => {
            let length = words.next()?.parse().ok()?;
            (words.by_ref().take(length).count() == length).then_some(f64::NAN)
        }
    };
    let values = element.properties.values().map(value).collect::<Option<_>>()?;
    words.next().is_none().then_some(Values(values))
}

fn least_bytes(element: &ElementDef, encoding: Encoding) -> u128 {
    let widths = element.properties.values().map(|property| {
        let (PropertyType::Scalar(scalar) | PropertyType::List(scalar, _)) = &property.data_type;
        match scalar {
            _ if encoding == Encoding::Ascii => 2,
            ScalarType::Char | ScalarType::UChar => 1,
            ScalarType::Short | ScalarType::UShort => 2,
            ScalarType::Int | ScalarType::UInt | ScalarType::Float => 4,
            ScalarType::Double => 8,
        }
    });
    element.count as u128 * widths.sum::<u128>()
}

fn first_line(error: &impl ToString) -> String {
    error.to_string().lines().next().unwrap_or_default().chars().take(200).collect()
}
