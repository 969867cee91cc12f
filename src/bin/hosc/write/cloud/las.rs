//! Labelled LAS and LAZ. The label is an extra field, since a point's class holds 256 values at most.

use std::io::{self, Read, Seek, SeekFrom, Write};

use las::raw::header::{Evlr, LargeFile};
use las::raw::vlr::RecordLength;
use las::{Version, point::Format, raw};
use laz::{LasZipCompressor, LazVlr, LazVlrBuilder};

use super::grid::Grid;
use super::{Labels, UNLABELLED, check_unchanged, free_name};
use crate::failure::{Result, fail};
use crate::read::Stored;
use crate::read::las::extra::{self, DESCRIPTION_BYTES, ExtraFields};
use crate::read::las::file::{EXTRA_BYTES_RECORD, LAZ_RECORD, LasFile, RecordKind, is_kind};

const FIELD: &str = "label";
const LABEL_BYTES: u16 = 4;
/// The extra bytes' codes for bytes of no known meaning, and for a signed integer of 32 bits.
const UNDESCRIBED: u8 = 0;
const INTEGER: u8 = 6;
const COMPRESSED: u8 = 0x80;
/// Records that describe the input's own layout: they are written anew, or would point to the
/// wrong bytes, as the index of a cloud-optimised file would.
const REPLACED: [RecordKind; 4] = [LAZ_RECORD, EXTRA_BYTES_RECORD, ("copc", 1), ("copc", 1000)];

/// A new file has the plainest point of LAS 1.4, which must name its coordinate system as WKT.
const NEW_FORMAT: u8 = 6;
const NEW_POINT_BYTES: u16 = 30;
const WKT: u16 = 16;
/// The byte of a point that says "return 1 of 1".
const ONLY_RETURN: (usize, u8) = (14, 0x11);

pub trait Out: Write + Seek + Send + Sync {}
impl<T: Write + Seek + Send + Sync> Out for T {}

/// Writes positions and labels alone. Returns the name of the labels' field.
pub fn create(
    points: impl Iterator<Item = ([f64; 3], i32)> + Clone,
    is_compressed: bool,
    out: &mut impl Out,
) -> Result<String> {
    let [x, y, z] = [0, 1, 2].map(|axis| Grid::of(points.clone().map(|(position, _)| position[axis])));
    let mut large_file = LargeFile { number_of_point_records: points.clone().count() as u64, ..Default::default() };
    large_file.number_of_points_by_return[0] = large_file.number_of_point_records;
    let version = Version::new(1, 4);
    let mut header = raw::Header {
        global_encoding: WKT,
        version,
        system_identifier: padded("OTHER"),
        generating_software: padded(concat!("hosc ", env!("CARGO_PKG_VERSION"))),
        header_size: version.header_size(),
        point_data_record_format: NEW_FORMAT,
        point_data_record_length: NEW_POINT_BYTES + LABEL_BYTES,
        large_file: Some(large_file),
        ..Default::default()
    };
    (header.x_scale_factor, header.x_offset, [header.min_x, header.max_x]) = (x.step, x.origin, x.ends());
    (header.y_scale_factor, header.y_offset, [header.min_y, header.max_y]) = (y.step, y.origin, y.ends());
    (header.z_scale_factor, header.z_offset, [header.min_z, header.max_z]) = (z.step, z.origin, z.ends());

    let records = vec![record(EXTRA_BYTES_RECORD, label_description(FIELD).into())?];
    write_points(&mut header, records, &[], is_compressed, out, |put| {
        let mut bytes = [0; (NEW_POINT_BYTES + LABEL_BYTES) as usize];
        bytes[ONLY_RETURN.0] = ONLY_RETURN.1;
        for (position, label) in points {
            let steps = [x.steps(position[0]), y.steps(position[1]), z.steps(position[2])];
            bytes[..12].copy_from_slice(steps.map(i32::to_le_bytes).as_flattened());
            bytes[NEW_POINT_BYTES.into()..].copy_from_slice(&label.to_le_bytes());
            put(&bytes)?;
        }
        Ok(())
    })?;
    Ok(FIELD.into())
}

