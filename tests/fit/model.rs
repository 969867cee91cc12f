//! What a fitted model offers.

use approx::assert_relative_eq;
use hosc::ndarray::{Array1, Axis, array};
use hosc::synthetic::Shape;
use hosc::{Hosc, HoscBuilder, Method, Outliers, metrics};

use crate::dense::normalized_eigenvalues;
use crate::{blobs, close_circles, crossing_lines, draw, stacked, wrong};

#[test]
fn the_matrix_degrees_and_graph_agree_in_the_users_rows() {
    let points = draw(crossing_lines(), 0).points;
    let points = stacked(&points, &points.select(Axis(0), &[3, 3, 7]));
    let model = Hosc::builder().clusters(2).fit(&points).unwrap();
    let dense = model.affinity().unwrap().to_dense();
    assert_eq!(dense, dense.t());
    assert_relative_eq!(dense.sum_axis(Axis(1)), Array1::from(model.degrees().unwrap()), max_relative = 1e-6);
    let graph = model.graph().unwrap();
    assert_eq!(graph.node_count(), 403);
    assert_relative_eq!(2.0 * graph.edge_weights().sum::<f64>(), dense.sum(), max_relative = 1e-9);
    for row in model.embedding().unwrap().rows() {
        assert_relative_eq!(row.dot(&row), 1.0, epsilon = 1e-9);
    }
}

#[test]
fn the_eigenvalues_are_those_of_the_reported_matrix() {
    let model = Hosc::builder().clusters(2).fit(&draw(crossing_lines(), 0).points).unwrap();
    let descending = normalized_eigenvalues(&model.affinity().unwrap().to_dense());
    assert_eq!(model.eigenvalues().unwrap().len(), 3);
    for (found, expected) in model.eigenvalues().unwrap().iter().zip(&descending) {
        assert_relative_eq!(found, expected, epsilon = 1e-6);
    }
}

#[test]
fn the_chosen_settings_are_in_the_users_units_and_can_be_given_back() {
    let sample = draw(close_circles(), 0);
    let builder = Hosc::builder().method(Method::Patches).clusters(2);
    let (model, scaled) = (builder.fit(&sample.points).unwrap(), builder.fit(&(&sample.points * 1024.0)).unwrap());
    let chosen = model.settings();
    assert_relative_eq!(scaled.settings().thickness.unwrap(), 1024.0 * chosen.thickness.unwrap());
    let winners: Vec<_> = model.candidates().iter().filter(|candidate| candidate.chosen).collect();
    assert!(model.candidates().len() > 1 && winners.len() == 1 && winners[0].settings == *chosen);
    let again =
        builder.thickness(chosen.thickness.unwrap()).neighbors(chosen.neighbors.unwrap()).fit(&sample.points).unwrap();
    assert_eq!(again.settings().thickness, chosen.thickness);
    assert_eq!(wrong(&sample.labels, &again), 0.0);
}

#[test]
fn new_points_are_labelled_as_well_as_the_fit() {
    use Shape::{Circles, CrossingCircles, CrossingSpheres, Lines, Moons, SphereEllipsoid, Spheres, Spirals};
    let shapes = [Circles, Lines, Moons, Spirals, Spheres, SphereEllipsoid, CrossingCircles, CrossingSpheres];
    for scene in shapes.map(Shape::scene).into_iter().chain([close_circles(), crossing_lines()]) {
        let builder = Hosc::builder().clusters(scene.surfaces().len());
        let (sample, fresh) = (draw(scene.clone(), 0), draw(scene.points(2000), 1));
        let model = builder.fit(&sample.points).unwrap();
        let error = metrics::misclassification_rate(&fresh.labels, &model.predict(&fresh.points).unwrap()).unwrap();
        assert!(error <= wrong(&sample.labels, &model) + 0.01, "{error} on {model:?}");
    }
}

#[test]
fn a_point_on_no_surface_is_an_outlier_only_on_request() {
    let points = draw(close_circles(), 0).points;
    let new = array![[0.5, 0.5], [0.93, 0.5], [1e30, 0.0], [0.95, 0.5]];
    let found = |builder: HoscBuilder| {
        builder.fit(&points).unwrap().predict(&new).unwrap().iter().map(Option::is_some).collect::<Vec<_>>()
    };
    assert_eq!(found(Hosc::builder()), [true; 4]);
    assert_eq!(found(Hosc::builder().outliers(Outliers::Auto)), [false, false, false, true]);
}

#[test]
fn confidence_is_low_at_a_crossing_and_the_outlier_score_high_off_it() {
    let points = stacked(&draw(crossing_lines(), 0).points, &array![[0.5, 0.5], [0.9, 0.66], [0.5, 0.6]]);
    let model = Hosc::builder().clusters(2).fit(&points).unwrap();
    assert!(model.confidence().unwrap()[400] < 0.8 && model.confidence().unwrap()[401] > 0.98);
    assert!(model.outlier_scores().unwrap()[..402].iter().all(|&score| score < model.outlier_scores().unwrap()[402]));
}

#[test]
fn a_recut_keeps_the_graph() {
    let (points, truth) = blobs(&[[0.0, 0.0], [2.6, 0.0], [20.0, 0.0]], 150);
    for builder in [Hosc::builder(), Hosc::builder().method(Method::LocalScaling)] {
        let model = builder.clusters(2).fit(&points).unwrap();
        let three = model.recut(3).unwrap();
        assert_eq!(three.affinity().unwrap(), model.affinity().unwrap());
        assert!(wrong(&truth, &three) < 0.03);
    }
}

#[test]
fn public_types_cross_threads() {
    fn shareable<T: Clone + std::fmt::Debug + Send + Sync + 'static>(value: T) -> String {
        std::thread::spawn(move || format!("{value:?}")).join().unwrap()
    }
    assert!(shareable(Hosc::builder().kernel(|s: f64| 1.0 / (1.0 + s))).contains("kernel"));
    assert!(shareable(Hosc::builder().fit(&array![[1.0]]).unwrap()).contains("n_clusters: 1"));
}
