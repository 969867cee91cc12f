//! A feature for each cluster, with its outline and its row of the table.

use std::io::{self, Write};

use hosc::ndarray::Array2;
use hosc::{Cluster, Outline, Polygon};
use serde_json::{Value, json};

use super::places::Places;
use super::properties::Properties;
use crate::space::{CoordinateSystem, SystemName};

type Path = Vec<Vec<f64>>;

/// The name of a system as GDAL takes it in the member `crs`, from the GeoJSON of 2008.
pub fn crs_name(system: &CoordinateSystem) -> Option<String> {
    match &system.name {
        SystemName::Epsg(code) => Some(format!("urn:ogc:def:crs:EPSG::{code}")),
        SystemName::Wkt(text) => Some(text.clone()),
        SystemName::Other(_) => None,
    }
}

/// One feature a line.
pub fn write(out: &mut impl Write, crs: Option<String>, features: impl Iterator<Item = Value>) -> io::Result<()> {
    write!(out, r#"{{"type":"FeatureCollection","#)?;
    if let Some(name) = crs {
        write!(out, r#""crs":{},"#, json!({ "type": "name", "properties": { "name": name } }))?;
    }
    write!(out, r#""features":["#)?;
    for (at, feature) in features.enumerate() {
        write!(out, "{}\n{feature}", if at == 0 { "" } else { "," })?;
    }
    writeln!(out, "\n]}}")
}

/// A cluster that has no outline is a point at its centre.
pub fn feature(cluster: &Cluster, outline: &Outline, properties: Properties, places: Places) -> Value {
    let polygons: Vec<_> = outline.polygons.iter().map(|polygon| rings(polygon, places)).collect();
    let lines: Vec<_> = outline.polylines.iter().map(|line| path(&line.vertices, line.closed, places)).collect();
    let (kind, coordinates) = match (&polygons[..], &lines[..]) {
        ([], []) => ("Point", json!(places.position(cluster.centre.view()))),
        ([polygon], _) => ("Polygon", json!(polygon)),
        ([], [line]) => ("LineString", json!(line)),
        ([], lines) => ("MultiLineString", json!(lines)),
        (polygons, _) => ("MultiPolygon", json!(polygons)),
    };
    json!({ "type": "Feature", "properties": properties, "geometry": { "type": kind, "coordinates": coordinates } })
}

/// Seen from above, GeoJSON's borders run anticlockwise, whatever the order of the columns was.
fn rings(polygon: &Polygon, places: Places) -> Vec<Path> {
    let mut rings: Vec<_> =
        [&polygon.border].into_iter().chain(&polygon.holes).map(|ring| path(ring, true, places)).collect();
    let from_start = |corner: &[f64]| [corner[0] - rings[0][0][0], corner[1] - rings[0][0][1]];
    let sides = rings[0].windows(2).map(|side| (from_start(&side[0]), from_start(&side[1])));
    if sides.map(|(from, to)| from[0] * to[1] - from[1] * to[0]).sum::<f64>() < 0.0 {
        rings.iter_mut().for_each(|ring| ring.reverse());
    }
    rings
}

fn path(vertices: &Array2<f64>, is_closed: bool, places: Places) -> Path {
    let rows = vertices.rows().into_iter().chain(is_closed.then(|| vertices.row(0)));
    rows.map(|row| places.position(row)).collect()
}
