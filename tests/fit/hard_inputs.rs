//! Inputs on which spectral clustering is known to hang, crash or return NaN.

use hosc::ndarray::{Array2, Axis, array, concatenate};
use hosc::{Hosc, HoscBuilder, Outliers, Warning};

use crate::{blobs, close_circles, draw, stacked, uniform, wrong};

/// Fits, and checks that everything the model offers is finite and of the right size.
fn sound(builder: HoscBuilder, points: &Array2<f64>) -> Hosc {
    let model = builder.fit(points).unwrap();
    let per_row =
        [model.degrees().unwrap(), model.confidence().unwrap().to_vec(), model.outlier_scores().unwrap().to_vec()];
    assert!(per_row.iter().all(|values| values.len() == points.nrows()));
    let (eigenvalues, embedding) = (model.eigenvalues().unwrap(), model.embedding().unwrap());
    assert!(eigenvalues.len() >= model.n_clusters());
    assert_eq!(embedding.dim(), (points.nrows(), model.n_clusters()));
    assert!(per_row.iter().flatten().chain(&embedding).chain(eigenvalues).all(|x| x.is_finite()));
    assert_eq!(model.clusters().unwrap().len(), model.n_clusters());
    assert!(model.clusters().unwrap().iter().all(|cluster| cluster.size > 0 && cluster.jitter.is_finite()));
    assert_eq!(model.predict(points).unwrap().len(), points.nrows());
    model
}

fn grid(side: usize) -> Array2<f64> {
    Array2::from_shape_fn((side * side, 2), |(i, j)| [i / side, i % side][j] as f64)
}

#[test]
fn a_handful_of_points() {
    for rows in 1..8 {
        let points = uniform(rows, 2, rows as u64);
        assert!(sound(Hosc::builder(), &points).clusters().unwrap().iter().all(|cluster| cluster.size >= rows.min(2)));
        sound(Hosc::builder().outliers(Outliers::Auto), &points);
        sound(Hosc::builder().outliers(Outliers::Fraction(0.9)), &points);
        for clusters in 1..=rows {
            assert_eq!(sound(Hosc::builder().clusters(clusters), &points).n_clusters(), clusters);
        }
    }
    let model = sound(Hosc::builder().clusters(2), &array![[0.0, 0.0], [0.1, 0.0], [9.0, 9.0]]);
    assert_eq!(model.labels(), [Some(0), Some(0), Some(1)]);
}

#[test]
fn equal_and_repeated_rows() {
    assert_eq!(sound(Hosc::builder(), &Array2::ones((50, 3))).n_clusters(), 1);
    let sample = draw(close_circles(), 0);
    let rows: Vec<usize> = (0..400).chain((0..200).flat_map(|row| [2 * row; 200])).collect();
    let model = sound(Hosc::builder().clusters(2), &sample.points.select(Axis(0), &rows));
    assert_eq!(wrong(&rows.iter().map(|&row| sample.labels[row]).collect::<Vec<_>>(), &model), 0.0);
}

#[test]
fn odd_columns() {
    let (points, truth) = blobs(&[[0.0, 0.0], [6.0, 0.0]], 60);
    let constant = concatenate(Axis(1), &[points.view(), Array2::ones((120, 1)).view()]).unwrap();
    let wide = points.dot(&uniform(2, 300, 0)) + uniform(120, 300, 1);
    let single = points.select(Axis(1), &[0]);
    let collinear = single.dot(&array![[1.0, 2.0, -1.0]]);
    let coplanar = points.dot(&array![[1.0, 2.0, -1.0], [0.5, 0.0, 2.0]]);
    for (case, points) in [constant, wide, single, collinear, coplanar].iter().enumerate() {
        for builder in [Hosc::builder(), Hosc::builder().clusters(2)] {
            assert_eq!(wrong(&truth, &sound(builder, points)), 0.0, "case {case}");
        }
    }
}

#[test]
fn a_grid_is_not_a_stack_of_lines() {
    assert_eq!(sound(Hosc::builder(), &grid(20)).n_clusters(), 1);
    let two = stacked(&grid(12), &(grid(12) + array![16.0, 0.0]));
    let truth: Vec<_> = (0..288).map(|row| Some(row / 144)).collect();
    for builder in [Hosc::builder(), Hosc::builder().clusters(2)] {
        assert_eq!(wrong(&truth, &sound(builder, &two)), 0.0);
    }
}

#[test]
fn more_and_fewer_components_than_clusters() {
    let (points, truth) = blobs(&[[0.0, 0.0], [50.0, 0.0], [0.0, 50.0], [50.0, 50.0]], 50);
    let joined = sound(Hosc::builder().clusters(2), &points);
    assert!(joined.labels().chunks(50).all(|blob| blob.iter().all(|label| *label == blob[0])));
    assert!(joined.warnings().iter().any(|warning| matches!(warning, Warning::MoreComponents { .. })));
    let split = sound(Hosc::builder().clusters(6), &points);
    assert_eq!(split.n_clusters(), 6);
    assert!(wrong(&truth, &split) <= 0.26);
}

#[test]
fn a_far_point_does_not_take_a_cluster() {
    let (points, truth) = blobs(&[[0.0, 0.0], [4.0, 0.0]], 100);
    for distance in [30.0, 1e9] {
        let model = sound(Hosc::builder().clusters(2), &stacked(&points, &array![[distance, distance]]));
        assert_eq!(model.labels()[..200], truth);
    }
}

#[test]
fn equal_eigenvalues_give_a_warning() {
    let ring =
        Array2::from_shape_fn((200, 2), |(i, j)| (std::f64::consts::TAU * (i as f64 / 200.0 + j as f64 / 4.0)).sin());
    let model = sound(Hosc::builder().clusters(2), &ring);
    assert!(model.warnings().iter().any(|warning| matches!(warning, Warning::NoClearGap { .. })));
}

#[test]
fn extreme_scales_and_offsets() {
    let sample = draw(close_circles(), 0);
    for points in [&sample.points * 1e-150, &sample.points * 1e150, &sample.points + 5e6] {
        assert_eq!(wrong(&sample.labels, &sound(Hosc::builder().clusters(2), &points)), 0.0);
    }
}
