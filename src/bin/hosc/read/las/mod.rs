//! LAS point clouds, and their compressed form, LAZ.

pub mod extra;
pub mod file;
pub mod header;
pub mod kinds;
mod lengths;
mod projection;

use las::{Point, PointDataBuilder, Transform, Vector};

use super::collector::{Collector, NumericRow, Unmeasured};
use super::columns::Column;
use super::{Request, Stored, Table, without_panics};
use crate::failure::Result;
use extra::ExtraFields;
use file::LasFile;

/// A column's name, and its value where the point's format has it.
type LasField = (&'static str, fn(&Point) -> Option<f64>);

const FIELDS: [LasField; 15] = [
    ("x", |p| Some(p.x)),
    ("y", |p| Some(p.y)),
    ("z", |p| Some(p.z)),
    ("intensity", |p| Some(p.intensity.into())),
    ("return_number", |p| Some(p.return_number.into())),
    ("number_of_returns", |p| Some(p.number_of_returns.into())),
    ("classification", |p| Some(if p.is_overlap { OVERLAP } else { p.classification.into() }.into())),
    ("scan_angle", |p| Some(p.scan_angle.into())),
    ("user_data", |p| Some(p.user_data.into())),
    ("point_source_id", |p| Some(p.point_source_id.into())),
    ("gps_time", |p| p.gps_time),
    ("red", |p| p.color.map(|color| color.red.into())),
    ("green", |p| p.color.map(|color| color.green.into())),
    ("blue", |p| p.color.map(|color| color.blue.into())),
    ("nir", |p| p.nir.map(f64::from)),
];
/// The class that the crate reports as a flag.
const OVERLAP: u8 = 12;

pub fn read(source: &mut Stored, request: Request) -> Result<Table> {
    without_panics("LAS", || read_points(source, request))
}

fn read_points(source: &mut Stored, request: Request) -> Result<Table> {
    let file = LasFile::open(source)?;
    let (header, format) = (&file.header, file.format);
    let example = Point {
        gps_time: format.has_gps_time.then_some(0.0),
        color: format.has_color.then(Default::default),
        nir: format.has_nir.then_some(0),
        ..Point::default()
    };
    let fields: Vec<_> = FIELDS.iter().filter(|(_, get)| get(&example).is_some()).collect();
    let extra = ExtraFields::new(&file.descriptions, format.extra_bytes.into()).fields;
    let names = fields.iter().map(|(name, _)| *name).chain(extra.iter().map(|field| field.name.as_str()));
    let mut columns = Column::of_cloud(&names.collect::<Vec<_>>());
    // An extra field is often a difference of heights, with their rounding error.
    let height = header.z_offset.abs() + header.max_z.abs();
    let offsets = (0..).zip([header.x_offset, header.y_offset, header.z_offset]);
    for (at, offset) in offsets.chain((fields.len()..).zip(extra.iter().map(|field| field.offset.abs() + height))) {
        columns[at].offset = offset;
    }
    let mut collector = Collector::new(&columns, request)?;

    let transforms = Vector {
        x: Transform { scale: header.x_scale_factor, offset: header.x_offset },
        y: Transform { scale: header.y_scale_factor, offset: header.y_offset },
        z: Transform { scale: header.z_scale_factor, offset: header.z_offset },
    };
    let mut batch = PointDataBuilder::new().with_format(format).with_transforms(transforms).build();
    file.read_points(source, |bytes| {
        batch.resize_for(bytes.len() / usize::from(format.len())).copy_from_slice(bytes);
        for (point, class) in batch.points().zip(batch.classification()) {
            let point = Point { is_overlap: class == OVERLAP, ..point? };
            let cell = |column: usize| match fields.get(column) {
                Some((_, get)) => get(&point).unwrap_or(f64::NAN),
                None => extra[column - fields.len()].value(&point.extra_bytes),
            };
            let row = &mut NumericRow::new("point", collector.rows(), cell);
            collector.push_unless(point.is_withheld.then_some(Unmeasured::Withheld), row)?;
        }
        Ok(())
    })?;
    Ok(Table { coordinate_system: projection::coordinate_system(&file, source)?, ..collector.finish()? })
}
