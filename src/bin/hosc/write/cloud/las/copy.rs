//! A LAS file again, with one more field for each point.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use las::raw;
use las::raw::header::Evlr;

use super::fields::{LABEL_BYTES, descriptions};
use super::layout::{Put, record, write_points};
use crate::failure::{Result, fail};
use crate::read::Stored;
use crate::read::las::file::LasFile;
use crate::read::las::header;
use crate::read::las::kinds::{EXTRA_BYTES_RECORD, LAZ_RECORD, RecordKind};
use crate::write::cloud::label::{Labels, check_unchanged};
use crate::write::destination::FileSink;

/// Records that describe the input's own layout: they are written anew, or would point to the
/// wrong bytes, as the index of a cloud-optimised file would.
const REPLACED: [RecordKind; 4] = [LAZ_RECORD, EXTRA_BYTES_RECORD, ("copc", 1), ("copc", 1000)];

/// All of a copy but its points.
pub struct Template {
    pub file: LasFile,
    /// The name of the labels' field.
    pub field: String,
    /// The input's header, with room for the label.
    pub header: raw::Header,
    gap: Vec<u8>,
}

impl Template {
    pub fn of(input: &mut Stored, labels: Labels) -> Result<Self> {
        let mut file = LasFile::open(input)?;
        check_unchanged(file.count, labels)?;
        let (field, descriptions) = descriptions(&file);
        file.drop_records(&REPLACED);
        file.records.push(record(EXTRA_BYTES_RECORD, descriptions)?);
        let mut gap = Vec::new();
        copy_range(input, &file.gap, &mut gap)?;
        let Some(length) = file.header.point_data_record_length.checked_add(LABEL_BYTES) else {
            fail!("its points have no room for a label: write PLY");
        };
        let header = raw::Header { point_data_record_length: length, ..file.header.clone() };
        Ok(Self { file, field, header, gap })
    }

    /// Writes the whole input.
    pub fn copy(&self, input: &mut Stored, labels: Labels, is_compressed: bool, out: &mut FileSink) -> Result<()> {
        self.write(self.header.clone(), input, is_compressed, out, |input, put| {
            let mut labelled = Vec::new();
            self.file.read_points(input, |points| {
                labelled.clear();
                for (point, label) in points.chunks(self.file.format.len().into()).zip(&mut *labels) {
                    labelled.extend_from_slice(point);
                    labelled.extend(label.to_le_bytes());
                }
                Ok(put(&labelled)?)
            })
        })
    }

    /// Writes the input's records around the points that `fill` puts.
    pub fn write(
        &self,
        mut header: raw::Header,
        input: &mut Stored,
        is_compressed: bool,
        out: &mut FileSink,
        fill: impl FnOnce(&mut Stored, Put) -> Result<()>,
    ) -> Result<()> {
        write_points(&mut header, &self.file.records, &self.gap, is_compressed, out, |put| fill(input, put))?;
        let mut extended = Evlr { start_of_first_evlr: out.stream_position()?, number_of_evlrs: 0 };
        for record in &self.file.extended_records {
            if self.file.header.start_of_waveform_data_packet_record == Some(record.bytes.start) {
                header.start_of_waveform_data_packet_record = Some(out.stream_position()?);
            }
            copy_range(input, &record.bytes, out)?;
            extended.number_of_evlrs += 1;
        }
        header.evlr = (extended.number_of_evlrs > 0).then_some(extended);
        out.rewind()?;
        Ok(header::write(&header, out)?)
    }

    /// What a user must know to see the labels in a version that has no extra fields of its own.
    pub fn advice(&self) -> Option<String> {
        let version = self.header.version;
        (version < header::LAS_1_4).then(|| {
            format!("the copy is LAS {version}, so PDAL shows its labels only with --readers.las.use_eb_vlr=true")
        })
    }
}

fn copy_range(input: &mut Stored, bytes: &Range<u64>, out: &mut impl Write) -> io::Result<()> {
    input.seek(SeekFrom::Start(bytes.start))?;
    io::copy(&mut input.take(bytes.end - bytes.start), out).map(drop)
}
