//! What is said of each cluster, in the report and in the table of surfaces alike.

use hosc::Cluster;
use hosc::ndarray::Array2;
use hosc::primitive::{Fitted, Geometry};
use serde_json::{Value, json};

pub fn json(label: usize, cluster: &Cluster) -> Value {
    let rows = |axes: &Array2<f64>| axes.rows().into_iter().map(|axis| axis.to_vec()).collect::<Vec<_>>();
    json!({
        "label": label,
        "size": cluster.size,
        "dim": cluster.dim,
        "jitter": cluster.jitter,
        "centre": cluster.centre.to_vec(),
        "along": rows(&cluster.along),
        "across": rows(&cluster.across),
        "extent": cluster.extent.to_vec(),
        "residual": cluster.residual,
        "kind": cluster.kind.to_string(),
        "inliers": cluster.inliers,
        "area": cluster.area,
        "length": cluster.length,
        "doubt": cluster.doubt,
        "primitive": cluster.primitive.as_ref().map(primitive),
    })
}

fn primitive(fitted: &Fitted) -> Value {
    let mut object = json!({
        "name": fitted.name,
        "point": fitted.point(),
        "direction": fitted.direction(),
        "radius": fitted.radius(),
        "tube_radius": null,
        "half_angle": null,
        "matrix": null,
        "noise": fitted.noise,
    });
    match fitted.geometry {
        Some(Geometry::Torus { tube_radius, .. }) => object["tube_radius"] = json!(tube_radius),
        Some(Geometry::Cone { half_angle, .. }) => object["half_angle"] = json!(half_angle),
        Some(Geometry::Homography { matrix, .. }) => object["matrix"] = json!(matrix),
        _ => {}
    }
    object
}
