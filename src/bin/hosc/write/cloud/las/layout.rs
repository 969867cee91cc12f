//! Laying out a header, its records and the points, packed or not.

use std::io::{self, Write};

use las::point::Format;
use las::raw;
use las::raw::vlr::RecordLength;
use laz::{LasZipCompressor, LazItemType, LazVlr, LazVlrBuilder};

use crate::failure::{Result, fail};
use crate::read::las::header;
use crate::read::las::kinds::{LAZ_RECORD, RecordKind};
use crate::write::destination::FileSink;

const COMPRESSED: u8 = 0x80;
/// The LAZ record ends in a list of a point's items, each its type, its size and its version.
const ITEM_BYTES: usize = 6;
const ITEM_VERSION: usize = 4;

/// Takes the bytes of whole points.
pub type Put<'a> = &'a mut dyn FnMut(&[u8]) -> io::Result<()>;

/// Writes the header, the records and the points that `fill` puts.
pub fn write_points(
    header: &mut raw::Header,
    records: &[raw::Vlr],
    gap: &[u8],
    is_compressed: bool,
    out: &mut FileSink,
    fill: impl FnOnce(Put) -> Result<()>,
) -> Result<()> {
    let format = header.point_data_record_format & 0x3F;
    let extra_bytes = header.point_data_record_length - Format::new(format)?.len();
    let laz = is_compressed.then(|| laz_record(format, extra_bytes)).transpose()?;
    let laz = laz.map(|data| record(LAZ_RECORD, data)).transpose()?;
    let records: Vec<_> = records.iter().chain(&laz).collect();
    let mut before_points = Vec::new();
    records.iter().try_for_each(|record| record.write_to(&mut before_points))?;
    before_points.extend_from_slice(gap);
    let header_size = header.header_size.max(header.version.header_size());
    let Ok(start) = u32::try_from(usize::from(header_size) + before_points.len()) else {
        fail!("its records leave no room for a label: write PLY");
    };
    header.offset_to_point_data = start;
    header.number_of_variable_length_records = records.len() as u32;
    header.point_data_record_format = if is_compressed { format | COMPRESSED } else { format };
    header::write(header, out)?;
    out.write_all(&before_points)?;

    let Some(laz) = laz else { return fill(&mut |points| out.write_all(points)) };
    let mut compressor = LasZipCompressor::new(out, LazVlr::from_buffer(laz.data)?)?;
    fill(&mut |points| compressor.compress_many(points))?;
    Ok(compressor.done()?)
}

/// The crate gives the waveforms of formats 4 and 5 a version 2. That packs as version 1 does, which
/// is the only one that LASzip knows.
fn laz_record(format: u8, extra_bytes: u16) -> Result<Vec<u8>> {
    let laz = LazVlrBuilder::default().with_point_format(format, extra_bytes)?.build();
    let mut data = Vec::new();
    laz.write_to(&mut data)?;
    for (item, bytes) in laz.items().iter().rev().zip(data.rchunks_mut(ITEM_BYTES)) {
        if item.item_type() == LazItemType::WavePacket13 {
            bytes[ITEM_VERSION..].copy_from_slice(&1u16.to_le_bytes());
        }
    }
    Ok(data)
}

pub fn record((user, number): RecordKind, data: Vec<u8>) -> Result<raw::Vlr> {
    let Ok(length) = u16::try_from(data.len()) else { fail!("its extra fields leave no room for a label: write PLY") };
    let record_length_after_header = RecordLength::Vlr(length);
    Ok(raw::Vlr { user_id: padded(user), record_id: number, record_length_after_header, data, ..Default::default() })
}

pub fn padded<const BYTES: usize>(text: &str) -> [u8; BYTES] {
    std::array::from_fn(|at| text.as_bytes().get(at).copied().unwrap_or(0))
}
