//! One row of the table of surfaces. Every cluster has the same keys, with null for what does not apply.

use hosc::{Cluster, Kind};
use serde_json::{Map, Value};

use crate::space::Space;
use crate::write::cluster;

pub type Properties = Map<String, Value>;

/// The keys of the report that hold one value.
const PLAIN: [&str; 10] = ["label", "size", "dim", "kind", "area", "length", "inliers", "doubt", "jitter", "residual"];
/// The other figures that hold only where the coordinates measure the ground.
const ON_GROUND: [&str; 5] = ["jitter", "residual", "radius", "tube_radius", "half_angle"];
const FULL_TURN: f64 = 360.0;
/// A vector that leans by less than this is upright but for rounding, and faces no way.
const UPRIGHT: f64 = 1e-9;

/// `names` are the coordinates' titles.
pub fn properties(label: usize, cluster: &Cluster, names: &[String], space: &Space) -> Properties {
    let reported = cluster::json(label, cluster, space);
    let mut row: Properties = PLAIN.iter().map(|&key| (key.into(), reported[key].clone())).collect();

    let is_flat = cluster.kind == Kind::Flat;
    let normal = cluster.across.rows().into_iter().next().filter(|_| is_flat && cluster.dim + 1 == names.len());
    let direction = cluster.along.rows().into_iter().next().filter(|_| is_flat && cluster.dim == 1);
    add_vector(&mut row, "centre", names, &reported["centre"]);
    let equation = normal.map(|normal| space.normal_in_file(normal));
    let offset =
        |normal: &Vec<f64>| normal.iter().zip(space.in_file(cluster.centre.view())).map(|(a, b)| a * b).sum::<f64>();
    add_vector(&mut row, "normal", names, &equation.clone().into());
    row.insert("offset".into(), equation.as_ref().map(offset).into());
    add_vector(&mut row, "direction", names, &direction.map(|direction| direction.to_vec()).into());
    if let Some(axes) = space.axes.as_ref().filter(|axes| axes.has_up) {
        let of_plane = normal.map(|normal| Tilt::of_plane(axes.in_space(|at| normal[at])));
        let tilt = of_plane.or(direction.map(|direction| Tilt::of_line(axes.in_space(|at| direction[at]))));
        let tilt = tilt.filter(|_| space.distortion().or(space.tilt()).is_none());
        row.insert("slope".into(), tilt.map(|tilt| tilt.slope).into());
        row.insert("aspect".into(), tilt.and_then(|tilt| tilt.aspect).into());
    }
    let primitive = &reported["primitive"];
    row.insert("primitive".into(), primitive["name"].clone());
    add_vector(&mut row, "primitive_point", names, &primitive["point"]);
    add_vector(&mut row, "primitive_direction", names, &primitive["direction"]);
    row.extend(["radius", "tube_radius", "half_angle"].map(|key| (key.into(), primitive[key].clone())));
    if space.distortion().is_some() {
        row.extend(ON_GROUND.map(|key| (key.into(), Value::Null)));
    }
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
