//! Labelled PLY.

use std::collections::HashSet;
use std::io::{self, Seek, Write};

use super::label::{Labels, check_unchanged, free_name};
use crate::failure::Result;
use crate::read::ply::{Element, Encoding, Header, Items};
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
    let Header { mut lines, encoding, before, vertex } = Header::read(input)?;
    check_unchanged(vertex.count, labels)?;
    let field = add_property(&mut lines, &vertex);
    lines.iter().try_for_each(|line| out.write_all(&[line, &b"\n"[..]].concat()))?;

    let mut items = Items::new(input, encoding);
    for element in &before {
        for index in 0..element.count {
            items.read(element, index, out)?;
            out.write_all(if encoding == Encoding::Text { b"\n" } else { b"" })?;
        }
    }
    for (index, label) in (0..).zip(labels) {
        items.read(&vertex, index, out)?;
        match encoding {
            Encoding::Text => writeln!(out, " {label}")?,
            Encoding::LittleEndian => out.write_all(&label.to_le_bytes())?,
            Encoding::BigEndian => out.write_all(&label.to_be_bytes())?,
        }
    }
    if encoding == Encoding::Text {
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
