//! The descriptions of a point's extra bytes, of which the label is the last.

use crate::read::las::extra::{self, DESCRIPTION_BYTES, ExtraFields};
use crate::read::las::file::LasFile;
use crate::write::cloud::label::{UNLABELLED, free_name};

pub const FIELD: &str = "label";
pub const LABEL_BYTES: u16 = 4;
/// The codes for bytes of no known meaning, and for a signed integer of 32 bits.
const UNDESCRIBED: u8 = 0;
const INTEGER: u8 = 6;
/// The number of such bytes stands where other types have their options, and laspy takes its bits 8
/// and 16 for a scale and an offset. So they are described in runs whose length has neither bit.
const SHORT_RUN: usize = 7;
const LONG_RUN: usize = 224;
/// A record has room for 341 descriptions, so short runs serve only up to this many bytes.
const MOST_IN_SHORT_RUNS: usize = 256;

/// The labels' name, and descriptions of every extra byte up to and with them.
pub fn descriptions(file: &LasFile) -> (String, Vec<u8>) {
    let extra = ExtraFields::new(&file.descriptions, file.format.extra_bytes.into());
    let mut descriptions = file.descriptions[..extra.descriptions * DESCRIPTION_BYTES].to_vec();
    let mut undescribed = usize::from(file.format.extra_bytes) - extra.bytes;
    while undescribed > 0 {
        let count = if undescribed > MOST_IN_SHORT_RUNS { LONG_RUN } else { undescribed.min(SHORT_RUN) };
        let name = format!("undescribed_{}", descriptions.len() / DESCRIPTION_BYTES + 1);
        descriptions.extend(description(&name, UNDESCRIBED, count as u8));
        undescribed -= count;
    }
    let field = free_name(FIELD, |name| extra.fields.iter().any(|field| field.name.eq_ignore_ascii_case(name)));
    descriptions.extend(label_description(&field));
    (field, descriptions)
}

pub fn label_description(name: &str) -> [u8; DESCRIPTION_BYTES] {
    let mut description = description(name, INTEGER, extra::HAS_NO_DATA);
    description[extra::NO_DATA..][..8].copy_from_slice(&i64::from(UNLABELLED).to_le_bytes());
    description
}

fn description(name: &str, code: u8, options: u8) -> [u8; DESCRIPTION_BYTES] {
    let mut description = [0; DESCRIPTION_BYTES];
    (description[extra::TYPE], description[extra::OPTIONS]) = (code, options);
    description[extra::NAME..][..name.len()].copy_from_slice(name.as_bytes());
    description
}
