//! The fields that a LAS file adds to its points, as its "extra bytes" record describes them.

use crate::read::lines::decoded;
use crate::read::scalar::Scalar;

pub const DESCRIPTION_BYTES: usize = 192;
/// Where a description keeps its parts. The last three have room for three numbers each.
pub const TYPE: usize = 2;
pub const OPTIONS: usize = 3;
pub const NAME: usize = 4;
pub const NO_DATA: usize = 40;
const SCALE: usize = 112;
const OFFSET: usize = 136;
/// The options that say which of those parts are set.
pub const HAS_NO_DATA: u8 = 1;
const HAS_SCALE: u8 = 8;
const HAS_OFFSET: u8 = 16;
const NAME_BYTES: usize = 32;
/// The types from 1. Pairs follow from 11 and triples from 21; type 0 is bytes of no known meaning.
const TYPES: [Scalar; 10] = {
    use Scalar::*;
    [U8, I8, U16, I16, U32, I32, U64, I64, F32, F64]
};

pub struct ExtraField {
    pub name: String,
    /// Where it starts among a point's extra bytes.
    start: usize,
    scalar: Scalar,
    no_data: Option<f64>,
    scale: f64,
    pub offset: f64,
}

impl ExtraField {
    pub fn value(&self, extra_bytes: &[u8]) -> f64 {
        let stored = self.scalar.read(&extra_bytes[self.start..]);
        if Some(stored) == self.no_data { f64::NAN } else { stored * self.scale + self.offset }
    }
}

#[derive(Default)]
pub struct ExtraFields {
    pub fields: Vec<ExtraField>,
    /// How many descriptions are sound, and how many of a point's bytes they cover.
    pub descriptions: usize,
    pub bytes: usize,
}

impl ExtraFields {
    /// Stops at a description that is unknown or does not fit: the standard fields are still good.
    pub fn new(descriptions: &[u8], extra_bytes: usize) -> Self {
        let mut extra = Self::default();
        for description in descriptions.as_chunks::<DESCRIPTION_BYTES>().0 {
            let (scalar, count) = match usize::from(description[TYPE]) {
                0 => (Scalar::U8, description[OPTIONS].into()),
                code @ 1..=30 => (TYPES[(code - 1) % 10], code.div_ceil(10)),
                _ => break,
            };
            let end = extra.bytes + count * scalar.width();
            if end > extra_bytes {
                break;
            }
            if description[TYPE] != 0 {
                let start = extra.bytes;
                extra.fields.extend((0..count).map(|item| field(description, scalar, start, item, count)));
            }
            (extra.descriptions, extra.bytes) = (extra.descriptions + 1, end);
        }
        extra
    }
}

fn field(description: &[u8], scalar: Scalar, start: usize, item: usize, count: usize) -> ExtraField {
    let name = description[NAME..][..NAME_BYTES].split(|&byte| byte == 0).next().unwrap_or_default();
    let name = decoded(name.trim_ascii());
    let part = |option: u8, at: usize, scalar: Scalar| {
        (description[OPTIONS] & option != 0).then(|| scalar.read(&description[at + 8 * item..]))
    };
    let widest = match scalar {
        Scalar::F32 | Scalar::F64 => Scalar::F64,
        Scalar::I8 | Scalar::I16 | Scalar::I32 | Scalar::I64 => Scalar::I64,
        _ => Scalar::U64,
    };
    let narrowed = |value: f64| if scalar == Scalar::F32 { (value as f32).into() } else { value };
    ExtraField {
        name: if count == 1 { name } else { format!("{name}_{}", item + 1) },
        start: start + item * scalar.width(),
        scalar,
        no_data: part(HAS_NO_DATA, NO_DATA, widest).map(narrowed),
        scale: part(HAS_SCALE, SCALE, Scalar::F64).unwrap_or(1.0),
        offset: part(HAS_OFFSET, OFFSET, Scalar::F64).unwrap_or(0.0),
    }
}
