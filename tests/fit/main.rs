//! The default method, through the public API.

mod accuracy;
mod affinity;
mod api;
mod blind;
mod clutter;
mod creases;
#[path = "../common/dense.rs"]
mod dense;
mod errors;
mod geometry;
mod hard_inputs;
mod invariance;
#[cfg(target_os = "linux")]
mod memory;
mod metric;
mod model;
mod one_path;
mod promises;
mod released_files;
mod resolution;
mod saved;
mod scales;
mod scans;
mod shapes;
mod sites;
mod tree;
mod valleys;
mod warnings;
mod wide;

use hosc::ndarray::{Array2, Axis, concatenate};
use hosc::synthetic::{Sample, Scene, Surface};
use hosc::{Hosc, metrics};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// Two circles whose gap is about twice the spacing of their points.
fn close_circles() -> Scene {
    Scene::new([0.45, 0.41].map(|radius| Surface::circle([0.5, 0.5], radius))).points(400).jitter(0.001)
}

fn crossing_lines() -> Scene {
    Scene::new([Surface::segment([0.0, 0.3], [1.0, 0.7]), Surface::segment([0.0, 0.7], [1.0, 0.3])])
        .points(400)
        .jitter(0.002)
}

fn draw(scene: Scene, seed: u64) -> Sample {
    scene.seed(seed).sample().unwrap()
}

fn wrong(truth: &[Option<usize>], model: &Hosc) -> f64 {
    metrics::misclassification_rate(truth, model.labels()).unwrap()
}

fn uniform(rows: usize, columns: usize, seed: u64) -> Array2<f64> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    Array2::from_shape_simple_fn((rows, columns), || random.random())
}

/// Of unit deviation.
fn normal(rows: usize, columns: usize, seed: u64) -> Array2<f64> {
    let length = uniform(rows, columns, 2 * seed + 100).mapv(|share| (-2.0 * (1.0 - share).ln()).sqrt());
    length * uniform(rows, columns, 2 * seed + 101).mapv(|share| (share * std::f64::consts::TAU).cos())
}

/// The labels of rows that take turns among so many groups.
fn in_turn(rows: usize, groups: usize) -> Vec<Option<usize>> {
    (0..rows).map(|row| Some(row % groups)).collect()
}

/// Bell-shaped blobs of deviation 0.5 around `centres`, `size` points each, and their labels.
fn blobs(centres: &[[f64; 2]], size: usize) -> (Array2<f64>, Vec<Option<usize>>) {
    let rows = centres.len() * size;
    let noise = uniform(rows, 2, 1) + uniform(rows, 2, 2) + uniform(rows, 2, 3) - 1.5;
    let points = noise + Array2::from_shape_fn((rows, 2), |(i, j)| centres[i / size][j]);
    (points, (0..rows).map(|i| Some(i / size)).collect())
}

fn stacked(top: &Array2<f64>, bottom: &Array2<f64>) -> Array2<f64> {
    concatenate(Axis(0), &[top.view(), bottom.view()]).unwrap()
}
