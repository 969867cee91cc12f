//! Each cluster's robust flat, kind, size, outline and doubt, against shapes in closed form.

mod areas;
mod curves;
mod doubt;
mod inputs;
mod polygons;
mod scales;
mod slopes;
mod strays;

use std::f64::consts::TAU;

use hosc::ndarray::{Array2, ArrayView1, Axis, array, concatenate};
use hosc::{Cluster, Hosc};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

struct Draws(Xoshiro256PlusPlus);

impl Draws {
    fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    fn uniform(&mut self) -> f64 {
        self.0.random()
    }

    fn normal(&mut self) -> f64 {
        (-2.0 * (1.0 - self.uniform()).ln()).sqrt() * (TAU * self.uniform()).cos()
    }

    /// Points at random places of the unit square that `shape` accepts, with noise in every column, and turned.
    fn on(&mut self, count: usize, noise: f64, shape: impl Fn(f64, f64) -> Option<[f64; 3]>) -> Array2<f64> {
        let places = std::iter::repeat_with(|| shape(self.uniform(), self.uniform())).flatten().take(count);
        let places: Array2<f64> = places.collect::<Vec<_>>().into();
        places.mapv(|x| x + noise * self.normal()).dot(&tilted())
    }
}

/// Rows are a plane's two directions and its normal.
fn tilted() -> Array2<f64> {
    array![[2.0, 2.0, 1.0], [-2.0, 1.0, 2.0], [1.0, -2.0, 2.0]] / 3.0
}

fn square(u: f64, v: f64) -> Option<[f64; 3]> {
    Some([10.0 * u, 10.0 * v, 0.0])
}

/// Of area 75.
fn ell(u: f64, v: f64) -> Option<[f64; 3]> {
    square(u, v).filter(|_| u < 0.5 || v < 0.5)
}

/// The square less a disc of radius 2.
fn pierced(u: f64, v: f64) -> Option<[f64; 3]> {
    square(u, v).filter(|_| (u - 0.5).hypot(v - 0.5) > 0.2)
}

/// A grid of 30 by 30, less a square `hole` points wide in the middle of each square `pitch` points wide.
fn holed_grid(hole: usize, pitch: usize) -> Array2<f64> {
    let is_within = |at: usize| ((pitch - hole) / 2..(pitch + hole) / 2).contains(&(at % pitch));
    let places = (0..900).map(|place| [place / 30, place % 30, 0]).filter(|&[x, y, _]| !(is_within(x) && is_within(y)));
    places.map(|place| place.map(|at| at as f64)).collect::<Vec<_>>().into()
}

fn sphere(u: f64, v: f64) -> Option<[f64; 3]> {
    let (z, (sine, cosine)) = (2.0 * u - 1.0, (TAU * v).sin_cos());
    Some([(1.0 - z * z).sqrt() * cosine, (1.0 - z * z).sqrt() * sine, z])
}

fn circle(u: f64, _: f64) -> Option<[f64; 3]> {
    Some([(TAU * u).cos(), (TAU * u).sin(), 0.0])
}

fn as_one(points: &Array2<f64>, dim: usize) -> Hosc {
    Hosc::builder().dim(dim).clusters(1).fit(points).unwrap()
}

fn measured(points: &Array2<f64>, dim: usize) -> Cluster {
    as_one(points, dim).clusters().unwrap()[0].clone()
}

fn stacked(top: &Array2<f64>, bottom: &Array2<f64>) -> Array2<f64> {
    concatenate(Axis(0), &[top.view(), bottom.view()]).unwrap()
}

fn degrees_between(a: ArrayView1<f64>, b: ArrayView1<f64>) -> f64 {
    a.dot(&b).abs().min(1.0).acos().to_degrees()
}

/// Checks a size on three draws, and names them all if one is off.
#[track_caller]
fn assert_within(share: f64, truth: f64, size: impl Fn(&mut Draws) -> Option<f64>) {
    let errors = [0, 1, 2].map(|seed| size(&mut Draws::new(seed)).map_or(f64::NAN, |size| size / truth - 1.0));
    println!("{}: {errors:+.3?}", std::panic::Location::caller());
    assert!(errors.iter().all(|error| error.abs() < share), "off by {errors:+.3?}");
}
