//! Fits of the user's own matrix, against planted partitions.

use std::ops::ControlFlow;

use approx::assert_relative_eq;
use hosc::embedding::Spectrum;
use hosc::ndarray::{Array2, ArrayView2, Axis, array};
use hosc::petgraph::graph::UnGraph;
use hosc::sprs::{CsMat, CsMatView};
use hosc::{Embedding, Error, Hosc, HoscBuilder, Method, Outliers, Partitioner, Warning};

use crate::dense::normalized_eigenvalues;
use crate::{blobs, uniform, wrong};

fn sparse(dense: &Array2<f64>) -> CsMat<f64> {
    CsMat::csr_from_dense(dense.view(), 0.0)
}

/// A random graph that links a pair with one chance inside a block, and with another between blocks.
pub fn planted(sizes: &[usize], inside: f64, between: f64, seed: u64) -> (CsMat<f64>, Vec<Option<usize>>) {
    let truth: Vec<_> = sizes.iter().enumerate().flat_map(|(block, &size)| vec![Some(block); size]).collect();
    let draws = uniform(truth.len(), truth.len(), seed);
    let chance = |i: usize, j: usize| if truth[i] == truth[j] { inside } else { between };
    let link = |(i, j): (usize, usize)| f64::from(i != j && draws[[i.min(j), i.max(j)]] < chance(i, j));
    (sparse(&Array2::from_shape_fn(draws.dim(), link)), truth)
}

fn rings(count: u32, size: u32) -> UnGraph<(), f32> {
    UnGraph::from_edges((0..count * size).map(|node| (node, node / size * size + (node + 1) % size, 1.0)))
}

#[test]
fn planted_partitions_are_found_with_their_number() {
    for (sizes, inside, between) in [
        (&[150, 150][..], 0.15, 0.02),
        (&[60, 120, 240], 0.3, 0.02),
        (&[80; 5], 0.3, 0.03),
        (&[20; 30], 0.8, 0.005),
        (&[40, 50, 60], 0.4, 0.0),
    ] {
        for seed in 0..2 {
            let (w, truth) = planted(sizes, inside, between, seed);
            let model = Hosc::builder().fit_affinity(w.view()).unwrap();
            assert_eq!((model.n_clusters(), model.warnings()), (sizes.len(), &[][..]), "{sizes:?}");
            assert!(wrong(&truth, &model) < 0.02, "{sizes:?}");
        }
    }
}

#[test]
fn a_gaussian_kernel_is_cut_at_any_width_and_its_diagonal_ignored() {
    let (points, truth) = blobs(&[[0.0, 0.0], [4.0, 0.0], [2.0, 6.0]], 70);
    for gamma in [0.3, 0.5, 1.0, 2.0, 5.0] {
        let kernel = |(i, j)| (-gamma * (&points.row(i) - &points.row(j)).pow2().sum()).exp();
        let model = Hosc::builder().fit_affinity(sparse(&Array2::from_shape_fn((210, 210), kernel)).view()).unwrap();
        assert!(model.labels() == truth, "{gamma}: {model:?}");
        assert_eq!(model.affinity().unwrap().get(0, 0), None);
    }
}

#[test]
fn a_graph_without_clusters_stays_whole_and_says_so() {
    let grid = (0..900).flat_map(|node| [(node, node + 1), (node, node + 30)]);
    let grid = grid.filter(|&(a, b)| b < 900 && (b - a == 30 || b % 30 > 0)).map(|(a, b)| (a, b, 1.0));
    let path = (0..499).map(|node| (node, node + 1, 1.0));
    for model in [
        Hosc::builder().fit_affinity(planted(&[400], 0.05, 0.0, 0).0.view()),
        Hosc::builder().fit_affinity(planted(&[30], 1.0, 0.0, 0).0.view()),
        Hosc::builder().fit_graph(&rings(1, 300)),
        Hosc::builder().fit_graph(&UnGraph::<(), f64>::from_edges(grid)),
        Hosc::builder().fit_graph(&UnGraph::<(), f64>::from_edges(path)),
    ] {
        let model = model.unwrap();
        assert!(matches!(model.warnings(), [Warning::NoClearGap { clusters: 1, .. }]), "{model:?}");
    }
}

