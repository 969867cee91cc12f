//! A new LAS file, of positions and labels alone.

use chrono::{Datelike, Utc};
use las::raw;
use las::raw::header::LargeFile;

use super::fields::{FIELD, LABEL_BYTES, label_description};
use super::grid::Grid;
use super::layout::{padded, record, write_points};
use crate::failure::Result;
use crate::read::las::header::LAS_1_4;
use crate::read::las::kinds::{EXTRA_BYTES_RECORD, WKT_GOVERNS, WKT_RECORD};
use crate::space::{CoordinateSystem, SystemName};
use crate::write::destination::FileSink;

/// A new file has the plainest point of LAS 1.4, which must name its coordinate system as WKT.
const NEW_FORMAT: u8 = 6;
const NEW_POINT_BYTES: u16 = 30;
/// The byte of a point that says "return 1 of 1".
const ONLY_RETURN: (usize, u8) = (14, 0x11);

/// The coordinate system as a new file can hold it: WKT that fits in a record with its closing zero.
pub fn wkt(system: &CoordinateSystem) -> Option<&str> {
    match &system.name {
        SystemName::Wkt(text) if text.len() < u16::MAX.into() => Some(text),
        _ => None,
    }
}

/// Returns the name of the labels' field.
pub fn create(
    points: impl Iterator<Item = ([f64; 3], i32)> + Clone,
    wkt: Option<&str>,
    is_compressed: bool,
    out: &mut FileSink,
) -> Result<String> {
    let [x, y, z] = [0, 1, 2].map(|axis| Grid::of(points.clone().map(|(position, _)| position[axis])));
    let mut large_file = LargeFile { number_of_point_records: points.clone().count() as u64, ..Default::default() };
    large_file.number_of_points_by_return[0] = large_file.number_of_point_records;
    let (version, today) = (LAS_1_4, Utc::now());
    let mut header = raw::Header {
        global_encoding: WKT_GOVERNS,
        version,
        system_identifier: padded("OTHER"),
        generating_software: padded(concat!("hosc ", env!("CARGO_PKG_VERSION"))),
        file_creation_day_of_year: today.ordinal() as u16,
        file_creation_year: today.year() as u16,
        header_size: version.header_size(),
        point_data_record_format: NEW_FORMAT,
        point_data_record_length: NEW_POINT_BYTES + LABEL_BYTES,
        large_file: Some(large_file),
        ..Default::default()
    };
    (header.x_scale_factor, header.x_offset, [header.min_x, header.max_x]) = (x.step, x.origin, x.ends());
    (header.y_scale_factor, header.y_offset, [header.min_y, header.max_y]) = (y.step, y.origin, y.ends());
    (header.z_scale_factor, header.z_offset, [header.min_z, header.max_z]) = (z.step, z.origin, z.ends());

    let mut records = vec![record(EXTRA_BYTES_RECORD, label_description(FIELD).into())?];
    records.extend(wkt.map(|wkt| record(WKT_RECORD, format!("{wkt}\0").into())).transpose()?);
    write_points(&mut header, &records, &[], is_compressed, out, |put| {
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
