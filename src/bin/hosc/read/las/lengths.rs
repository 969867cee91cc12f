//! Every length that the `laz` crate allocates on trust, held against the file's size.

use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use las::point::Format;
use las::raw;
use laz::LazVlr;

use super::kinds::{LAZ_RECORD, is_kind};
use crate::failure::{Result, fail};
use crate::read::check_promise;

/// The layers into which LAZ splits the fields that all of the formats 6 to 10 share.
const BASE_LAYERS: u64 = 9;
/// How the LAZ record starts when there are no chunks, and when they are split into layers.
const UNCHUNKED: [u8; 2] = [1, 0];
const LAYERED: [u8; 2] = [3, 0];
/// Where that record keeps the number of points in a chunk.
const CHUNK_SIZE: Range<usize> = 12..16;

/// How the points are compressed, and whether that is in chunks.
pub fn compression(records: &[raw::Vlr], format: &Format) -> Result<(LazVlr, bool)> {
    let Some(record) = records.iter().find(|record| is_kind(&record.user_id, record.record_id, LAZ_RECORD)) else {
        fail!("the points are compressed and there is no LAZ record: the file is damaged");
    };
    let mut data = record.data.clone();
    let is_chunked = !data.starts_with(&UNCHUNKED);
    if let Some(chunk_size) = data.get_mut(CHUNK_SIZE).filter(|_| !is_chunked) {
        // It has no meaning here, but the crate takes the usual 0 for chunks of varying size.
        chunk_size.fill(1);
    }
    let laz = LazVlr::from_buffer(&data)?;
    if !has_items_of(&laz, format) || data.starts_with(&LAYERED) != format.is_extended {
        fail!("the LAZ record does not match the point format: the file is damaged");
    }
    Ok((laz, is_chunked))
}

/// `data` runs from the first point to the end of the file.
pub fn check_chunks(
    source: &mut (impl Read + Seek),
    laz: &LazVlr,
    format: &Format,
    count: u64,
    data: Range<u64>,
) -> Result<()> {
    check_chunk_table(source, data.start, format.len().into(), data.end)?;
    if format.is_extended { check_layers(source, laz, format, count, data) } else { Ok(()) }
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
fn has_items_of(laz: &LazVlr, format: &Format) -> bool {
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
    listed.eq(expected)
}

/// A chunk is its first point, its number of points, its layers' lengths, and the layers.
fn check_layers(
    source: &mut (impl Read + Seek),
    laz: &LazVlr,
    format: &Format,
    count: u64,
    Range { start, end: size }: Range<u64>,
) -> Result<()> {
    let options = [format.has_color, format.has_nir, format.has_waveform].map(u64::from);
    let layers = BASE_LAYERS + options.iter().sum::<u64>() + u64::from(format.extra_bytes);
    let record = u64::from(format.len());
    let (mut chunk, mut points_left) = (start + 8, count);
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

pub fn integer_at<const BYTES: usize>(source: &mut (impl Read + Seek), at: u64) -> Result<u64> {
    source.seek(SeekFrom::Start(at))?;
    integer::<BYTES>(source)
}

fn integer<const BYTES: usize>(source: &mut impl Read) -> Result<u64> {
    let mut bytes = [0; 8];
    source.read_exact(&mut bytes[..BYTES])?;
    Ok(u64::from_le_bytes(bytes))
}