/// Copies a file with one more field for each point. Returns its name.
pub fn copy(input: &mut Stored, labels: Labels, is_compressed: bool, out: &mut impl Out) -> Result<String> {
    let mut file = LasFile::open(input)?;
    check_unchanged(file.count, labels)?;
    let (field, descriptions) = descriptions(&file);
    let is_kept = |user: &[u8], number| !REPLACED.iter().any(|&kind| is_kind(user, number, kind));
    let mut records = std::mem::take(&mut file.records);
    records.retain(|record| is_kept(&record.user_id, record.record_id));
    records.push(record(EXTRA_BYTES_RECORD, descriptions)?);
    let mut gap = Vec::new();
    copy_range(input, &file.gap, &mut gap)?;

    let mut header = file.header.clone();
    let length = header.point_data_record_length;
    let Some(longer) = length.checked_add(LABEL_BYTES) else { fail!("its points have no room for a label: write PLY") };
    header.point_data_record_length = longer;
    write_points(&mut header, records, &gap, is_compressed, out, |put| {
        let mut labelled = Vec::new();
        file.read_points(input, |points| {
            labelled.clear();
            for (point, label) in points.chunks(length.into()).zip(&mut *labels) {
                labelled.extend_from_slice(point);
                labelled.extend(label.to_le_bytes());
            }
            Ok(put(&labelled)?)
        })
    })?;

    let mut extended = Evlr { start_of_first_evlr: out.stream_position()?, number_of_evlrs: 0 };
    for record in file.extended_records.iter().filter(|record| is_kept(&record.user, record.number)) {
        if file.header.start_of_waveform_data_packet_record == Some(record.bytes.start) {
            header.start_of_waveform_data_packet_record = Some(out.stream_position()?);
        }
        copy_range(input, &record.bytes, out)?;
        extended.number_of_evlrs += 1;
    }
    header.evlr = (extended.number_of_evlrs > 0).then_some(extended);
    out.rewind()?;
    header.write_to(out).map_err(io::Error::other)?;
    Ok(field)
}

fn copy_range(input: &mut Stored, bytes: &std::ops::Range<u64>, out: &mut impl Write) -> io::Result<()> {
    input.seek(SeekFrom::Start(bytes.start))?;
    io::copy(&mut input.take(bytes.end - bytes.start), out).map(drop)
}

/// Writes the header, the records and the points that `fill` puts.
fn write_points(
    header: &mut raw::Header,
    mut records: Vec<raw::Vlr>,
    gap: &[u8],
    is_compressed: bool,
    out: &mut impl Out,
    fill: impl FnOnce(&mut dyn FnMut(&[u8]) -> io::Result<()>) -> Result<()>,
) -> Result<()> {
    let format = header.point_data_record_format & 0x3F;
    let extra_bytes = header.point_data_record_length - Format::new(format)?.len();
    let laz = is_compressed.then(|| LazVlrBuilder::default().with_point_format(format, extra_bytes)).transpose()?;
    let laz: Option<LazVlr> = laz.map(LazVlrBuilder::build);
    if let Some(laz) = &laz {
        let mut data = Vec::new();
        laz.write_to(&mut data)?;
        records.push(record(LAZ_RECORD, data)?);
    }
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
    header.write_to(&mut *out).map_err(io::Error::other)?;
    out.write_all(&before_points)?;

    let Some(laz) = laz else { return fill(&mut |points| out.write_all(points)) };
    let mut compressor = LasZipCompressor::new(out, laz)?;
    fill(&mut |points| compressor.compress_many(points))?;
    Ok(compressor.done()?)
}

/// The labels' name, and descriptions of every extra byte up to and with them.
fn descriptions(file: &LasFile) -> (String, Vec<u8>) {
    let extra = ExtraFields::new(&file.descriptions, file.format.extra_bytes.into());
    let mut descriptions = file.descriptions[..extra.descriptions * DESCRIPTION_BYTES].to_vec();
    let mut undescribed = usize::from(file.format.extra_bytes) - extra.bytes;
    while undescribed > 0 {
        let count = undescribed.min(u8::MAX.into());
        let name = format!("undescribed_{}", descriptions.len() / DESCRIPTION_BYTES + 1);
        descriptions.extend(description(&name, UNDESCRIBED, count as u8));
        undescribed -= count;
    }
    let field = free_name(FIELD, |name| extra.fields.iter().any(|field| field.name.eq_ignore_ascii_case(name)));
    descriptions.extend(label_description(&field));
    (field, descriptions)
}

fn label_description(name: &str) -> [u8; DESCRIPTION_BYTES] {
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

fn record((user, number): RecordKind, data: Vec<u8>) -> Result<raw::Vlr> {
    let Ok(length) = u16::try_from(data.len()) else { fail!("its extra fields leave no room for a label: write PLY") };
    let record_length_after_header = RecordLength::Vlr(length);
    Ok(raw::Vlr { user_id: padded(user), record_id: number, record_length_after_header, data, ..Default::default() })
}

fn padded<const BYTES: usize>(text: &str) -> [u8; BYTES] {
    std::array::from_fn(|at| text.as_bytes().get(at).copied().unwrap_or(0))
}
