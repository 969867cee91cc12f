//! The scans of an E57 file, each moved by its pose.

use std::io::{Seek, SeekFrom};

use e57::RecordName::{self, *};
use e57::{E57Reader, Header, PointCloud, RecordDataType};

use super::collector::{Collector, NumericRow, Unmeasured, check_size};
use super::columns::Column;
use super::{Request, Stored, Table, check_promise, without_panics};
use crate::console::excerpt;
use crate::failure::{Failure, Result, fail};

/// Three coordinates, and a field that is not 0 where they are invalid.
const CARTESIAN: [RecordName; 4] = [CartesianX, CartesianY, CartesianZ, CartesianInvalidState];
const SPHERICAL: [RecordName; 4] = [SphericalRange, SphericalAzimuth, SphericalElevation, SphericalInvalidState];

impl From<e57::Error> for Failure {
    fn from(error: e57::Error) -> Self {
        Self::Run(format!(
            "the E57 data is cut short or damaged: {}",
            error.to_string().chars().take(200).collect::<String>()
        ))
    }
}

pub fn read(source: Stored, request: Request) -> Result<Table> {
    without_panics("E57", || read_scans(source, request))
}

fn read_scans(mut source: Stored, request: Request) -> Result<Table> {
    let description = Header::read(&mut source)?.xml_length;
    let size = source.seek(SeekFrom::End(0))?;
    check_promise("a description of the scans", description.into(), Some(size))?;
    source.rewind()?;
    let mut reader = E57Reader::new(source)?;
    let scans = reader.pointclouds();
    let count = scans.iter().fold(0, |count: u64, scan| count.saturating_add(scan.records));
    check_size(count, 3)?;
    check_promise(&format!("{count} points"), (count / 8).into(), Some(size))?;

    let attributes = attributes(&scans)?;
    let names = attributes.iter().map(|(_, name)| name.as_str());
    let names: Vec<_> = ["x", "y", "z"].into_iter().chain(names).chain(["scan"]).collect();
    let mut collector = Collector::new(&Column::of_cloud(&names), request)?;
    let mut values = Vec::new();
    for (number, scan) in (1..).zip(&scans).filter(|(_, scan)| scan.records > 0) {
        let geometry = Geometry::of(scan, number)?;
        let fields: Vec<_> = attributes.iter().map(|(name, _)| field(scan, name)).collect();
        for point in reader.pointcloud_raw(scan)? {
            values.clear();
            for (value, record) in point?.iter().zip(&scan.prototype) {
                values.push(value.to_f64(&record.data_type)?);
            }
            let position = geometry.position(&values);
            let cell = |column: usize| match column.checked_sub(3).map(|at| fields.get(at)) {
                None => position.map_or(f64::NAN, |position| position[column]),
                Some(Some(field)) => field.map_or(f64::NAN, |at| values[at]),
                Some(None) => number as f64,
            };
            let row = &mut NumericRow::new("point", collector.rows(), cell);
            collector.push_unless(position.is_none().then_some(Unmeasured::Invalid), row)?;
        }
    }
    collector.finish()
}

/// The fields beside the position that any scan has, with their columns' names.
fn attributes(scans: &[PointCloud]) -> Result<Vec<(RecordName, String)>> {
    const MAX_FIELDS: usize = 1000;
    let mut attributes: Vec<(RecordName, String)> = Vec::new();
    for record in scans.iter().flat_map(|scan| &scan.prototype) {
        let name = match &record.name {
            Intensity => "intensity",
            ColorRed => "red",
            ColorGreen => "green",
            ColorBlue => "blue",
            RowIndex => "row",
            ColumnIndex => "column",
            ReturnIndex => "return_index",
            ReturnCount => "return_count",
            TimeStamp => "time",
            Unknown { name, .. } => name,
            _ => continue,
        };
        if !attributes.iter().any(|(known, _)| *known == record.name) {
            attributes.push((record.name.clone(), name.into()));
        }
        if attributes.len() > MAX_FIELDS {
            fail!("field {} is past the limit of {MAX_FIELDS} fields: export fewer", excerpt(name));
        }
    }
    Ok(attributes)
}

fn field(scan: &PointCloud, name: &RecordName) -> Option<usize> {
    scan.prototype.iter().position(|record| record.name == *name)
}

/// How a scan's records become positions in the file's own frame.
struct Geometry {
    coordinates: [usize; 3],
    state: Option<usize>,
    is_spherical: bool,
    /// A unit quaternion, the real part first.
    rotation: [f64; 4],
    translation: [f64; 3],
}

impl Geometry {
    fn of(scan: &PointCloud, number: usize) -> Result<Self> {
        let is_spherical = !scan.has_cartesian();
        let names = if is_spherical { SPHERICAL } else { CARTESIAN };
        let [Some(first), Some(second), Some(third), state] = names.map(|name| field(scan, &name)) else {
            fail!("scan {number} has no coordinates: export it again with them");
        };
        // The crate would unpack records of no bits without end.
        let is_constant = |data_type: &RecordDataType| match *data_type {
            RecordDataType::Integer { min, max } | RecordDataType::ScaledInteger { min, max, .. } => min == max,
            _ => false,
        };
        if scan.prototype.iter().all(|record| is_constant(&record.data_type)) {
            fail!("every field of scan {number} is constant: export the file without that scan");
        }
        let e57::Transform { rotation: turn, translation: shift } = scan.transform.clone().unwrap_or_default();
        let (rotation, translation) = ([turn.w, turn.x, turn.y, turn.z], [shift.x, shift.y, shift.z]);
        let length = rotation.iter().fold(0.0, |length: f64, part| length.hypot(*part));
        if !length.is_finite() || !translation.iter().all(|part| part.is_finite()) {
            fail!("the pose of scan {number} is not finite: the file is damaged");
        }
        // A rotation of zeros, as from a writer that never set it, turns nothing.
        let rotation = rotation.map(|part| part / length.max(f64::MIN_POSITIVE));
        Ok(Self { coordinates: [first, second, third], state, is_spherical, rotation, translation })
    }

    fn position(&self, values: &[f64]) -> Option<[f64; 3]> {
        let mut point = self.coordinates.map(|at| values[at]);
        if self.state.is_some_and(|at| values[at] != 0.0) || point.iter().any(|value| value.is_nan()) {
            return None;
        }
        if self.is_spherical {
            let [range, azimuth, elevation] = point;
            let level = range * elevation.cos();
            point = [level * azimuth.cos(), level * azimuth.sin(), range * elevation.sin()];
        }
        let [real, axis @ ..] = self.rotation;
        let once = cross(axis, point);
        let twice = cross(axis, once);
        Some([0, 1, 2].map(|at| point[at] + 2.0 * (real * once[at] + twice[at]) + self.translation[at]))
    }
}

fn cross(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}
