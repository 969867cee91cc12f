//! The scans of an E57 file, each moved by its pose.
//!
//! The `e57` crate does not serve: it refuses valid files for their index or ignored packets, their
//! text or nested fields, and parts of their description that no point depends on.

mod description;
mod geometry;
mod pages;
mod records;

use super::collector::{Collector, NumericRow, Unmeasured, check_size};
use super::columns::Column;
use super::{Request, Stored, Table, check_promise};
use crate::console::excerpt;
use crate::failure::{Result, fail};
use crate::space::{AXES, CoordinateSystem};
use description::{E57Description, MAX_FIELDS, Packing, Scan};
use geometry::{CARTESIAN, E57Geometry, SPHERICAL};
use pages::Pages;
use records::E57Records;

/// A field beside the position.
#[derive(Clone, Copy)]
struct Attribute<'a> {
    field: &'a str,
    column: &'a str,
    /// The field that is not 0 where this one has no meaning.
    flag: Option<&'a str>,
}

const STANDARD: [Attribute; 9] = [
    Attribute { field: "intensity", column: "intensity", flag: Some("isIntensityInvalid") },
    Attribute { field: "colorRed", column: "red", flag: Some("isColorInvalid") },
    Attribute { field: "colorGreen", column: "green", flag: Some("isColorInvalid") },
    Attribute { field: "colorBlue", column: "blue", flag: Some("isColorInvalid") },
    Attribute { field: "rowIndex", column: "row", flag: None },
    Attribute { field: "columnIndex", column: "column", flag: None },
    Attribute { field: "returnIndex", column: "return_index", flag: None },
    Attribute { field: "returnCount", column: "return_count", flag: None },
    Attribute { field: "timeStamp", column: "time", flag: Some("isTimeStampInvalid") },
];

/// Where a scan's records have an attribute and its flag.
struct AttributePlace {
    field: Option<usize>,
    flag: Option<usize>,
}

impl AttributePlace {
    fn of(attribute: &Attribute, scan: &Scan) -> Self {
        Self { field: scan.field(attribute.field), flag: attribute.flag.and_then(|flag| scan.field(flag)) }
    }

    fn value(&self, record: &[f64]) -> f64 {
        let is_valid = self.flag.is_none_or(|at| record[at] == 0.0);
        self.field.filter(|_| is_valid).map_or(f64::NAN, |at| record[at])
    }
}

pub fn read(source: Stored, request: Request) -> Result<Table> {
    let mut pages = Pages::new(source)?;
    let E57Description { scans, coordinate_system } = E57Description::parse(&pages.description()?)?;
    let count = scans.iter().fold(0, |count: u64, scan| count.saturating_add(scan.count));
    check_size(count, 3)?;
    check_promise(&format!("{count} points"), (count / 8).into(), Some(pages.size))?;

    let attributes = attributes(&scans)?;
    let names = attributes.iter().map(|attribute| attribute.column);
    let names: Vec<_> = AXES.into_iter().chain(names).chain(["scan"]).collect();
    let mut columns = Column::of_cloud(&names);
    let fields = CARTESIAN[..AXES.len()].iter().copied().chain(attributes.iter().map(|attribute| attribute.field));
    for (at, (column, field)) in columns.iter_mut().zip(fields).enumerate() {
        let offset =
            |scan: &Scan| scan.offset_of(field).abs() + scan.translation.get(at).map_or(0.0, |shift| shift.abs());
        column.offset = scans.iter().map(offset).fold(0.0, f64::max);
    }
    let mut collector = Collector::new(&columns, request)?;
    for (number, scan) in (1..).zip(&scans).filter(|(_, scan)| scan.count > 0) {
        let geometry = E57Geometry::of(scan, number)?;
        let places: Vec<_> = attributes.iter().map(|attribute| AttributePlace::of(attribute, scan)).collect();
        let mut records = E57Records::new(&mut pages, scan)?;
        for _ in 0..scan.count {
            let record = records.read()?;
            let position = geometry.position(record);
            let cell = |column: usize| match column.checked_sub(AXES.len()).map(|at| places.get(at)) {
                None => position.map_or(f64::NAN, |position| position[column]),
                Some(Some(place)) => place.value(record),
                Some(None) => number as f64,
            };
            let row = &mut NumericRow::new("point", collector.rows(), cell);
            collector.push_unless(position.is_none().then_some(Unmeasured::Invalid), row)?;
        }
    }
    Ok(Table { coordinate_system: coordinate_system.map(CoordinateSystem::from_text), ..collector.finish()? })
}

/// The numbers beside the position that any scan has.
fn attributes(scans: &[Scan]) -> Result<Vec<Attribute<'_>>> {
    let mut attributes: Vec<Attribute> = Vec::new();
    for field in scans.iter().flat_map(|scan| &scan.fields).filter(|field| field.packing != Packing::Text) {
        let name = field.name.as_str();
        let is_position = CARTESIAN.contains(&name) || SPHERICAL.contains(&name);
        let is_flag = STANDARD.iter().any(|standard| standard.flag == Some(name));
        if is_position || is_flag || attributes.iter().any(|known| known.field == name) {
            continue;
        }
        if attributes.len() == MAX_FIELDS {
            fail!("field {} is past the limit of {MAX_FIELDS} fields: export fewer", excerpt(name));
        }
        let standard = STANDARD.into_iter().find(|standard| standard.field == name);
        attributes.push(standard.unwrap_or(Attribute { field: name, column: name, flag: None }));
    }
    Ok(attributes)
}