#[test]
fn each_component_is_a_cluster_however_many_there_are() {
    for (count, size) in [(10, 20), (900, 3)] {
        let model = Hosc::builder().fit_graph(&rings(count, size)).unwrap();
        let truth: Vec<_> = (0..count * size).map(|node| Some((node / size) as usize)).collect();
        assert_eq!(model.labels(), truth);
        assert_eq!(model.embedding().unwrap().dim(), (truth.len(), count as usize));
    }
}

#[test]
fn a_limit_or_a_count_that_does_not_suit_the_graph_warns() {
    let w = planted(&[80; 5], 0.3, 0.03, 0).0;
    let limited = Hosc::builder().max_clusters(3).fit_affinity(w.view()).unwrap();
    assert!(limited.n_clusters() == 3 && matches!(limited.warnings()[0], Warning::ClusterLimit { limit: 3, .. }));
    let excessive = Hosc::builder().clusters(8).fit_affinity(w.view()).unwrap();
    assert!(matches!(excessive.warnings(), [Warning::NoClearGap { clusters: 8, .. }]));
    for (count, clusters) in [(5, 2), (100, 70)] {
        let joined = Hosc::builder().clusters(clusters).fit_graph(&rings(count, 6)).unwrap();
        assert_eq!(joined.labels().iter().max(), Some(&Some(clusters - 1)));
        assert!(matches!(joined.warnings(), [Warning::MoreComponents { .. }]));
        assert!(joined.labels().chunks(6).all(|ring| ring == [ring[0]; 6]));
    }
}

#[test]
fn the_model_gives_back_the_matrix_and_its_spectrum() {
    let w = planted(&[50, 50], 0.4, 0.05, 0).0.map(|x| x * 3e100);
    let model = Hosc::builder().fit_affinity(w.to_csc().view()).unwrap();
    assert_eq!(model.settings().method, Method::Precomputed);
    assert_relative_eq!(model.affinity().unwrap().to_dense(), w.to_dense(), max_relative = 1e-7);
    assert_relative_eq!(model.degrees().unwrap()[..], w.to_dense().sum_axis(Axis(1)).to_vec()[..], max_relative = 1e-6);
    assert_eq!(model.eigenvalues().unwrap().len(), 3);
    for (found, expected) in model.eigenvalues().unwrap().iter().zip(&normalized_eigenvalues(&w.to_dense())) {
        assert_relative_eq!(found, expected, epsilon = 1e-5);
    }
    assert_eq!(Hosc::builder().fit_graph(&model.graph().unwrap()).unwrap().labels(), model.labels());
}

#[test]
fn a_recut_equals_a_fit_with_that_number() {
    let (w, truth) = planted(&[60, 60, 60], 0.4, 0.02, 0);
    let three = Hosc::builder().max_clusters(2).fit_affinity(w.view()).unwrap().recut(3).unwrap();
    assert_eq!(three.labels(), truth);
    assert_eq!(three.embedding().unwrap().dim(), (180, 3));
    assert_eq!(
        three.embedding().unwrap(),
        Hosc::builder().clusters(3).fit_affinity(w.view()).unwrap().embedding().unwrap()
    );
    assert!(matches!(three.recut(181), Err(Error::TooManyClusters { .. })));
}

#[test]
fn rows_without_links_or_of_the_lowest_degree_get_no_cluster() {
    let mut graph = rings(2, 9);
    graph.add_node(());
    graph.extend_with_edges([(0, 19, 0.01)]);
    let unlabelled = |builder: HoscBuilder| {
        let model = builder.clusters(2).fit_graph(&graph).unwrap();
        (0..20).filter(|&row| model.labels()[row].is_none()).collect::<Vec<_>>()
    };
    assert_eq!(unlabelled(Hosc::builder()), [18]);
    assert_eq!(unlabelled(Hosc::builder().outliers(Outliers::Fraction(0.1))), [18, 19]);
}

