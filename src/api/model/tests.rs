//! A model of very many clusters, made from known labels without a search.

use ndarray::Array2;

use super::*;
use crate::base::options::Method;

#[test]
fn ten_thousand_clusters_are_described_saved_and_told_apart() {
    const CLUSTERS: usize = 10_000;
    const SIZE: usize = 8;
    let angle = |cluster: usize| (cluster % 7) as f64 * 0.2;
    // A short segment in each cell of a grid.
    let place = |cluster: usize, step: f64| {
        let (sine, cosine) = angle(cluster).sin_cos();
        [20.0 * (cluster % 100) as f64 + step * cosine, 20.0 * (cluster / 100) as f64 + step * sine]
    };
    let x = Array2::from_shape_fn((CLUSTERS * SIZE, 2), |(row, axis)| place(row / SIZE, (row % SIZE) as f64)[axis]);
    let summary = Summary {
        labels: (0..x.nrows()).map(|row| (row / SIZE) as u32).collect(),
        clusters: CLUSTERS,
        tree: None,
        graph: GraphSettings::new(Method::Patches),
        candidates: Vec::new(),
        warnings: Vec::new(),
        primitives: Default::default(),
        resolutions: Vec::new(),
    };
    let points = Points::new(x.view(), false, false, &Monitor::silent()).unwrap();
    let source = Source::Points(PointSource::new(points, None).into());
    let mut file = Vec::new();
    Hosc::new(source, Settings::default(), summary).save(&mut file).unwrap();
    let model = Hosc::load(&file[..]).unwrap();

    let new = Array2::from_shape_fn((CLUSTERS, 2), |(cluster, axis)| place(cluster, 2.5)[axis]);
    assert!(model.predict(&new).unwrap().into_iter().eq((0..CLUSTERS).map(Some)));
    assert!(model.confidence().unwrap().iter().all(|&share| share > 0.5));
    let normals = model.normals().unwrap();
    for (label, cluster) in model.clusters().unwrap().iter().enumerate() {
        approx::assert_abs_diff_eq!(cluster.centre.to_vec()[..], place(label, 3.5), epsilon = 1e-9);
        approx::assert_abs_diff_eq!(normals[[label * SIZE, 1]], angle(label).cos(), epsilon = 1e-4);
    }
}
