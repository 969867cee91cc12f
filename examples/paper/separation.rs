//! The paper's main claim: how the smallest gap that a method resolves shrinks as N grows.
//!
//! SC and HOSC have the simple kernel of the theory, and scales set from N and the true gap, so that the
//! affinity is measured and not the search for its scale. The default is told only K.

use hosc::kernel::Simple;
use hosc::metrics::misclassification_rate;
use hosc::synthetic::{Scene, Surface};
use hosc::{Error, Hosc, HoscBuilder, Method};
use rayon::prelude::*;

use crate::{Result, header, plot, row};

const SIZES: [usize; 5] = [200, 600, 2_000, 6_000, 20_000];
const OUTER_RADIUS: f64 = 0.45;
/// The widest gap tried, and the ratio of each to the next.
const WIDEST: f64 = 0.4;
const RATIO: f64 = std::f64::consts::SQRT_2;
const NARROWEST_RUNG: i32 = 60;
/// A draw is resolved if no more than this share of its points is mislabelled.
const TOLERANCE: f64 = 0.01;
/// The settings at high order, for curves and for surfaces. As in the theory, ℓ is a multiple of
/// log N, and η a multiple of (ℓ / N)^(2/d), the bend of a neighbourhood. The constants did best of
/// a few tried on single draws.
const NEIGHBORS_PER_LOG: [f64; 2] = [6.0, 3.0];
const BEND: [f64; 2] = [0.7, 0.25];
const BUDGET: [usize; 2] = [600, 800];
/// The least ratio of the gap to η.
const GAP_OVER_THICKNESS: f64 = 35.0;

const METHODS: [&str; 4] = ["SC", "HOSC, m = d + 2", "HOSC, m = 2d + 4", "default"];

/// One method's smallest gaps on one shape.
pub struct Series {
    pub method: &'static str,
    /// N and the gap, where some gap was resolved.
    pub gaps: Vec<(usize, f64)>,
    /// Of the logarithm of the gap against that of log N / N.
    pub slope: f64,
}

pub fn run(plot_file: Option<&str>) -> Result<()> {
    println!("The smallest gap resolved (at most 1% mislabelled) on nine draws of ten.");
    let mut panels = Vec::new();
    for (shape, dim) in [("two concentric circles", 1), ("two concentric spheres", 2)] {
        println!();
        let columns = SIZES.map(|points| format!("N = {points}"));
        header(&[&[shape], &columns.each_ref().map(String::as_str)[..], &["slope"]].concat());
        let mut panel = Vec::new();
        for (number, method) in METHODS.into_iter().enumerate() {
            let (mut gaps, mut cells, mut rung) = (Vec::new(), vec![method.to_owned()], 0);
            for points in SIZES {
                let found = narrowest(rung, |gap, seed| resolves(number, dim, points, gap, seed))?;
                rung = found.unwrap_or(0);
                gaps.extend(found.map(|rung| (points, gap(rung))));
                cells.push(found.map_or("none".to_owned(), |rung| format!("{:.1e}", gap(rung))));
            }
            let slope = slope(&gaps);
            row(cells.into_iter().chain([format!("{slope:.2}")]));
            panel.push(Series { method, gaps, slope });
        }
        panels.push((shape, panel));
    }
    plot_file.map_or(Ok(()), |file| plot::draw(file, &panels))
}

fn builder(method: usize, dim: usize, points: usize, gap: f64) -> HoscBuilder {
    let neighbors = (NEIGHBORS_PER_LOG[dim - 1] * (points as f64).ln()).round();
    let bend = BEND[dim - 1] * (neighbors / points as f64).powf(2.0 / dim as f64);
    let base = Hosc::builder().clusters(2);
    let tuples = base.clone().method(Method::Tuples).kernel(Simple).dim(dim).thickness(gap / GAP_OVER_THICKNESS);
    match method {
        0 => base.method(Method::Pairwise).kernel(Simple).radius(0.999 * gap),
        1 => tuples.neighbors(20),
        2 => tuples
            .order(2 * dim + 4)
            .neighbors(neighbors as usize)
            .tuple_budget(BUDGET[dim - 1])
            .thickness(bend.min(gap / GAP_OVER_THICKNESS)),
        _ => base,
    }
}

fn resolves(method: usize, dim: usize, points: usize, gap: f64, seed: u64) -> Result<bool> {
    let surface = |radius| match dim {
        1 => Surface::circle([0.5; 2], radius),
        _ => Surface::sphere([0.5; 3], radius),
    };
    let sample = Scene::new([OUTER_RADIUS, OUTER_RADIUS - gap].map(surface)).points(points).seed(seed).sample()?;
    match builder(method, dim, points, gap).fit(&sample.points) {
        Ok(model) => Ok(misclassification_rate(&sample.labels, model.labels())? <= TOLERANCE),
        Err(Error::EmptyGraph | Error::NotConverged { .. }) => Ok(false),
        Err(error) => Err(error.into()),
    }
}

fn gap(rung: i32) -> f64 {
    WIDEST / RATIO.powi(rung)
}

/// The narrowest rung that is resolved on nine draws of ten. Walks down from `rung` for as long as
/// one of two draws is resolved, and then up again.
fn narrowest(mut rung: i32, resolves: impl Fn(f64, u64) -> Result<bool> + Sync) -> Result<Option<i32>> {
    let failures = |rung: i32, pair: u64| -> Result<usize> {
        let seeds = [2 * pair, 2 * pair + 1].into_par_iter();
        seeds.map(|seed| Ok(usize::from(!resolves(gap(rung), seed)?))).sum()
    };
    rung += 2;
    while rung < NARROWEST_RUNG && failures(rung, 0)? < 2 {
        rung += 2;
    }
    'rungs: for rung in (0..rung).rev() {
        let mut failed = 0;
        for pair in 0..5 {
            failed += failures(rung, pair)?;
            if failed > 1 {
                continue 'rungs;
            }
        }
        return Ok(Some(rung));
    }
    Ok(None)
}

/// By least squares.
fn slope(gaps: &[(usize, f64)]) -> f64 {
    let logs = |&(points, gap): &(usize, f64)| (((points as f64).ln() / points as f64).ln(), gap.ln());
    let (x, y): (Vec<f64>, Vec<f64>) = gaps.iter().map(logs).unzip();
    let mean = x.iter().sum::<f64>() / x.len() as f64;
    let moment = |values: &[f64]| x.iter().zip(values).map(|(x, v)| (x - mean) * v).sum::<f64>();
    moment(&y) / moment(&x)
}
