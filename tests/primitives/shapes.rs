//! Points on known shapes, at any attitude and place.

use std::f64::consts::TAU;
use std::ops::Range;

use hosc::ndarray::Array2;
use hosc::primitive::Fitted;
use hosc::{Hosc, metrics};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

pub type Point = [f64; 3];

pub struct Random(Xoshiro256PlusPlus);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub fn within(&mut self, range: Range<f64>) -> f64 {
        self.0.random_range(range)
    }

    pub fn normal(&mut self) -> f64 {
        (-2.0 * (1.0 - self.within(0.0..1.0)).ln()).sqrt() * self.within(0.0..TAU).cos()
    }

    /// Points of a surface over two ranges, with Gaussian noise.
    pub fn on(
        &mut self,
        count: usize,
        noise: f64,
        [u, v]: [Range<f64>; 2],
        surface: impl Fn(f64, f64) -> Point,
    ) -> Vec<Point> {
        let mut draw = || surface(self.within(u.clone()), self.within(v.clone())).map(|x| x + noise * self.normal());
        (0..count).map(|_| draw()).collect()
    }
}

/// The point at an angle round the z axis.
pub fn revolved(angle: f64, reach: f64, height: f64) -> Point {
    [reach * angle.cos(), reach * angle.sin(), height]
}

/// A turn and a shift.
pub struct Pose {
    axes: [Point; 3],
    pub origin: Point,
}

impl Pose {
    pub fn new(random: &mut Random, origin: Point) -> Self {
        let mut axes = [[0.0; 3]; 3];
        for i in 0..3 {
            let mut axis = [0; 3].map(|_| random.normal());
            for earlier in &axes[..i] {
                let part = dot(&axis, earlier);
                axis = [0, 1, 2].map(|j| axis[j] - part * earlier[j]);
            }
            axes[i] = axis.map(|x| x / dot(&axis, &axis).sqrt());
        }
        Self { axes, origin }
    }

    pub fn turned(&self, direction: Point) -> Point {
        self.axes.map(|axis| dot(&axis, &direction))
    }

    pub fn placed(&self, point: Point) -> Point {
        let turned = self.turned(point);
        [0, 1, 2].map(|i| turned[i] + self.origin[i])
    }

    pub fn rows(&self, points: &[Point]) -> Array2<f64> {
        points.iter().map(|&point| self.placed(point)).collect::<Vec<_>>().into()
    }
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub fn apart(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

/// The angle between two lines of unit direction.
pub fn degrees_between(a: &[f64], b: &[f64]) -> f64 {
    dot(a, b).abs().min(1.0).acos().to_degrees()
}

/// Groups of points with their true labels, in a pose of their own.
pub struct Scene {
    pub x: Array2<f64>,
    pub truth: Vec<Option<usize>>,
    pub pose: Pose,
}

impl Scene {
    pub fn new(random: &mut Random, groups: &[Vec<Point>], clutter: &[Point]) -> Self {
        let pose = Pose::new(random, [512_000.0, 5_400_000.0, 300.0]);
        let labels = groups.iter().enumerate().flat_map(|(label, group)| vec![Some(label); group.len()]);
        let truth = labels.chain(vec![None; clutter.len()]).collect();
        Self { x: pose.rows(&[&groups.concat(), clutter].concat()), truth, pose }
    }

    /// The share of the points that a model labels wrongly.
    pub fn wrong(&self, model: &Hosc) -> f64 {
        metrics::misclassification_rate(&self.truth, model.labels()).unwrap()
    }
}

/// The primitive of each cluster.
pub fn fitted(model: &Hosc) -> Vec<Fitted> {
    model.clusters().unwrap().iter().map(|cluster| cluster.primitive.clone().unwrap()).collect()
}
