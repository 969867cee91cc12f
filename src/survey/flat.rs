//! The flat that most of a cluster lies on, and the points that do.

use ndarray::Array2;
use rand::RngExt;

use super::cloud::{dot, load_offsets, mean};
use crate::base::dense::top_eigen;
use crate::base::error::Result;
use crate::base::random;
use crate::base::sample::{median, spread};
use crate::data::points::{Points, squared_distance};

/// Flats through a few random points, tried beside the least-squares one, which a single far stray can capture.
/// With a third of the points astray, all of a plane's are spoilt once in 4,500 times.
const STARTS: usize = 24;
/// Points on which the starts are compared.
const SAMPLE: usize = 96;
/// Points whose offsets are copied at a time: enough to vectorise, and few enough to stay in cache.
const RUN: usize = 96;
/// Refits, each to the points near the last flat. They usually settle in three.
const MOST_REFITS: usize = 12;
/// The deviation of normal noise over its median size.
const DEVIATION_PER_MEDIAN: f64 = 1.4826;
/// Once a cluster has strays, only the points within this many deviations are fitted.
const BAND: f64 = 3.0;
/// The largest of n normal errors is about √(2 ln n) deviations. One that is this many more is no chance.
const BEYOND_CHANCE: f64 = 1.5;

#[derive(Clone)]
pub(super) struct Flat {
    pub centre: Vec<f64>,
    /// Unit rows, widest first.
    pub axes: Vec<Vec<f64>>,
    /// The deviation of the points along its last axis.
    pub narrowest: f64,
    /// Their root-mean-square distance from it.
    pub residual: f64,
}

/// A flat, with the points that it was fitted to.
pub(super) struct RobustFlat {
    pub flat: Flat,
    pub inliers: Vec<u32>,
}

impl Flat {
    /// By least squares. `dim` is from 1 to the number of columns.
    pub(super) fn through(points: &Points, members: &[u32], dim: usize) -> Result<Self> {
        let (columns, centre) = (points.columns(), mean(points, members));
        let (mut scatter, mut offsets) = (Array2::<f64>::zeros((columns, columns)), Vec::new());
        for run in members.chunks(RUN) {
            load_offsets(points, run, &centre, &mut offsets);
            let column = |column: usize| &offsets[column * run.len()..][..run.len()];
            scatter.indexed_iter_mut().for_each(|((a, b), sum)| *sum += dot(column(a), column(b)));
        }
        let (squares, axes) = top_eigen(scatter.view(), dim)?;
        let deviation = |squares: f64| (squares.max(0.0) / members.len().max(1) as f64).sqrt();
        Ok(Self {
            centre,
            axes: axes.columns().into_iter().map(|axis| axis.to_vec()).collect(),
            narrowest: deviation(squares[dim - 1]),
            residual: deviation(squares[dim..].iter().sum()),
        })
    }

    pub(super) fn through_all(points: &Points, dim: usize) -> Result<Self> {
        Self::through(points, &(0..points.len() as u32).collect::<Vec<u32>>(), dim)
    }

    /// How far a point lies along one axis.
    pub(super) fn along(&self, axis: usize, point: &[f64]) -> f64 {
        point.iter().zip(&self.centre).zip(&self.axes[axis]).map(|((x, centre), axis)| (x - centre) * axis).sum()
    }

    pub(super) fn distances(&self, points: &Points, members: &[u32]) -> Vec<f64> {
        let distance = |&point: &u32| {
            let at = points.row(point as usize);
            let along: f64 = (0..self.axes.len()).map(|axis| self.along(axis, at).powi(2)).sum();
            (squared_distance(at, &self.centre) - along).max(0.0).sqrt()
        };
        members.iter().map(distance).collect()
    }
}

impl RobustFlat {
    /// Keeps every point unless some lie farther off than chance allows. `noise` is the least deviation
    /// believed, since most of a rounded column's values may lie exactly on one flat.
    pub(super) fn fit(points: &Points, dim: usize, noise: f64) -> Result<Self> {
        let all: Vec<u32> = (0..points.len() as u32).collect();
        let plain = Flat::through(points, &all, dim)?;
        let deviation = |distances: &[f64]| (DEVIATION_PER_MEDIAN * median(&mut distances.to_vec())).max(noise);
        let mut distances = best_start(points, &plain)?.as_ref().unwrap_or(&plain).distances(points, &all);
        let mut found: Option<Self> = None;
        for _ in 0..MOST_REFITS {
            let limit = BAND * deviation(&distances);
            let inliers: Vec<u32> = all.iter().copied().filter(|&point| distances[point as usize] <= limit).collect();
            if found.as_ref().is_some_and(|last| last.inliers == inliers) {
                break;
            }
            let flat = Flat::through(points, &inliers, dim)?;
            distances = flat.distances(points, &all);
            found = Some(Self { flat, inliers });
        }
        let count = points.len() as f64;
        let chance = ((2.0 * count.ln()).sqrt() + BEYOND_CHANCE) * deviation(&distances);
        let has_strays = distances.iter().any(|&distance| distance > chance);
        Ok(found
            .filter(|found| has_strays && found.inliers.len() > dim + 1)
            .unwrap_or(Self { flat: plain, inliers: all }))
    }
}

/// The start with the least median distance, if that beats `plain`.
fn best_start(points: &Points, plain: &Flat) -> Result<Option<Flat>> {
    let sample: Vec<u32> = spread(points.len(), SAMPLE).map(|point| point as u32).collect();
    let (dim, mut random) = (plain.axes.len(), random::stream(0, 0));
    // A start fits its own points exactly, so they do not count towards the median.
    let rank = (sample.len() + dim).div_ceil(2).min(sample.len() - 1);
    let miss = |flat: &Flat| *flat.distances(points, &sample).select_nth_unstable_by(rank, f64::total_cmp).1;
    let (mut best, mut least) = (None, miss(plain));
    for _ in 0..STARTS {
        let few: Vec<u32> = (0..=dim).map(|_| random.random_range(0..points.len() as u32)).collect();
        let start = Flat::through(points, &few, dim)?;
        let miss = miss(&start);
        if miss < least {
            (best, least) = (Some(start), miss);
        }
    }
    Ok(best)
}
