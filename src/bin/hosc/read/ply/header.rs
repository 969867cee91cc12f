//! The header of a PLY file, kept line by line so that it can be written again.

use std::io::BufRead;

use crate::console::excerpt;
use crate::failure::{Result, fail};
use crate::read::lines::{HeaderLines, decoded};
use crate::read::scalar::Scalar;

#[derive(Clone, Copy, PartialEq)]
pub enum PlyEncoding {
    Text,
    LittleEndian,
    BigEndian,
}

pub struct Property {
    pub name: String,
    pub scalar: Scalar,
    /// The type of a list's length.
    pub length: Option<Scalar>,
    /// Its place in [`PlyHeader::lines`].
    pub line: usize,
}

pub struct Element {
    pub name: String,
    pub count: u64,
    pub properties: Vec<Property>,
}

pub struct PlyHeader {
    pub lines: Vec<Vec<u8>>,
    pub encoding: PlyEncoding,
    /// The elements that come first and take room.
    pub before: Vec<Element>,
    pub vertex: Element,
}

impl PlyHeader {
    pub fn read(source: &mut dyn BufRead) -> Result<Self> {
        let mut source = HeaderLines::new(source, "PLY");
        let (mut lines, mut encoding, mut elements) = (Vec::new(), None, Vec::<Element>::new());
        loop {
            let line = source.read()?;
            let text = decoded(&line);
            let words: Vec<_> = text.split_ascii_whitespace().collect();
            let Some(keyword) = words.first().map(|word| word.to_ascii_lowercase()) else { continue };
            let is_understood = match (keyword.as_str(), &words[1..]) {
                ("ply" | "comment" | "obj_info" | "end_header", _) => Some(()),
                ("format", [name, ..]) => encoding_named(name).map(|named| encoding = Some(named)),
                ("element", [name, count]) => count.parse().ok().map(|count| {
                    elements.push(Element { name: (*name).into(), count, properties: Vec::new() });
                }),
                ("property", words) => (elements.last_mut().zip(property(words, lines.len())))
                    .map(|(element, property)| element.properties.push(property)),
                _ => None,
            };
            if is_understood.is_none() {
                fail!("the PLY header is damaged at '{}': export the file again", excerpt(&text));
            }
            lines.push(line);
            if keyword == "end_header" {
                break;
            }
        }
        let Some(encoding) = encoding else { fail!("the PLY header is damaged: it has no format line") };
        let Some(position) = elements.iter().position(|element| element.name == "vertex") else {
            fail!("the PLY header has no element named vertex");
        };
        let vertex = elements.swap_remove(position);
        elements.truncate(position);
        elements.retain(|element| !element.properties.is_empty());
        Ok(Self { lines, encoding, before: elements, vertex })
    }
}

fn encoding_named(name: &str) -> Option<PlyEncoding> {
    match name {
        "ascii" => Some(PlyEncoding::Text),
        "binary_little_endian" => Some(PlyEncoding::LittleEndian),
        "binary_big_endian" => Some(PlyEncoding::BigEndian),
        _ => None,
    }
}

/// A name is all that follows the type: CloudCompare's have brackets, and some have spaces.
fn property(words: &[&str], line: usize) -> Option<Property> {
    let (length, words) = match words {
        ["list", length, rest @ ..] => (Some(scalar(length)?), rest),
        _ => (None, words),
    };
    let (type_name, name) = words.split_first().filter(|(_, name)| !name.is_empty())?;
    Some(Property { name: name.join(" "), scalar: scalar(type_name)?, length, line })
}

fn scalar(name: &str) -> Option<Scalar> {
    Some(match name {
        "uchar" | "uint8" => Scalar::U8,
        "char" | "int8" => Scalar::I8,
        "ushort" | "uint16" => Scalar::U16,
        "short" | "int16" => Scalar::I16,
        "uint" | "uint32" => Scalar::U32,
        "int" | "int32" => Scalar::I32,
        "uint64" => Scalar::U64,
        "int64" => Scalar::I64,
        "float" | "float32" => Scalar::F32,
        "double" | "float64" => Scalar::F64,
        _ => return None,
    })
}
