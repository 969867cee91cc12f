//! One row of the table of surfaces. Every cluster has the same keys, with null for what does not apply.

use hosc::{Cluster, Kind};
use serde_json::{Map, Value};

use super::axes::Axes;
use crate::write::cluster;

pub type Properties = Map<String, Value>;

/// The keys of the report that hold one value.
const PLAIN: [&str; 10] = ["label", "size", "dim", "kind", "area", "length", "inliers", "doubt", "jitter", "residual"];
const FULL_TURN: f64 = 360.0;
/// A vector that leans by less than this is upright but for rounding, and faces no way.
const UPRIGHT: f64 = 1e-9;

/// `names` are the coordinates' titles.
pub fn properties(label: usize, cluster: &Cluster, names: &[String], axes: Option<&Axes>) -> Properties {
    let reported = cluster::json(label, cluster);
    let mut row: Properties = PLAIN.iter().map(|&key| (key.into(), reported[key].clone())).collect();

    let is_flat = cluster.kind == Kind::Flat;
    let normal = cluster.across.rows().into_iter().next().filter(|_| is_flat && cluster.dim + 1 == names.len());
    let direction = cluster.along.rows().into_iter().next().filter(|_| is_flat && cluster.dim == 1);
    add_vector(&mut row, "centre", names, &reported["centre"]);
    add_vector(&mut row, "normal", names, &normal.map(|normal| normal.to_vec()).into());
    row.insert("offset".into(), normal.map(|normal| normal.dot(&cluster.centre)).into());
    add_vector(&mut row, "direction", names, &direction.map(|direction| direction.to_vec()).into());
    if let Some(axes) = axes.filter(|axes| axes.has_z) {
        let of_plane = normal.map(|normal| Tilt::of_plane(axes.in_space(normal)));
        let tilt = of_plane.or(direction.map(|direction| Tilt::of_line(axes.in_space(direction))));
        row.insert("slope".into(), tilt.map(|tilt| tilt.slope).into());
        row.insert("aspect".into(), tilt.and_then(|tilt| tilt.aspect).into());
    }
    let primitive = &reported["primitive"];
    row.insert("primitive".into(), primitive["name"].clone());
    add_vector(&mut row, "primitive_point", names, &primitive["point"]);
    add_vector(&mut row, "primitive_direction", names, &primitive["direction"]);
    row.extend(["radius", "tube_radius", "half_angle"].map(|key| (key.into(), primitive[key].clone())));
    row
}

/// A key for each coordinate. One whose title is taken has its position too.
fn add_vector(row: &mut Properties, prefix: &str, names: &[String], vector: &Value) {
    for (at, name) in names.iter().enumerate() {
        let mut key = format!("{prefix}_{name}");
        while row.contains_key(&key) {
            key += &format!("_{}", at + 1);
        }
        row.insert(key, vector[at].clone());
    }
}

/// In degrees.
#[derive(Clone, Copy)]
struct Tilt {
    /// From the horizontal.
    slope: f64,
    /// The way downhill, clockwise from north.
    aspect: Option<f64>,
}

impl Tilt {
    /// The upward normal leans the way that the plane falls.
    fn of_plane([east, north, up]: [f64; 3]) -> Self {
        let slope = east.hypot(north).atan2(up.abs()).to_degrees();
        Self { slope, aspect: if up < 0.0 { bearing(-east, -north) } else { bearing(east, north) } }
    }

    fn of_line([east, north, up]: [f64; 3]) -> Self {
        let slope = up.abs().atan2(east.hypot(north)).to_degrees();
        Self { slope, aspect: if up > 0.0 { bearing(-east, -north) } else { bearing(east, north) } }
    }
}

/// Of a unit vector.
fn bearing(east: f64, north: f64) -> Option<f64> {
    (east.hypot(north) > UPRIGHT).then(|| (east.atan2(north).to_degrees() + FULL_TURN) % FULL_TURN)
}
