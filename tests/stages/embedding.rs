use std::f64::consts::{PI, TAU};

use approx::assert_abs_diff_eq;
use hosc::embedding::{BlockSolver, Spectrum};
use hosc::ndarray::{Array2, aview1};
use hosc::sprs::{CsMat, TriMat};
use hosc::{Embedding, Error};
use rand::RngExt;

use crate::dense::normalized_eigenvalues;
use crate::support::{generator, nearest_by_sorting, on_threads, uniform};

fn embeddings() -> Vec<Box<dyn Embedding>> {
    vec![
        Box::new(BlockSolver::new().tolerance(1e-6)),
        #[cfg(feature = "lapack")]
        Box::new(hosc::embedding::Lapack),
    ]
}

fn graph(points: usize, edges: impl IntoIterator<Item = (usize, usize, f64)>) -> CsMat<f64> {
    let mut w = TriMat::new((points, points));
    for (a, b, weight) in edges {
        w.add_triplet(a, b, weight);
        w.add_triplet(b, a, weight);
    }
    w.to_csr()
}

fn ring(points: usize) -> CsMat<f64> {
    graph(points, (0..points).map(|i| (i, (i + 1) % points, 1.0)))
}

/// Eight neighbours of random points, the weights spread evenly over `decades` powers of ten.
fn neighborhood_graph(points: usize, columns: usize, decades: f64, seed: u64) -> CsMat<f64> {
    let (x, mut generator) = (uniform(points, columns, seed), generator(seed));
    let mut edges = Vec::new();
    for (i, row) in x.outer_iter().enumerate() {
        for j in nearest_by_sorting(x.view(), &row.to_vec(), 9).split_off(1) {
            edges.push((i, j, 10f64.powf(-decades * generator.random::<f64>())));
        }
    }
    graph(points, edges).map(|&weight| f64::from(weight as f32))
}

fn normalized(w: &CsMat<f64>) -> Array2<f64> {
    let degrees: Vec<f64> = w.outer_iterator().map(|row| row.data().iter().sum()).collect();
    let mut z = Array2::from_diag(&aview1(&degrees).mapv(|degree| f64::from(degree == 0.0)));
    for (weight, (i, j)) in w {
        z[[i, j]] = weight / (degrees[i] * degrees[j]).sqrt();
    }
    z
}

fn dense_eigenvalues(w: &CsMat<f64>) -> Vec<f64> {
    normalized_eigenvalues(&w.to_dense())
}

/// Every built-in finds the expected values, with orthonormal vectors that satisfy Z v = λ v.
fn assert_spectrum(w: &CsMat<f64>, expected: &[f64]) {
    for embedding in embeddings() {
        let Spectrum { values, vectors, .. } = embedding.embed(w.view(), expected.len()).unwrap();
        assert_abs_diff_eq!(aview1(&values), aview1(expected), epsilon = 1e-10);
        assert_abs_diff_eq!(vectors.t().dot(&vectors), Array2::eye(values.len()), epsilon = 1e-9);
        assert_abs_diff_eq!(normalized(w).dot(&vectors), &vectors * &aview1(&values), epsilon = 1e-5);
    }
}

#[test]
fn one_two_and_three_points() {
    assert_spectrum(&graph(1, []), &[1.0]);
    assert_spectrum(&graph(2, []), &[1.0, 1.0]);
    assert_spectrum(&graph(2, [(0, 1, 3.0)]), &[1.0, -1.0]);
    assert_spectrum(&graph(3, [(1, 2, 3.0)]), &[1.0, 1.0, -1.0]);
    assert_spectrum(&ring(3), &[1.0, -0.5, -0.5]);
}

#[test]
fn a_ring_has_double_eigenvalues_for_any_count() {
    for (points, count) in [(400, 2), (400, 8), (400, 41), (100, 100)] {
        let value = |k: usize| (TAU * k.div_ceil(2) as f64 / points as f64).cos();
        assert_spectrum(&ring(points), &(0..count).map(value).collect::<Vec<_>>());
    }
}

#[test]
fn graphs_whose_eigenvalues_are_nearly_all_equal() {
    let star = graph(200, (1..200).map(|leaf| (0, leaf, 1.0)));
    assert_spectrum(&star, &[1.0, 0.0, 0.0, 0.0, 0.0]);
    let clique = graph(101, (0..101).flat_map(|a| (0..a).map(move |b| (a, b, 1.0))));
    assert_spectrum(&clique, &[1.0, -0.01, -0.01, -0.01]);
    let pairs = graph(100, (0..50).map(|pair| (2 * pair, 2 * pair + 1, 1.0)));
    assert_spectrum(&pairs, &[vec![1.0; 50], vec![-1.0; 2]].concat());
}

#[test]
fn equal_components_repeat_every_eigenvalue() {
    let rings = (0..300).map(|i| (i, i / 100 * 100 + (i + 1) % 100, 1.0));
    let with_two_lone_points = graph(302, rings);
    let expected = [vec![1.0; 5], vec![(TAU / 100.0).cos(); 6]].concat();
    for count in [2, 5, 6, 11] {
        assert_spectrum(&with_two_lone_points, &expected[..count]);
    }
}

