//! The parts of a LAS or LAZ file as they are stored, so that they can also be copied.

use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use las::point::Format;
use las::raw;
use laz::{LasZipDecompressor, LazVlr};

use super::kinds::{EXTRA_BYTES_RECORD, RecordKind, is_kind};
use super::lengths::{self, integer_at};
use crate::failure::{Failure, Result, fail};
use crate::read::collector::check_size;
use crate::read::{BUFFER_BYTES, Stored, check_promise};

const EXTENDED_HEADER_BYTES: u64 = 60;
/// The bit of the global encoding which says that waveforms follow the points.
pub const INTERNAL_WAVEFORMS: u16 = 2;

/// A record after the points, which may be too large to hold.
pub struct ExtendedRecord {
    pub user: [u8; 16],
    pub number: u16,
    /// Where it is in the file, with its header.
    pub bytes: Range<u64>,
}

pub struct LasFile {
    pub header: raw::Header,
    pub format: Format,
    pub count: u64,
    pub records: Vec<raw::Vlr>,
    /// What lies between the records and the points.
    pub gap: Range<u64>,
    pub extended_records: Vec<ExtendedRecord>,
    /// The descriptions of a point's extra bytes.
    pub descriptions: Vec<u8>,
    compression: Option<LazVlr>,
}

impl From<las::Error> for Failure {
    fn from(error: las::Error) -> Self {
        Self::Run(format!("the LAS data is cut short or damaged: {error}"))
    }
}

impl From<laz::LasZipError> for Failure {
    fn from(error: laz::LasZipError) -> Self {
        Self::Run(format!("LAZ fails with '{error}': the file is damaged, or of a kind that `laszip` must unpack"))
    }
}

impl LasFile {
    pub fn open(source: &mut Stored) -> Result<Self> {
        let size = source.seek(SeekFrom::End(0))?;
        source.rewind()?;
        let header = super::header::read(&mut *source)?;
        let count = match (header.number_of_point_records, header.large_file) {
            (0, Some(large)) => large.number_of_point_records,
            (count, _) => count.into(),
        };
        check_size(count, 3)?;
        let format = point_format(&header)?;
        let start = u64::from(header.offset_to_point_data);
        check_promise("records before the points", start.into(), Some(size))?;
        let mut room = source.take(start.saturating_sub(header.header_size.into()));
        let records = (0..header.number_of_variable_length_records).map(|_| raw::Vlr::read_from(&mut room, false));
        let records = records.collect::<Result<Vec<_>, _>>()?;
        let gap = source.stream_position()?..start;
        if gap.start > gap.end {
            fail!("the points start inside the header: the file is damaged");
        }
        let extended_records = extended_records(source, &header, size)?;
        let descriptions = contents(source, &records, &extended_records, EXTRA_BYTES_RECORD)?;

        let compression = format.is_compressed.then(|| lengths::compression(&records, &format)).transpose()?;
        match &compression {
            Some((laz, true)) => lengths::check_chunks(source, laz, &format, count, start..size)?,
            Some((_, false)) => {}
            None => {
                let end = start + count * u64::from(format.len());
                check_promise(&format!("{count} points"), end.into(), Some(size))?;
            }
        }
        let compression = compression.map(|(laz, _)| laz);
        Ok(Self { header, format, count, records, gap, extended_records, descriptions, compression })
    }

    /// The data of all records of a kind.
    pub fn contents(&self, source: &mut Stored, kind: RecordKind) -> Result<Vec<u8>> {
        contents(source, &self.records, &self.extended_records, kind)
    }

    pub fn drop_records(&mut self, kinds: &[RecordKind]) {
        let is_kept = |user: &[u8], number| !kinds.iter().any(|&kind| is_kind(user, number, kind));
        self.records.retain(|record| is_kept(&record.user_id, record.record_id));
        self.extended_records.retain(|record| is_kept(&record.user, record.number));
    }

    /// Hands over the points' bytes, unpacked, many whole points at a time.
    pub fn read_points(&self, source: &mut Stored, visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        source.seek(SeekFrom::Start(self.gap.end))?;
        let Some(laz) = &self.compression else { return self.in_batches(|bytes| source.read_exact(bytes), visit) };
        let mut decompressor = LasZipDecompressor::new(source, laz.clone())?;
        self.in_batches(|bytes| decompressor.decompress_many(bytes), visit)
    }

    fn in_batches(
        &self,
        mut fill: impl FnMut(&mut [u8]) -> io::Result<()>,
        mut visit: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let length = usize::from(self.format.len());
        let (mut left, mut batch) = (self.count as usize, Vec::new());
        while left > 0 {
            let points = left.min(BUFFER_BYTES.div_ceil(length));
            batch.resize(points * length, 0);
            if let Err(error) = fill(&mut batch) {
                fail!("the {} points that the header promises are cut short or damaged: {error}", self.count);
            }
            visit(&batch)?;
            left -= points;
        }
        Ok(())
    }
}

fn point_format(header: &raw::Header) -> Result<Format> {
    // The two highest bits mark compression.
    Format::new(header.point_data_record_format & 0x3F)?;
    let format = Format::new(header.point_data_record_format)?;
    match header.point_data_record_length.checked_sub(format.len()) {
        Some(extra_bytes) => Ok(Format { extra_bytes, ..format }),
        None => fail!("the points are too short for their format: the file is damaged"),
    }
}

fn extended_records(source: &mut Stored, header: &raw::Header, size: u64) -> Result<Vec<ExtendedRecord>> {
    let has_waveforms = header.global_encoding & INTERNAL_WAVEFORMS != 0;
    let waveforms = header.start_of_waveform_data_packet_record.filter(|&at| has_waveforms && at < size);
    // LAS 1.3 has one such record at most, and does not count it.
    let (mut at, count) = match (header.evlr, waveforms) {
        (Some(records), _) => (records.start_of_first_evlr, records.number_of_evlrs),
        (None, Some(at)) => (at, 1),
        (None, None) => (0, 0),
    };
    let mut records = Vec::new();
    for _ in 0..count {
        let data = u128::from(at) + u128::from(EXTENDED_HEADER_BYTES);
        check_promise("an extended record", data, Some(size))?;
        let end = data + u128::from(integer_at::<8>(source, at + 20)?);
        check_promise("an extended record", end, Some(size))?;
        let (number, mut user) = (integer_at::<2>(source, at + 18)? as u16, [0; 16]);
        source.seek(SeekFrom::Start(at + 2))?;
        source.read_exact(&mut user)?;
        records.push(ExtendedRecord { user, number, bytes: at..end as u64 });
        at = end as u64;
    }
    Ok(records)
}

fn contents(
    source: &mut Stored,
    records: &[raw::Vlr],
    extended: &[ExtendedRecord],
    kind: RecordKind,
) -> Result<Vec<u8>> {
    let of_kind = records.iter().filter(|record| is_kind(&record.user_id, record.record_id, kind));
    let mut contents: Vec<u8> = of_kind.flat_map(|record| &record.data).copied().collect();
    for record in extended.iter().filter(|record| is_kind(&record.user, record.number, kind)) {
        let start = source.seek(SeekFrom::Start(record.bytes.start + EXTENDED_HEADER_BYTES))?;
        source.take(record.bytes.end - start).read_to_end(&mut contents)?;
    }
    Ok(contents)
}
