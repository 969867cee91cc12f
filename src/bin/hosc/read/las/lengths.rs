//! Every length that the `las` and `laz` crates allocate on trust, held against the file's size.

use std::io::{Read, Seek, SeekFrom};

use las::point::Format;
use las::{Header, raw};

use crate::failure::{Result, fail};
use crate::read::check_promise;
use crate::read::table::check_size;

/// Where an extended record's header keeps the length of its data.
const RECORD_LENGTH_OFFSET: u64 = 20;
/// The layers into which LAZ splits the fields that all of the formats 6 to 10 share.
const BASE_LAYERS: u64 = 9;
/// How the LAZ record starts when there are no chunks, and when they are split into layers.
const UNCHUNKED: [u8; 2] = [1, 0];
const LAYERED: [u8; 2] = [3, 0];

pub fn check(source: &mut (impl Read + Seek)) -> Result<()> {
    let size = source.seek(SeekFrom::End(0))?;
    source.rewind()?;
    let raw = raw::Header::read_from(&mut *source)?;
    let count = match (raw.number_of_point_records, raw.large_file) {
        (0, Some(large)) => large.number_of_point_records,
        (count, _) => count.into(),
    };
    check_size(count, 3)?;
    if let Some(records) = raw.evlr {
        let at = records.start_of_first_evlr.saturating_add(RECORD_LENGTH_OFFSET);
        let length = integer_at::<8>(source, at.min(size))?;
        check_promise("an extended record", length.into(), Some(size))?;
    }
    let start = u64::from(raw.offset_to_point_data);
    let record = u64::from(raw.point_data_record_length);
    if !Format::new(raw.point_data_record_format)?.is_compressed {
        return check_promise(&format!("{count} points"), (start + count * record).into(), Some(size));
    }

    source.rewind()?;
    let header = Header::new(&mut *source)?;
    check_items(&header)?;
    if !is_compressed_as(&header, UNCHUNKED) {
        check_chunk_table(source, start, record, size)?;
    }
    if header.point_format().is_extended {
        check_layers(source, &header, start, size)?;
    }
    Ok(())
}

fn is_compressed_as(header: &Header, scheme: [u8; 2]) -> bool {
    let record = header.vlrs().iter().find(|record| las::laz::is_laszip_vlr(record));
    record.is_some_and(|record| record.data.starts_with(&scheme))
}

/// After a failed seek to the table, the decompressor would go on from the wrong place.
fn check_chunk_table(source: &mut (impl Read + Seek), start: u64, record: u64, size: u64) -> Result<()> {
    // A writer that could not seek leaves the table's offset at the end of the file.
    let offsets = [integer_at::<8>(source, start)?, integer_at::<8>(source, size - 8)?];
    let Some(table) = offsets.into_iter().find(|offset| (start + 1..=i64::MAX as u64).contains(offset)) else {
        fail!("the LAZ data has no table of chunks: it is cut short or damaged");
    };
    check_promise("a table of chunks", (table + 8).into(), Some(size))?;
    let chunks = integer_at::<4>(source, table + 4)?;
    let least_bytes = chunks.saturating_sub(1) * record;
    check_promise(&format!("{chunks} chunks"), least_bytes.into(), Some(size))
}

/// The decompressor goes by its own list of a point's parts, which must be those of the format.
fn check_items(header: &Header) -> Result<()> {
    let (format, laz) = (header.point_format(), header.laz_vlr()?);
    let extra = format.extra_bytes;
    // Whether the format has a part, its type in the LAZ specification, and its size.
    let parts = if format.is_extended {
        let colour = if format.has_nir { (true, 12, 8) } else { (format.has_color, 11, 6) };
        vec![(true, 10, 30), colour, (format.has_waveform, 13, 29), (extra > 0, 14, extra)]
    } else {
        let (time, colour) = ((format.has_gps_time, 7, 8), (format.has_color, 8, 6));
        vec![(true, 6, 20), time, colour, (format.has_waveform, 9, 29), (extra > 0, 0, extra)]
    };
    let expected = parts.into_iter().filter(|part| part.0).map(|(_, kind, size)| (kind, size));
    let listed = laz.items().iter().map(|item| (u16::from(item.item_type()), item.size()));
    if !listed.eq(expected) || is_compressed_as(header, LAYERED) != format.is_extended {
        fail!("the LAZ record does not match the point format: the file is damaged");
    }
    Ok(())
}

/// A chunk is its first point, its number of points, its layers' lengths, and the layers.
fn check_layers(source: &mut (impl Read + Seek), header: &Header, start: u64, size: u64) -> Result<()> {
    let (format, laz) = (header.point_format(), header.laz_vlr()?);
    let options = [format.has_color, format.has_nir, format.has_waveform].map(u64::from);
    let layers = BASE_LAYERS + options.iter().sum::<u64>() + u64::from(format.extra_bytes);
    let record = u64::from(format.len());
    let (mut chunk, mut points_left) = (start + 8, header.number_of_points());
    while points_left > 0 {
        let points = integer_at::<4>(source, chunk + record)?;
        if !laz.uses_variable_size_chunks() && points != points_left.min(laz.chunk_size().into()) {
            fail!("a chunk has {points} points, which the header does not: the file is damaged");
        }
        points_left = points_left.saturating_sub(points);
        chunk += record + 4 + 4 * layers;
        for _ in 0..layers {
            chunk += integer::<4>(source)?;
        }
        check_promise("a chunk of points", chunk.into(), Some(size))?;
    }
    Ok(())
}

fn integer_at<const BYTES: usize>(source: &mut (impl Read + Seek), at: u64) -> Result<u64> {
    source.seek(SeekFrom::Start(at))?;
    integer::<BYTES>(source)
}

fn integer<const BYTES: usize>(source: &mut impl Read) -> Result<u64> {
    let mut bytes = [0; 8];
    source.read_exact(&mut bytes[..BYTES])?;
    Ok(u64::from_le_bytes(bytes))
}
