use hosc::ndarray::{Array2, ArrayView2};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

pub fn generator(seed: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(seed)
}

/// Uniform in [-0.5, 0.5).
pub fn uniform(rows: usize, columns: usize, seed: u64) -> Array2<f64> {
    let mut generator = generator(seed);
    Array2::from_shape_simple_fn((rows, columns), || generator.random::<f64>() - 0.5)
}

/// The `count` nearest rows by sorting all of them, ties by row.
pub fn nearest_by_sorting(points: ArrayView2<f64>, query: &[f64], count: usize) -> Vec<usize> {
    let distances: Vec<f64> =
        (points.outer_iter()).map(|row| row.iter().zip(query).map(|(x, q)| (x - q) * (x - q)).sum()).collect();
    let mut rows: Vec<usize> = (0..points.nrows()).collect();
    rows.sort_by(|&a, &b| distances[a].total_cmp(&distances[b]));
    rows.truncate(count);
    rows
}

pub fn on_threads<R: Send>(threads: usize, work: impl FnOnce() -> R + Send) -> R {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.unwrap().install(work)
}

/// The labels renumbered by first appearance.
pub fn canonical(labels: &[usize]) -> Vec<usize> {
    let mut seen = Vec::new();
    let number = |label: &usize| {
        seen.iter().position(|known| known == label).unwrap_or_else(|| {
            seen.push(*label);
            seen.len() - 1
        })
    };
    labels.iter().map(number).collect()
}
