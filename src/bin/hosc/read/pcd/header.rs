//! The header of a PCD file.

use std::collections::HashMap;
use std::io::BufRead;

use crate::console::excerpt;
use crate::failure::{Result, fail};
use crate::read::collector::check_size;
use crate::read::lines::{HeaderLines, decoded};
use crate::read::scalar::Scalar;

pub const KEYWORDS: [&str; 11] =
    ["VERSION", "FIELDS", "COLUMNS", "SIZE", "TYPE", "COUNT", "WIDTH", "HEIGHT", "VIEWPOINT", "POINTS", "DATA"];

#[derive(Clone, Copy, PartialEq)]
pub enum PcdEncoding {
    Text,
    Binary,
    Compressed,
}

pub struct PcdField {
    pub name: String,
    pub scalar: Scalar,
    /// How many numbers it has.
    pub count: usize,
}

impl PcdField {
    pub fn bytes(&self) -> usize {
        self.count * self.scalar.width()
    }
}

pub struct PcdHeader {
    pub fields: Vec<PcdField>,
    pub points: u64,
    pub encoding: PcdEncoding,
}

type Entries = HashMap<String, Vec<String>>;

impl PcdHeader {
    pub fn read(source: &mut dyn BufRead) -> Result<Self> {
        let mut lines = HeaderLines::new(source, "PCD");
        let mut entries = Entries::new();
        while !entries.contains_key("DATA") {
            let line = lines.read()?;
            let line = decoded(&line);
            let mut words = line.split_whitespace().take_while(|word| !word.starts_with('#')).map(String::from);
            if let Some(keyword) = words.next() {
                entries.insert(keyword.to_ascii_uppercase(), words.collect());
            }
        }
        let encoding = match entries["DATA"].join(" ").to_ascii_lowercase().as_str() {
            "ascii" => PcdEncoding::Text,
            "binary" => PcdEncoding::Binary,
            "binary_compressed" => PcdEncoding::Compressed,
            other => fail!("the PCD data is '{}': save it as ascii, binary or binary_compressed", excerpt(other)),
        };
        Ok(Self { fields: fields(&entries)?, points: points(&entries)?, encoding })
    }
}

fn fields(entries: &Entries) -> Result<Vec<PcdField>> {
    let Some(names) = entries.get("FIELDS").or(entries.get("COLUMNS")).filter(|names| !names.is_empty()) else {
        fail!("the PCD header is damaged: it has no FIELDS");
    };
    // Early versions lack these lines, and hold single floats.
    let list = |keyword: &str, default: &'static str| match entries.get(keyword) {
        None => Ok(vec![default; names.len()]),
        Some(words) if words.len() == names.len() => Ok(words.iter().map(String::as_str).collect()),
        Some(words) => {
            fail!("the PCD header is damaged: it has {} FIELDS and {} in {keyword}", names.len(), words.len())
        }
    };
    let (types, sizes, counts) = (list("TYPE", "F")?, list("SIZE", "4")?, list("COUNT", "1")?);
    let (mut fields, mut columns) = (Vec::new(), 0usize);
    for (at, name) in names.iter().enumerate() {
        let (Some(scalar), Ok(count)) = (scalar(types[at], sizes[at]), counts[at].parse()) else {
            fail!("the PCD header is damaged: field {} has an unknown TYPE, SIZE or COUNT", excerpt(name));
        };
        columns = columns.saturating_add(count);
        fields.push(PcdField { name: name.clone(), scalar, count });
    }
    check_size(0, columns)?;
    Ok(fields)
}

fn scalar(letter: &str, size: &str) -> Option<Scalar> {
    Some(match (letter, size) {
        // B is a boolean.
        ("U" | "B", "1") => Scalar::U8,
        ("I", "1") => Scalar::I8,
        ("U", "2") => Scalar::U16,
        ("I", "2") => Scalar::I16,
        ("U", "4") => Scalar::U32,
        ("I", "4") => Scalar::I32,
        ("U", "8") => Scalar::U64,
        ("I", "8") => Scalar::I64,
        ("F", "4") => Scalar::F32,
        ("F", "8") => Scalar::F64,
        _ => return None,
    })
}

fn points(entries: &Entries) -> Result<u64> {
    let count = |keyword: &str| match entries.get(keyword).map(|words| words.join(" ").parse::<u64>()) {
        Some(Err(_)) => fail!("the PCD header is damaged: {keyword} is not a count"),
        count => Ok(count.and_then(Result::ok)),
    };
    let height = count("HEIGHT")?.unwrap_or(1);
    // An unorganised cloud may leave its width or height at 0.
    let grid = count("WIDTH")?.map(|width| width.saturating_mul(height)).filter(|&cells| cells > 0);
    match (count("POINTS")?, grid) {
        (Some(points), Some(cells)) if points != cells => {
            fail!("the PCD header is damaged: it has {points} POINTS, and WIDTH times HEIGHT is {cells}")
        }
        (points, cells) => Ok(points.or(cells).unwrap_or(0)),
    }
}