#[test]
fn the_users_stages_and_observer_are_used() {
    struct Broken;
    impl Embedding for Broken {
        fn embed(&self, _: CsMatView<f64>, _: usize) -> hosc::Result<Spectrum> {
            Err(Error::stage_failed("called"))
        }
    }
    struct ByTurns;
    impl Partitioner for ByTurns {
        fn partition(&self, rows: ArrayView2<f64>, clusters: usize, _: u64) -> hosc::Result<Vec<usize>> {
            Ok((0..rows.nrows()).map(|row| row % clusters).collect())
        }
    }
    let fit = |builder: HoscBuilder| builder.fit_graph(&rings(2, 3));
    assert_eq!(fit(Hosc::builder().embedding(Broken)).unwrap_err(), Error::stage_failed("called"));
    assert_eq!(fit(Hosc::builder().partitioner(ByTurns)).unwrap().labels(), [0, 1, 0, 1, 0, 1].map(Some));
    assert_eq!(fit(Hosc::builder().observer(|_| ControlFlow::Break(()))).unwrap_err(), Error::Cancelled);
}

#[test]
fn a_bad_matrix_is_refused_by_its_entry() {
    let refusal = |w: CsMat<f64>| Hosc::builder().fit_affinity(w.view()).unwrap_err().to_string();
    let with = |row, column, value| {
        let mut w = sparse(&array![[0.0, 1.0, 0.0], [1.0, 0.0, 2.0], [0.0, 2.0, 0.0]]);
        w.insert(row, column, value);
        w
    };
    for (w, words) in [
        (with(2, 1, -2.0), "-2 in row 2, column 1, but must be finite and not negative"),
        (with(1, 2, f64::INFINITY), "inf in row 1, column 2"),
        (with(1, 1, f64::NAN), "NaN in row 1, column 1"),
        (CsMat::zero((2, 3)), "2 by 3, but must be square"),
        (CsMat::eye(3), "zero off its diagonal"),
        (CsMat::zero((0, 0)), "no points"),
    ] {
        let message = refusal(w);
        assert!(message.contains(words), "{message}");
    }
    let hidden = UnGraph::<(), f64>::from_edges([(0, 1, 2.0), (0, 1, -1.0)]);
    assert!(Hosc::builder().fit_graph(&hidden).unwrap_err().to_string().contains("-1 in row 0, column 1"));
}

#[test]
fn what_needs_points_says_so() {
    let needs = |error: Option<Error>| match error {
        Some(Error::NeedsPoints { what, .. }) => what,
        other => panic!("{other:?}"),
    };
    let fit = |builder: HoscBuilder| builder.fit_graph(&rings(2, 3));
    assert_eq!(needs(fit(Hosc::builder().dim(2)).err()), "dim");
    assert_eq!(needs(fit(Hosc::builder().method(Method::Tuples)).err()), "method");
    assert_eq!(needs(fit(Hosc::builder().standardize(true)).err()), "standardize");
    assert_eq!(needs(fit(Hosc::builder().outliers(Outliers::Auto)).err()), "Outliers::Auto");
    assert!(matches!(fit(Hosc::builder().rho(2.0)), Err(Error::UnusedSetting { setting: "rho", .. })));

    let model = fit(Hosc::builder()).unwrap();
    assert_eq!(needs(model.clusters().err()), "clusters");
    assert_eq!(needs(model.normals().err()), "normals");
    assert_eq!(needs(model.confidence().err()), "confidence");
    assert_eq!(needs(model.predict(&array![[0.0]]).err()), "predict");
    let points = Hosc::builder().method(Method::Precomputed).fit(&uniform(9, 2, 0));
    assert!(points.unwrap_err().to_string().contains("fit_affinity"));
}
