//! The XML of an E57 file. Only what places the points is looked at, so no other part can be in the way.

use std::str::FromStr;

use roxmltree::{Document, Node};

use crate::console::excerpt;
use crate::failure::{Failure, Result, fail};

/// Far past any scanner's, and a bound on the work for each point.
pub const MAX_FIELDS: usize = 1000;
/// The parser calls itself for each level of elements. Real files have about ten.
const MAX_DEPTH: usize = 100;

pub struct E57Description {
    pub scans: Vec<Scan>,
    /// The text that names the coordinate system, which the standard wants as WKT.
    pub coordinate_system: Option<String>,
}

pub struct Scan {
    pub count: u64,
    /// Where its points' section starts in the file.
    pub offset: u64,
    /// In the order of their streams of bytes.
    pub fields: Vec<E57Field>,
    /// A quaternion, the real part first.
    pub rotation: [f64; 4],
    pub translation: [f64; 3],
}

pub struct E57Field {
    /// That of a nested field starts with its parents', as in `normal_x`.
    pub name: String,
    pub packing: Packing,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Packing {
    Single,
    Double,
    /// Stored as its excess over `least`, in as few bits as its range needs.
    Integer {
        least: i64,
        bits: usize,
        scale: f64,
        offset: f64,
    },
    Text,
}

impl Scan {
    /// The place of a field of numbers.
    pub fn field(&self, name: &str) -> Option<usize> {
        self.fields.iter().position(|field| field.name == name && field.packing != Packing::Text)
    }

