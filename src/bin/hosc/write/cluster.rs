//! What is said of each cluster, in the report and in the table of surfaces alike.

use hosc::Cluster;
use hosc::ndarray::Array2;
use hosc::primitive::{Fitted, Geometry};
use serde_json::{Value, json};

use crate::space::MapSpace;

/// Positions are in the file's units. All else is as on the ground, in the unit of the fit.
pub fn json(label: usize, cluster: &Cluster, space: &MapSpace) -> Value {
    let on_ground = |size: Option<f64>| size.filter(|_| space.distortion().is_none());
    let rows = |axes: &Array2<f64>| axes.rows().into_iter().map(|axis| axis.to_vec()).collect::<Vec<_>>();
    json!({
        "label": label,
        "size": cluster.size,
        "dim": cluster.dim,
        "jitter": cluster.jitter,
        "resolution": cluster.resolution,
        "centre": space.in_file(cluster.centre.view()),
        "along": rows(&cluster.along),
        "across": rows(&cluster.across),
        "extent": cluster.extent.to_vec(),
        "residual": cluster.residual,
        "kind": cluster.kind.to_string(),
        "inliers": cluster.inliers,
        "area": on_ground(cluster.area),
        "length": on_ground(cluster.length),
        "doubt": cluster.doubt,
        "primitive": cluster.primitive.as_ref().map(|fitted| primitive(fitted, space)),
    })
}

fn primitive(fitted: &Fitted, space: &MapSpace) -> Value {
    let mut object = json!({
        "name": fitted.name,
        "point": fitted.point().map(|point| space.in_file(point.into())),
        "direction": fitted.direction(),
        "radius": fitted.radius(),
        "tube_radius": null,
        "half_angle": null,
        "matrix": null,
        "ends": fitted.ends.as_ref().map(|ends| ends.each_ref().map(|end| space.in_file(end.into()))),
        "sag": fitted.sag,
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
