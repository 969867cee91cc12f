//! A LAS file divided into several, each with the records of the whole.

use las::raw;

use super::copy::Template;
use crate::console;
use crate::failure::Result;
use crate::read::Stored;
use crate::read::las::file::INTERNAL_WAVEFORMS;
use crate::read::las::header::LAS_1_5;
use crate::read::las::kinds::RecordKind;
use crate::write::cloud::label::Labels;
use crate::write::cloud::parts::{CloudPart, Parts};
use crate::write::destination::FileSink;

/// LAStools' index of the points, which is wrong for any part of them.
const INDEX: RecordKind = ("LAStools", 30);
/// The waveforms of all points, which are larger than the points themselves.
const WAVEFORMS: RecordKind = ("LASF_Spec", 65535);
/// The byte of a point whose lowest bits are its return's number: three, or four from format 6 on.
const RETURN_BYTE: usize = 14;
/// Where a point's time starts in the formats from 6 on, which are those of LAS 1.5, and in the older ones.
const TIME_BYTE: usize = 22;
const OLD_TIME_BYTE: usize = 20;

impl Template {
    /// Deals the labelled points out, and drops the records that serve only the whole file.
    pub fn divide(&mut self, input: &mut Stored, labels: Labels, parts: &Parts) -> Result<Vec<CloudPart>> {
        self.file.drop_records(&[INDEX, WAVEFORMS]);
        if self.header.global_encoding & INTERNAL_WAVEFORMS != 0 {
            console::warning("the clouds of --split have no waveforms: --cloud keeps them");
            self.header.global_encoding &= !INTERNAL_WAVEFORMS;
            self.header.start_of_waveform_data_packet_record = None;
        }
        let mut divided = vec![CloudPart::default(); parts.names.len()];
        self.file.read_points(input, |points| {
            for (point, label) in points.chunks(self.file.format.len().into()).zip(&mut *labels) {
                let Some(part) = parts.of(label).map(|at| &mut divided[at]) else { continue };
                part.bytes.extend_from_slice(point);
                part.bytes.extend(label.to_le_bytes());
                part.count += 1;
            }
            Ok(())
        })?;
        Ok(divided)
    }

    pub fn write_part(
        &self,
        part: &CloudPart,
        input: &mut Stored,
        is_compressed: bool,
        out: &mut FileSink,
    ) -> Result<()> {
        self.write(self.header_of(part), input, is_compressed, out, |_, put| Ok(put(&part.bytes)?))
    }

    /// The header with the part's own counts, bounds and times.
    fn header_of(&self, part: &CloudPart) -> raw::Header {
        let mut header = self.header.clone();
        let points = part.bytes.chunks(header.point_data_record_length.into());
        let bounds = |axis: usize, scale: f64, offset: f64| {
            let values = points.clone().map(|point| f64::from(i32::from_le_bytes(point.as_chunks().0[axis])));
            let values = values.map(|steps| steps * scale + offset);
            (values.clone().fold(f64::MAX, f64::min), values.fold(f64::MIN, f64::max))
        };
        (header.min_x, header.max_x) = bounds(0, header.x_scale_factor, header.x_offset);
        (header.min_y, header.max_y) = bounds(1, header.y_scale_factor, header.y_offset);
        (header.min_z, header.max_z) = bounds(2, header.z_scale_factor, header.z_offset);

        let is_extended = self.file.format.is_extended;
        if header.version == LAS_1_5 && self.file.format.has_gps_time {
            let start = if is_extended { TIME_BYTE } else { OLD_TIME_BYTE };
            let times = points.clone().map(|point| f64::from_le_bytes(point[start..].as_chunks().0[0]));
            // They are the first of the fields that this version adds.
            let ends = [times.clone().fold(f64::MIN, f64::max), times.fold(f64::MAX, f64::min)].map(f64::to_le_bytes);
            header.padding[..size_of_val(&ends)].copy_from_slice(ends.as_flattened());
        }
        let mut counts = raw::header::LargeFile { number_of_point_records: part.count, ..Default::default() };
        let numbers = points.map(|point| point[RETURN_BYTE] & if is_extended { 0b1111 } else { 0b111 });
        for number in numbers.filter(|&number| number > 0) {
            counts.number_of_points_by_return[usize::from(number) - 1] += 1;
        }
        // The counts of 32 bits must be 0 in the formats that older readers cannot open.
        let legacy = |count: u64| if is_extended && header.large_file.is_some() { 0 } else { count as u32 };
        header.number_of_point_records = legacy(part.count);
        header.number_of_points_by_return = std::array::from_fn(|at| legacy(counts.number_of_points_by_return[at]));
        header.large_file = header.large_file.and(Some(counts));
        header
    }
}
