//! The tree, its cuts, and the labeller.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use hosc::{Method, Outliers, primitive};

use crate::*;

fn models() -> Vec<(Array2<f64>, Hosc)> {
    let cluttered = draw(crossing_lines().outliers(0.1), 0).points;
    let with_pile = stacked(&draw(close_circles(), 1).points, &Array2::from_elem((100, 2), 0.5));
    let far_apart = stacked(&cluttered, &(&cluttered * 0.01 + 1e4));
    let builders = [
        (cluttered.clone(), Hosc::builder().outliers(Outliers::Auto)),
        (cluttered.clone(), Hosc::builder().outliers(Outliers::Fraction(0.1)).primitive(primitive::Line)),
        (cluttered, Hosc::builder().method(Method::LocalScaling).clusters(3)),
        (with_pile, Hosc::builder()),
        (far_apart, Hosc::builder().clusters(4)),
    ];
    builders.into_iter().map(|(x, builder)| (x.clone(), builder.fit(&x).unwrap())).collect()
}

/// The labels that the first joins give, by brute force.
fn cut(model: &Hosc, clusters: usize) -> Vec<Option<usize>> {
    let tree = model.tree().unwrap();
    let (leaves, mut nodes) = (tree.joins().len() + 1, tree.leaves().to_vec());
    for (at, join) in tree.joins()[..leaves - clusters].iter().enumerate() {
        nodes
            .iter_mut()
            .flatten()
            .filter(|node| [join.left, join.right].contains(node))
            .for_each(|node| *node = leaves + at);
    }
    let mut numbers = BTreeMap::new();
    let mut number = |node: usize| {
        let next = numbers.len();
        *numbers.entry(node).or_insert(next)
    };
    nodes.into_iter().map(|node| node.map(&mut number)).collect()
}

#[test]
fn the_clusters_are_a_cut_of_a_tree_whose_heights_rise() {
    for (_, model) in models() {
        let tree = model.tree().unwrap();
        assert!(tree.joins().is_sorted_by(|a, b| a.height < b.height));
        assert_eq!(tree.joins().last().unwrap().size, tree.joins().len() + 1);
        assert_eq!(cut(&model, model.n_clusters()), model.labels());
    }
}

#[test]
fn a_recut_is_another_cut_of_the_same_tree() {
    let model = Hosc::builder().fit(&blobs(&[[0.0, 0.0], [5.0, 0.0], [0.0, 6.0], [9.0, 9.0]], 150).0).unwrap();
    for clusters in 1..=model.tree().unwrap().joins().len() + 1 {
        assert_eq!(model.recut(clusters).unwrap().labels(), cut(&model, clusters));
    }
    // Past the leaves, a cluster still lies within one of each coarser cut.
    let fine = model.recut(60).unwrap();
    let pairs: std::collections::BTreeSet<_> = fine.labels().iter().zip(model.labels()).collect();
    assert_eq!(pairs.len(), 60);
}

#[test]
fn the_rows_of_a_fit_keep_their_labels_also_when_loaded_or_nudged() {
    for (x, model) in models() {
        let mut file = Vec::new();
        model.save(&mut file).unwrap();
        let loaded = Hosc::load(&file[..]).unwrap();
        assert_eq!(loaded.tree(), model.tree());
        for model in [model, loaded] {
            assert_eq!(model.predict(&x).unwrap(), model.labels());
            let nudged = model.predict(&(&x + 1e-7 * normal(x.nrows(), 2, 0))).unwrap();
            let changed = nudged.iter().zip(model.labels()).filter(|(a, b)| a != b).count();
            assert!(200 * changed < x.nrows(), "{changed}");
        }
    }
}

#[test]
fn two_moons_are_two_clusters_however_many_their_points() {
    for (rows, seed) in [(2000, 0), (2000, 1), (2000, 2), (12_000, 3)] {
        let moon = |(row, column): (usize, usize)| {
            let (sin, cos) = (PI * row as f64 / rows as f64).sin_cos();
            [[cos, sin], [1.0 - cos, 0.5 - sin]][row % 2][column]
        };
        let model =
            Hosc::builder().fit(&(Array2::from_shape_fn((rows, 2), moon) + 0.05 * normal(rows, 2, seed))).unwrap();
        assert!(model.n_clusters() == 2 && wrong(&in_turn(rows, 2), &model) < 0.005, "{rows} {seed}");
    }
}

#[test]
fn told_their_number_detached_gabled_roofs_are_a_cluster_each() {
    for seed in 0..2 {
        let plan = uniform(4000, 2, seed);
        let roof = |(row, column): (usize, usize)| {
            let (across, along) = (8.0 * plan[[row, 0]] - 4.0, 12.0 * plan[[row, 1]]);
            [across + 12.0 * (row % 5) as f64, along, 8.0 - 0.7 * across.abs()][column]
        };
        let x = Array2::from_shape_fn((4000, 3), roof) + 0.02 * normal(4000, 3, seed);
        assert_eq!(wrong(&in_turn(4000, 5), &Hosc::builder().clusters(5).fit(&x).unwrap()), 0.0);
        let faces = Hosc::builder().fit(&x).unwrap();
        assert_eq!((faces.n_clusters(), wrong(&in_turn(4000, 5), &faces.recut(5).unwrap())), (10, 0.0));
    }
}