#[test]
fn random_graphs_agree_with_a_dense_solver() {
    for (seed, (columns, decades)) in (0..).zip([(1, 0.0), (2, 1.0), (2, 8.0), (3, 30.0), (30, 1.0)]) {
        let w = neighborhood_graph(300, columns, decades, seed);
        let expected = dense_eigenvalues(&w);
        assert_spectrum(&w, &expected[..4]);
        assert_spectrum(&w, &expected[..13]);
    }
}

#[test]
fn nearly_disconnected_pieces_are_told_apart() {
    let pieces = (0..400).map(|i| (i, i / 20 * 20 + (i + 1) % 20, 1.0));
    let bridges = (1..20).map(|piece| (20 * piece - 5, 20 * piece, 0.5f64.powi(8 + piece as i32)));
    let w = graph(400, pieces.chain(bridges));
    let found = BlockSolver::new().embed(w.view(), 22).unwrap();
    for (found, expected) in found.values.iter().zip(dense_eigenvalues(&w)) {
        assert_abs_diff_eq!(*found, expected, epsilon = 1e-3 * (1.0 - expected) + 1e-13);
    }
}

#[test]
fn eigenvalues_next_to_one_and_far_from_it_are_found_together() {
    for seed in 0..12 {
        let mut generator = generator(seed);
        let edge = |_| {
            let (a, step) = (generator.random_range(0..200), generator.random_range(1..40));
            let b = (a + step) % 200;
            (a, b, if a % 4 == b % 4 { 1.0 } else { 0.5f64.powi(60) })
        };
        let w = graph(200, (0..6_000).map(edge));
        assert_spectrum(&w, &dense_eigenvalues(&w)[..8 + seed as usize]);
    }
}

#[test]
fn the_scale_and_storage_of_the_weights_do_not_matter() {
    for scale in [1e-300, 1e300] {
        let scaled = ring(100).map(|weight| weight * scale).to_csc();
        for embedding in embeddings() {
            let found = embedding.embed(scaled.view(), 2).unwrap();
            assert_abs_diff_eq!(found.values[1], (TAU / 100.0).cos(), epsilon = 1e-10);
        }
    }
}

#[test]
fn bad_arguments_are_errors() {
    let one_way = CsMat::new((2, 2), vec![0, 1, 1], vec![1], vec![1.0]);
    let cases = [
        (ring(5), 0),
        (ring(5), 6),
        (graph(0, []), 1),
        (CsMat::zero((2, 3)), 1),
        (one_way, 1),
        (graph(2, [(0, 1, -1.0)]), 1),
        (graph(2, [(0, 1, f64::NAN)]), 1),
        (graph(2, [(0, 0, 1.0)]), 1),
    ];
    for embedding in embeddings() {
        for (w, count) in &cases {
            let outcome = embedding.embed(w.view(), *count);
            assert!(matches!(outcome, Err(Error::InvalidSetting { .. })), "{w:?}");
        }
    }
    let solver = BlockSolver::new();
    for solver in [solver.tolerance(0.0), solver.tolerance(f64::NAN), solver.max_iterations(0)] {
        let outcome = solver.embed(ring(5).view(), 2);
        assert!(matches!(outcome, Err(Error::InvalidSetting { .. })), "{solver:?}");
    }
}

#[test]
fn iterations_do_not_grow_with_the_length_of_a_path() {
    for points in [500, 50_000] {
        let path = graph(points, (1..points).map(|i| (i - 1, i, 1.0)));
        let found = BlockSolver::new().max_iterations(20).embed(path.view(), 3).unwrap();
        for k in [1, 2] {
            let expected = 2.0 * (PI * k as f64 / (2 * (points - 1)) as f64).sin().powi(2);
            assert_abs_diff_eq!(1.0 - found.values[k], expected, epsilon = 1e-3 * expected);
        }
    }
}

#[test]
fn too_few_iterations_are_reported() {
    let hasty = BlockSolver::new().tolerance(1e-7).max_iterations(1);
    let outcome = hasty.embed(ring(1_000).view(), 3);
    assert!(matches!(outcome, Err(Error::NotConverged { iterations: 1, residual, .. }) if residual > 1e-7));
}

#[test]
fn threads_do_not_change_a_bit() {
    let w = ring(13_000);
    let embed = || BlockSolver::new().embed(w.view(), 3).unwrap();
    assert_eq!(on_threads(1, embed), on_threads(3, embed));
}

#[test]
fn a_dense_problem_past_the_limit_is_refused() {
    let w = ring(hosc::limits::DENSE_POINTS + 1);
    for embedding in embeddings() {
        let outcome = embedding.embed(w.view(), w.rows() / 2);
        assert!(matches!(outcome, Err(Error::TooLarge { .. })));
    }
}

#[cfg(feature = "lapack")]
#[test]
fn the_sparse_solver_spans_what_lapack_spans() {
    for (seed, decades) in [(1, 1.0), (2, 8.0)] {
        let w = neighborhood_graph(700, 2, decades, seed);
        let dense = hosc::embedding::Lapack.embed(w.view(), 12).unwrap();
        let sparse = BlockSolver::new().embed(w.view(), 8).unwrap();
        for (found, expected) in sparse.values.iter().zip(&dense.values) {
            assert_abs_diff_eq!(found, expected, epsilon = 1e-4 * (1.0 - expected) + 1e-13);
        }
        for overlaps in sparse.vectors.t().dot(&dense.vectors).outer_iter() {
            assert_abs_diff_eq!(overlaps.dot(&overlaps), 1.0, epsilon = 1e-5);
        }
    }
}
