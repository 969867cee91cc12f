//! The file of `--surfaces`: each cluster's measures, and its outline.

mod geojson;
mod obj;
mod places;
mod properties;
mod triangles;

use std::io::{self, Write};

use hosc::Hosc;
use serde_json::Value;

use super::csv;
use super::destination::{Destination, Sink};
use crate::args::SurfacesFormat;
use crate::console::{self, Console, counted};
use crate::failure::{Result, fail};
use crate::read::Table;
use obj::Obj;
use places::Places;
use properties::{Properties, properties};

pub struct SurfacesWriter<'a> {
    format: SurfacesFormat,
    table: &'a Table,
}

impl<'a> SurfacesWriter<'a> {
    /// Refuses, before the fit, outlines that the format cannot hold.
    pub fn new(format: SurfacesFormat, table: &'a Table) -> Result<Self> {
        if table.space.axes.is_none() && format != SurfacesFormat::Csv {
            let columns = counted(table.names.len(), "column");
            fail!("--surfaces cannot draw outlines in {columns}: write .csv, or choose two or three --columns");
        }
        Ok(Self { format, table })
    }

    pub fn write(&self, destination: &Destination, model: &Hosc, console: Console) -> Result<()> {
        let Table { names, space, .. } = self.table;
        let axes = space.axes.as_ref().filter(|_| self.format != SurfacesFormat::Csv);
        // The outlines come first, since their survey serves the measures too.
        let (drawn, clusters) =
            (axes.map(|axes| model.outlines().map(|outlines| (axes, outlines))).transpose()?, model.clusters()?);
        let row = |label: usize| properties(label, &clusters[label], names, space);
        let Some((axes, outlines)) = drawn else {
            return destination.write(|out| write_csv(out, (0..clusters.len()).map(row)));
        };
        let mut all = clusters.iter().zip(&outlines).enumerate();
        let system = self.table.coordinate_system.as_ref().filter(|_| space.is_in_system);
        let places = Places { space, axes };
        if self.format == SurfacesFormat::Obj {
            return destination.write(|out| {
                if let Some(system) = system {
                    writeln!(out, "# coordinate system: {}", Value::from(system.text()))?;
                }
                let mut obj = Obj::new(out, places);
                all.try_for_each(|(label, (cluster, outline))| obj.add(label, cluster, outline, row(label)))
            });
        }
        let crs = system.and_then(geojson::crs_name);
        let advice = "a GIS will take its coordinates for degrees until you assign one";
        match (&crs, &self.table.coordinate_system) {
            (Some(_), _) => console.notice("the GeoJSON is in the input's coordinate system, and names it"),
            (None, Some(_)) => console::warning(&format!(
                "the GeoJSON cannot name the input's coordinate system, since no code or WKT in it fits these \
                     coordinates: {advice}"
            )),
            (None, None) => {
                console.notice(&format!("the GeoJSON has no coordinate system, as the input has none: {advice}"))
            }
        }
        let features = all.map(|(label, (cluster, outline))| geojson::feature(cluster, outline, row(label), places));
        destination.write(|out| geojson::write(out, crs, features))
    }
}

fn write_csv(out: &mut Sink, rows: impl Iterator<Item = Properties>) -> io::Result<()> {
    let mut write_line = |cells: Vec<String>| {
        for (at, cell) in cells.iter().enumerate() {
            out.write_all(if at == 0 { b"" } else { b"," })?;
            csv::text(out, cell)?;
        }
        out.write_all(b"\n")
    };
    let cell = |value: &Value| match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        number => number.to_string(),
    };
    let mut rows = rows.peekable();
    write_line(rows.peek().map_or(vec!["label".into()], |row| row.keys().cloned().collect()))?;
    rows.try_for_each(|row| write_line(row.values().map(cell).collect()))
}
