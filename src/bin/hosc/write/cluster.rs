//! What is said of each cluster, in the report and in the table of surfaces alike.

use hosc::Cluster;
use hosc::ndarray::Array2;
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
    })
}
