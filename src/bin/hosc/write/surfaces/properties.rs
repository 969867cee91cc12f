//! One row of the table of surfaces. Every cluster has the same keys, with null for what does not apply.

use hosc::Cluster;
use serde_json::{Map, Value};

use crate::space::MapSpace;
use crate::write::cluster;

pub type Properties = Map<String, Value>;

/// The keys of the report that hold one value.
const PLAIN: [&str; 10] = ["label", "size", "dim", "kind", "area", "length", "inliers", "doubt", "jitter", "residual"];
/// The other figures that hold only where the coordinates measure the ground.
const ON_GROUND: [&str; 6] = ["jitter", "residual", "radius", "tube_radius", "half_angle", "sag"];

/// `names` are the coordinates' titles.
pub fn properties(label: usize, cluster: &Cluster, names: &[String], space: &MapSpace) -> Properties {
    let reported = cluster::json(label, cluster, space);
    let mut row: Properties = PLAIN.iter().map(|&key| (key.into(), reported[key].clone())).collect();

    add_vector(&mut row, "centre", names, &reported["centre"]);
    let equation = cluster.normal.as_ref().zip(cluster.offset).map(|(normal, offset)| {
        let (in_file, on_plane) = (space.normal_in_file(normal.view()), space.in_file((normal * offset).view()));
        (in_file.iter().zip(on_plane).map(|(a, b)| a * b).sum::<f64>(), in_file)
    });
    let (offset, normal) = equation.unzip();
    add_vector(&mut row, "normal", names, &normal.into());
    row.insert("offset".into(), offset.into());
    add_vector(&mut row, "direction", names, &cluster.direction.as_ref().map(|direction| direction.to_vec()).into());
    if let Some(axes) = space.axes.as_ref().filter(|axes| axes.has_up) {
        let (slope, aspect) = match space.distortion().or(space.tilt()) {
            None => cluster.slope_and_aspect([0, 1, 2].map(|axis| axes.order[axis])),
            Some(_) => (None, None),
        };
        row.extend([("slope".into(), slope.into()), ("aspect".into(), aspect.into())]);
    }
    let primitive = &reported["primitive"];
    row.insert("primitive".into(), primitive["name"].clone());
    add_vector(&mut row, "primitive_point", names, &primitive["point"]);
    add_vector(&mut row, "primitive_direction", names, &primitive["direction"]);
    row.extend(["radius", "tube_radius", "half_angle", "sag"].map(|key| (key.into(), primitive[key].clone())));
    add_vector(&mut row, "start", names, &primitive["ends"][0]);
    add_vector(&mut row, "end", names, &primitive["ends"][1]);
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
