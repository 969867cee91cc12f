//! What versions 1 and 2 stored for `predict`. It is derived from the points and labels, so it is read and dropped.

#![expect(dead_code, reason = "the fields are only there to be read past")]

use serde::Deserialize;

#[derive(Deserialize)]
pub(super) struct StoredSite {
    members: Option<Vec<u32>>,
    densities: StoredDensities,
}

#[derive(Deserialize)]
pub(super) struct StoredDensities {
    /// The mean and the axes.
    projection: Option<[Vec<f64>; 2]>,
    floor: f64,
    clusters: Vec<StoredCluster>,
    clutter_count: f64,
    clutter_ln_volume: f64,
    clutter_blob: Option<StoredBlob>,
    typical: f64,
    lowest: f64,
    margin: Option<f64>,
}

#[derive(Deserialize)]
struct StoredCluster {
    form: StoredForm,
    blob_share: f64,
    noise: f64,
    fill: f64,
    blob: StoredBlob,
}

#[derive(Deserialize)]
enum StoredForm {
    Cloud,
    Sheet { dim: usize, degree: usize, members: usize },
}

#[derive(Deserialize)]
struct StoredBlob {
    mean: Vec<f64>,
    whitening: Vec<f64>,
    ln_determinant: f64,
    freedom: u32,
    fitted: usize,
    weights: Vec<f64>,
    total_weight: f64,
}
