//! A cloud of positions and labels alone, for an input that cannot be copied.

use super::{las, ply};
use crate::args::CloudFormat;
use crate::console::{self, counted, excerpt};
use crate::failure::{Result, fail};
use crate::read::Table;
use crate::write::destination::FileSink;

/// A position and its label.
pub type Point = ([f64; 3], i32);

/// The points that have a position. `flag` is the one that asked for them.
pub fn placed(flag: &str, points: impl Iterator<Item = Point> + Clone) -> Result<impl Iterator<Item = Point> + Clone> {
    let is_placed = |(position, _): &Point| position.iter().all(|value| value.is_finite());
    if !points.clone().any(|point| is_placed(&point)) {
        fail!("{flag}: no row has numbers for x, y and z: correct or rename those columns");
    }
    let lost = points.clone().filter(|point| !is_placed(point)).count();
    if lost > 0 {
        console::warning(&format!("the cloud lacks {} without a position", counted(lost, "row")));
    }
    Ok(points.filter(is_placed))
}

pub struct NewCloud<'a> {
    format: CloudFormat,
    wkt: Option<&'a str>,
}

impl<'a> NewCloud<'a> {
    /// Warns if LAS cannot hold the input's coordinate system. Nobody expects that of PLY.
    pub fn new(format: CloudFormat, table: &'a Table) -> Self {
        let system = table.coordinate_system.as_ref().filter(|_| format != CloudFormat::Ply);
        let wkt = system.and_then(las::wkt);
        if let (Some(system), None) = (system, wkt) {
            console::warning(&format!(
                "the cloud has no coordinate system, because LAS needs WKT and the input has '{}': assign it afterwards",
                excerpt(&system.text())
            ));
        }
        Self { format, wkt }
    }

    /// Returns the name of the labels' field.
    pub fn write(&self, points: impl Iterator<Item = Point> + Clone, out: &mut FileSink) -> Result<String> {
        match self.format {
            CloudFormat::Ply => ply::create(points, out),
            format => las::create(points, self.wkt, format == CloudFormat::Laz, out),
        }
    }
}
