//! Labelled PLY.

use std::collections::HashSet;
use std::io::{self, Seek, Write};

use super::label::{Labels, check_unchanged, free_name};
use super::parts::{CloudPart, Parts};
use crate::failure::Result;
use crate::read::ply::{Element, Items, PlyEncoding, PlyHeader};
use crate::read::{Lines, Stored};

/// CloudCompare loads the properties that start with `scalar_` unasked.
const FIELD: &str = "scalar_label";

/// Writes positions and labels alone. Returns the name of the labels' field.
pub fn create(points: impl Iterator<Item = ([f64; 3], i32)> + Clone, out: &mut impl Write) -> Result<String> {
    let count = points.clone().count();
    writeln!(out, "ply\nformat binary_little_endian 1.0\nelement vertex {count}")?;
    writeln!(out, "property double x\nproperty double y\nproperty double z\nproperty int {FIELD}\nend_header")?;
    for (position, label) in points {
        out.write_all(position.map(f64::to_le_bytes).as_flattened())?;
        out.write_all(&label.to_le_bytes())?;
    }
    Ok(FIELD.into())
}

/// Copies a file with one more property for each vertex. Returns its name.
pub fn copy(input: &mut Stored, labels: Labels, out: &mut impl Write) -> Result<String> {
    input.rewind()?;
    let PlyHeader { mut lines, encoding, before, vertex } = PlyHeader::read(input)?;
    check_unchanged(vertex.count, labels)?;
    let field = add_property(&mut lines, &vertex);
    lines.iter().try_for_each(|line| out.write_all(&[line, &b"\n"[..]].concat()))?;

    let mut items = Items::new(input, encoding);
    for element in &before {
        for index in 0..element.count {
            items.read(element, index, out)?;
            out.write_all(if encoding == PlyEncoding::Text { b"\n" } else { b"" })?;
        }
    }
    for (index, label) in (0..).zip(labels) {
        items.read(&vertex, index, out)?;
        write_label(label, encoding, out)?;
    }
    if encoding == PlyEncoding::Text {
        // Line by line, so that the whole file has one kind of line end.
        let (mut rest, mut line) = (Lines::new(input), Vec::new());
        while rest.read_bytes(&mut line)? {
            line.push(b'\n');
            out.write_all(&line)?;
        }
    } else {
        io::copy(input, out)?;
    }
    Ok(field)
}

/// The header of a file that has some of the input's vertices, and none of its other elements.
pub struct PartHeader {
    /// The format and the comments.
    opening: Vec<Vec<u8>>,
    properties: Vec<Vec<u8>>,
}

impl PartHeader {
    pub fn write(&self, part: &CloudPart, out: &mut impl Write) -> Result<()> {
        let (element, end) = (format!("element vertex {}", part.count).into_bytes(), b"end_header".to_vec());
        for line in self.opening.iter().chain([&element]).chain(&self.properties).chain([&end]) {
            out.write_all(line)?;
            out.write_all(b"\n")?;
        }
        Ok(out.write_all(&part.bytes)?)
    }
}

/// Deals out the vertices, each with all of its properties and its label.
pub fn divide(input: &mut Stored, labels: Labels, parts: &Parts) -> Result<(PartHeader, Vec<CloudPart>)> {
    input.rewind()?;
    let PlyHeader { mut lines, encoding, before, vertex } = PlyHeader::read(input)?;
    check_unchanged(vertex.count, labels)?;
    let field = add_property(&mut lines, &vertex);
    let properties = vertex.properties.iter().map(|property| lines[property.line].clone());
    let properties = properties.chain([format!("property int {field}").into()]).collect();
    lines.retain(|line| {
        let line = line.trim_ascii_start().to_ascii_lowercase();
        !["element", "property", "end_header"].iter().any(|keyword| line.starts_with(keyword.as_bytes()))
    });

    let mut items = Items::new(input, encoding);
    for element in &before {
        (0..element.count).try_for_each(|index| items.read(element, index, &mut io::sink()).map(drop))?;
    }
    let mut divided = vec![CloudPart::default(); parts.names.len()];
    for (index, label) in (0..).zip(labels) {
        let Some(part) = parts.of(label).map(|at| &mut divided[at]) else {
            items.read(&vertex, index, &mut io::sink())?;
            continue;
        };
        items.read(&vertex, index, &mut part.bytes)?;
        write_label(label, encoding, &mut part.bytes)?;
        part.count += 1;
    }
    Ok((PartHeader { opening: lines, properties }, divided))
}

fn write_label(label: i32, encoding: PlyEncoding, out: &mut impl Write) -> io::Result<()> {
    match encoding {
        PlyEncoding::Text => writeln!(out, " {label}"),
        PlyEncoding::LittleEndian => out.write_all(&label.to_le_bytes()),
        PlyEncoding::BigEndian => out.write_all(&label.to_be_bytes()),
    }
}

/// Also renames the properties that other readers refuse: repeated ones, and those with spaces.
fn add_property(lines: &mut Vec<Vec<u8>>, vertex: &Element) -> String {
    let mut taken: HashSet<_> = vertex.properties.iter().map(|property| property.name.clone()).collect();
    let mut seen = HashSet::new();
    for property in &vertex.properties {
        if !seen.insert(&property.name) || property.name.contains(' ') {
            let name = free_name(&property.name.replace(' ', "_"), |name| taken.contains(name));
            let words = lines[property.line].split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
            let types = words.take(if property.length.is_some() { 4 } else { 2 });
            lines[property.line] = types.chain([name.as_bytes()]).collect::<Vec<_>>().join(&b' ');
            taken.insert(name);
        }
    }
    let field = free_name(FIELD, |name| taken.contains(name));
    let last = vertex.properties.last().map_or(0, |property| property.line);
    lines.insert(last + 1, format!("property int {field}").into());
    field
}
