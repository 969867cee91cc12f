//! LAS point clouds, and their compressed form, LAZ.

mod lengths;

use std::io::{Read, Seek};
use std::panic::{self, AssertUnwindSafe};

use las::{Point, PointDataBuilder, Reader};

use super::columns::Column;
use super::table::{Collector, NumericRow};
use super::{BUFFER_BYTES, Request, Table};
use crate::failure::{Failure, Result, fail};

/// A column's name, and its value where the point's format has it.
type Field = (&'static str, fn(&Point) -> Option<f64>);

const FIELDS: [Field; 14] = [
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
];
/// The class that the crate reports as a flag.
const OVERLAP: u8 = 12;

impl From<las::Error> for Failure {
    fn from(error: las::Error) -> Self {
        Self::Run(format!("the LAS data is cut short or damaged: {error}"))
    }
}

pub fn read(source: impl Read + Seek + Send + Sync + 'static, request: Request) -> Result<Table> {
    // The decompressor panics on some damaged streams. No other thread runs yet.
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| read_points(source, request)));
    panic::set_hook(hook);
    outcome.unwrap_or_else(|_| fail!("the LAS data is damaged"))
}

fn read_points(mut source: impl Read + Seek + Send + Sync + 'static, request: Request) -> Result<Table> {
    lengths::check(&mut source)?;
    source.rewind()?;
    let mut reader = Reader::new(source)?;
    let (count, format) = (reader.header().number_of_points(), *reader.header().point_format());
    let example = Point {
        gps_time: format.has_gps_time.then_some(0.0),
        color: format.has_color.then(Default::default),
        ..Point::default()
    };
    let fields: Vec<_> = FIELDS.iter().filter(|(_, get)| get(&example).is_some()).collect();
    let columns: Vec<_> = fields.iter().map(|(name, _)| Column::of_cloud(name)).collect();
    let mut collector = Collector::new(&columns, request)?;

    let mut batch = PointDataBuilder::new().for_header(reader.header()).build();
    let batch_points = BUFFER_BYTES.div_ceil(format.len().into()) as u64;
    while reader.fill_points(batch_points, &mut batch)? > 0 {
        for (point, class) in batch.points().zip(batch.classification()) {
            let point = Point { is_overlap: class == OVERLAP, ..point? };
            let cell = |column: usize| fields[column].1(&point).unwrap_or(f64::NAN);
            collector.push(&mut NumericRow::new("point", collector.rows(), cell))?;
        }
    }
    if collector.rows() as u64 != count {
        fail!("the header promises {count} points and the file has {}", collector.rows());
    }
    collector.finish()
}