    /// What is added to a field's stored numbers.
    pub fn offset_of(&self, name: &str) -> f64 {
        match self.field(name).map(|at| self.fields[at].packing) {
            Some(Packing::Integer { offset, .. }) => offset,
            _ => 0.0,
        }
    }
}

impl E57Description {
    pub fn parse(xml: &[u8]) -> Result<Self> {
        let xml = String::from_utf8_lossy(xml);
        if is_too_deep(&xml) {
            fail!("the E57 description nests over {MAX_DEPTH} levels deep: the file is damaged");
        }
        let document = Document::parse(xml.trim_end_matches('\0')).map_err(|error| {
            Failure::Run(format!("the E57 description is damaged: {}", excerpt(&error.to_string())))
        })?;
        let root = document.root_element();
        let scans = child(root, "data3D").into_iter().flat_map(|list| list.children()).filter(Node::is_element);
        Ok(Self {
            scans: scans.map(scan).collect::<Result<_>>()?,
            coordinate_system: child(root, "coordinateMetadata").map(text).filter(|text| !text.is_empty()),
        })
    }
}

/// Counts the elements that are open. Whether the XML is sound is left to the parser.
fn is_too_deep(mut xml: &str) -> bool {
    const NOT_ELEMENTS: [(&str, &str); 3] = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")];
    let mut depth = 0usize;
    while let Some((_, tag)) = xml.split_once('<').filter(|_| depth <= MAX_DEPTH) {
        if let Some((start, end)) = NOT_ELEMENTS.iter().find(|(start, _)| tag.starts_with(start)) {
            xml = tag[start.len()..].split_once(end).map_or("", |(_, rest)| rest);
            continue;
        }
        let (tag, rest) = tag.split_at(tag_length(tag));
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !tag.ends_with('/') {
            depth += 1;
        }
        xml = rest;
    }
    depth > MAX_DEPTH
}

/// Up to the first `>` that is not in quotes.
fn tag_length(text: &str) -> usize {
    let mut quote = None;
    for (at, byte) in text.bytes().enumerate() {
        match (quote, byte) {
            (None, b'>') => return at,
            (None, b'"' | b'\'') => quote = Some(byte),
            (Some(open), _) if open == byte => quote = None,
            _ => {}
        }
    }
    text.len()
}

fn scan(node: Node) -> Result<Scan> {
    let points = required(node, "points")?;
    let mut codecs = child(points, "codecs").into_iter().flat_map(|list| list.children()).flat_map(|c| c.children());
    let is_unknown = |part: &Node| part.is_element() && !["inputs", "bitPackCodec"].contains(&part.tag_name().name());
    if let Some(codec) = codecs.find(is_unknown) {
        let name = excerpt(codec.tag_name().name());
        fail!("the E57 points are packed by the codec {name}, which is not read: export them with the standard one");
    }
    let mut fields = Vec::new();
    add_fields(required(points, "prototype")?, "", &mut fields)?;
    let (Some(count), Some(offset)) = (attribute(points, "recordCount")?, attribute(points, "fileOffset")?) else {
        return Err(damage(points, "lacks its count or its offset"));
    };
    let pose = |part| child(node, "pose").and_then(|pose| child(pose, part));
    let rotation = pose("rotation").map_or(Ok([1.0, 0.0, 0.0, 0.0]), |part| numbers(part, ["w", "x", "y", "z"]))?;
    let translation = pose("translation").map_or(Ok([0.0; 3]), |part| numbers(part, ["x", "y", "z"]))?;
    Ok(Scan { count, offset, fields, rotation, translation })
}

/// Each innermost element has a stream of bytes, in the order of the text.
fn add_fields(parent: Node, prefix: &str, fields: &mut Vec<E57Field>) -> Result<()> {
    for (number, node) in (1..).zip(parent.children().filter(Node::is_element)) {
        let name = match parent.attribute("type") {
            Some("Vector") => format!("{prefix}{number}"),
            _ => format!("{prefix}{}", node.tag_name().name()),
        };
        if fields.len() == MAX_FIELDS {
            fail!("field {} is past the limit of {MAX_FIELDS} fields: export fewer", excerpt(&name));
        }
        match node.attribute("type") {
            Some("Structure" | "Vector") => add_fields(node, &format!("{name}_"), fields)?,
            _ => fields.push(E57Field { name, packing: packing(node)? }),
        }
    }
    Ok(())
}

fn packing(node: Node) -> Result<Packing> {
    Ok(match (node.attribute("type"), node.attribute("precision").map(str::trim)) {
        (Some("Float"), Some("single")) => Packing::Single,
        (Some("Float"), None | Some("double")) => Packing::Double,
        (Some("String"), _) => Packing::Text,
        (Some("Integer" | "ScaledInteger"), _) => {
            let least = attribute(node, "minimum")?.unwrap_or(i64::MIN);
            let greatest = attribute(node, "maximum")?.unwrap_or(i64::MAX);
            if greatest < least {
                return Err(damage(node, "has a maximum below its minimum"));
            }
            let bits = (u64::BITS - greatest.abs_diff(least).leading_zeros()) as usize;
            let (scale, offset) = scale_and_offset(node)?;
            Packing::Integer { least, bits, scale, offset }
        }
        _ => return Err(damage(node, "has a type that no point can have")),
    })
}

fn scale_and_offset(node: Node) -> Result<(f64, f64)> {
    Ok((attribute(node, "scale")?.unwrap_or(1.0), attribute(node, "offset")?.unwrap_or(0.0)))
}

/// The values of these children, of any type of number. An empty element is 0.
fn numbers<const N: usize>(parent: Node, names: [&str; N]) -> Result<[f64; N]> {
    let mut values = [0.0; N];
    for (value, name) in values.iter_mut().zip(names) {
        let node = required(parent, name)?;
        let text = text(node);
        let stored: f64 = if text.is_empty() { 0.0 } else { parsed(node, &text)? };
        let (scale, offset) = scale_and_offset(node)?;
        *value = stored * scale + offset;
    }
    Ok(values)
}

/// An extension's element of the same name is in another namespace.
fn child<'a, 'b>(parent: Node<'a, 'b>, name: &str) -> Option<Node<'a, 'b>> {
    let namespace = parent.tag_name().namespace();
    parent.children().find(|node| node.tag_name().name() == name && node.tag_name().namespace() == namespace)
}

fn required<'a, 'b>(parent: Node<'a, 'b>, name: &str) -> Result<Node<'a, 'b>> {
    child(parent, name).ok_or_else(|| damage(parent, &format!("has no {name}")))
}

fn text(node: Node) -> String {
    let pieces = node.children().filter(Node::is_text).filter_map(|piece| piece.text());
    pieces.collect::<String>().trim().into()
}

fn attribute<T: FromStr>(node: Node, name: &str) -> Result<Option<T>> {
    node.attribute(name).map(|value| parsed(node, value.trim())).transpose()
}

fn parsed<T: FromStr>(node: Node, word: &str) -> Result<T> {
    word.parse().map_err(|_| damage(node, &format!("has '{}' for a number", excerpt(word))))
}

fn damage(node: Node, fault: &str) -> Failure {
    Failure::Run(format!("the E57 description is damaged: {} {fault}", excerpt(node.tag_name().name())))
}
