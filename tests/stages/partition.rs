use hosc::ndarray::{Array2, Axis, array};
use hosc::partition::{KMeans, PivotedQr};
use hosc::{Error, Partitioner};

use crate::support::{canonical, on_threads, uniform};

fn partitioners() -> [(&'static str, Box<dyn Partitioner>); 2] {
    [("KMeans", Box::new(KMeans::new())), ("PivotedQr", Box::new(PivotedQr))]
}

/// Noisy copies of orthonormal rows: the axes, reflected in a random plane.
fn planted(labels: &[usize], clusters: usize, seed: u64) -> Array2<f64> {
    let normal = uniform(1, clusters, seed);
    let reflection = Array2::eye(clusters) - normal.t().dot(&normal) * (2.0 / normal.pow2().sum());
    let noise = uniform(labels.len(), clusters, seed) * (0.4 / (clusters as f64).sqrt());
    reflection.select(Axis(0), labels) + noise
}

#[test]
fn planted_groups_are_found_however_uneven() {
    for (seed, clusters) in (0..).zip([1, 2, 3, 9, 50]) {
        let even: Vec<usize> = (0..1_000).map(|row| row % clusters).collect();
        let lopsided: Vec<usize> = (0..1_000).map(|row| row.min(clusters - 1)).collect();
        for truth in [even, lopsided] {
            let rows = planted(&truth, clusters, seed);
            for (name, partitioner) in partitioners() {
                let labels = partitioner.partition(rows.view(), clusters, seed).unwrap();
                assert_eq!(canonical(&labels), truth, "{name} with {clusters} clusters");
            }
        }
    }
}

#[test]
fn scale_and_memory_order_do_not_matter() {
    let truth: Vec<usize> = (0..90).map(|row| row % 3).collect();
    let rows = planted(&truth, 3, 1);
    let by_columns = rows.t().as_standard_layout().into_owned().reversed_axes();
    for (name, partitioner) in partitioners() {
        for rows in [&rows * 1e-200, &rows * 1e200, by_columns.clone()] {
            let labels = partitioner.partition(rows.view(), 3, 0).unwrap();
            assert_eq!(canonical(&labels), truth, "{name}");
        }
    }
}

#[test]
fn no_group_is_empty_even_without_structure() {
    let cases = [
        (Array2::zeros((10, 3)), 3),
        (Array2::ones((10, 2)), 4),
        (uniform(7, 7, 1), 7),
        (uniform(50, 1, 2), 5),
        (uniform(200, 12, 3), 4),
        (array![[1.0]], 1),
    ];
    for (name, partitioner) in partitioners() {
        for (rows, clusters) in &cases {
            let mut labels = partitioner.partition(rows.view(), *clusters, 0).unwrap();
            assert_eq!(labels.len(), rows.nrows(), "{name}");
            labels.sort_unstable();
            labels.dedup();
            assert_eq!(labels, (0..*clusters).collect::<Vec<_>>(), "{name}");
        }
    }
}

#[test]
fn threads_do_not_change_the_labels() {
    let rows = uniform(13_000, 3, 4);
    for (name, partitioner) in partitioners() {
        let labels = || partitioner.partition(rows.view(), 3, 9).unwrap();
        assert_eq!(on_threads(1, labels), on_threads(3, labels), "{name}");
    }
}

#[test]
fn bad_arguments_are_errors() {
    let rows = array![[1.0, 0.0], [0.0, 1.0]];
    for (_, partitioner) in partitioners() {
        let error = |rows: &Array2<f64>, k| partitioner.partition(rows.view(), k, 0).unwrap_err();
        assert!(matches!(error(&rows, 0), Error::InvalidSetting { .. }));
        assert!(matches!(error(&rows, 3), Error::TooManyClusters { .. }));
        assert_eq!(error(&Array2::zeros((0, 2)), 1), Error::NoPoints);
        assert_eq!(error(&Array2::zeros((2, 0)), 1), Error::NoPoints);
        assert!(matches!(error(&(&rows / 0.0), 1), Error::NotFinite { .. }));
    }
    let outcome = KMeans::new().runs(0).partition(rows.view(), 2, 0);
    assert!(matches!(outcome, Err(Error::InvalidSetting { .. })));
}

#[test]
fn k_means_reaches_the_least_cost_of_all_partitions() {
    const ROWS: usize = 10;
    let cost = |rows: &Array2<f64>, in_first: &dyn Fn(usize) -> bool| -> f64 {
        let group = |side: bool| {
            let members: Vec<usize> = (0..ROWS).filter(|&row| in_first(row) == side).collect();
            rows.select(Axis(0), &members).var_axis(Axis(0), 0.0).sum() * members.len() as f64
        };
        group(true) + group(false)
    };
    for seed in 0..5 {
        let rows = uniform(ROWS, 2, seed);
        let costs = (1..1 << (ROWS - 1)).map(|set| cost(&rows, &|row| set >> row & 1 == 1));
        let labels = KMeans::new().runs(100).partition(rows.view(), 2, seed).unwrap();
        let found = cost(&rows, &|row| labels[row] == 0);
        approx::assert_relative_eq!(found, costs.fold(f64::MAX, f64::min), max_relative = 1e-12);
    }
}
