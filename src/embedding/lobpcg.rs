//! Locally optimal block preconditioned conjugate gradients, for the smallest μ of L x = μ M x.
//!
//! The search space holds the current vectors X, their last steps P and the preconditioned
//! residuals W, all M-orthonormal. L is known on X and P from the step before, so no image under L
//! is stored.

use ndarray::Array2;
use rand::RngExt;

use super::laplacian::Laplacian;
use super::multigrid::Multigrid;
use super::panel::{self, Lanes, Panel, WIDTH};
use super::ritz::{extend, rayleigh_ritz};
use super::subspace::recombine;
use crate::error::Result;
use crate::progress::Monitor;
use crate::random;

/// One spare vector for this many wanted ones, and at least one. They keep the last wanted vector
/// from stalling beside a close eigenvalue.
const WANTED_PER_SPARE: usize = 8;
/// With fewer dimensions than this for each vector, a dense solver is faster and safer.
const DIMENSIONS_PER_VECTOR: usize = 5;
/// The absolute error that rounding leaves in a residual.
const ROUNDING: f64 = 2e-14;
/// The energy of the noise added to a start from the coarse level, as a share of the start's own.
/// It seeds the modes that the coarse level cannot show.
const START_NOISE: f64 = 0.1;

#[derive(Clone, Copy)]
pub(super) struct Stopping {
    pub(super) tolerance: f64,
    pub(super) iterations: usize,
}

impl Stopping {
    pub(super) const ROUGH: Self = Self {
        tolerance: 0.1,
        iterations: 40,
    };
}

pub(super) struct Eigenpairs {
    /// Ascending, with those of the spare vectors at the end.
    pub(super) values: Vec<f64>,
    pub(super) vectors: Vec<Panel>,
    pub(super) converged: bool,
    pub(super) iterations: usize,
    pub(super) residual: f64,
}

fn panel_count(wanted: usize) -> usize {
    (wanted + wanted.div_ceil(WANTED_PER_SPARE)).div_ceil(WIDTH)
}

pub(super) fn has_room(dimensions: usize, wanted: usize) -> bool {
    dimensions >= DIMENSIONS_PER_VECTOR * WIDTH * panel_count(wanted)
}

/// The `wanted` smallest eigenpairs outside the null space.
///
/// The start is the rough solution one level down. Deeper levels would be cheaper still, but they
/// merge the small, weakly linked pieces that have the smallest eigenvalues.
pub(super) fn smallest(
    multigrid: &Multigrid,
    wanted: usize,
    stopping: Stopping,
    seed: u64,
    monitor: &Monitor,
) -> Result<Eigenpairs> {
    let noise = |depth: usize| -> Vec<Panel> {
        let piece = |panel: usize| (2 * panel + depth) as u64;
        let draw = |panel| noise(multigrid.level(depth), random::stream(seed, piece(panel)));
        (0..panel_count(wanted)).map(draw).collect()
    };
    let mut start = noise(0);
    if multigrid.depth() > 1 && has_room(multigrid.level(1).freedom(), wanted) {
        let coarse = iterate(multigrid, 1, noise(1), wanted, Stopping::ROUGH, monitor)?;
        for (index, panel) in start.iter_mut().enumerate() {
            let values = &coarse.values[index * WIDTH..];
            let size = Lanes(std::array::from_fn(|k| {
                (START_NOISE * values[k].max(0.0)).sqrt()
            }));
            panel::update(panel, monitor, |point, noise| {
                multigrid.prolonged(0, &coarse.vectors[index], point) + noise * size
            })?;
        }
    }
    iterate(multigrid, 0, start, wanted, stopping, monitor)
}

/// Random vectors of about unit length, in which light points count as much as heavy ones.
fn noise(level: &Laplacian, mut generator: random::Generator) -> Panel {
    let entry = |mass: &f64| {
        let size = (3.0 / (mass * level.len() as f64)).sqrt();
        Lanes(std::array::from_fn(|_| {
            2.0 * generator.random::<f64>() - 1.0
        })) * size
    };
    level.masses().iter().map(entry).collect()
}

fn iterate(
    multigrid: &Multigrid,
    depth: usize,
    start: Vec<Panel>,
    wanted: usize,
    stopping: Stopping,
    monitor: &Monitor,
) -> Result<Eigenpairs> {
    let (level, panels) = (multigrid.level(depth), start.len());
    let (masses, shift) = (level.masses(), level.shift());
    let (mut residual, mut scratch) = (panel::zeros(level.len()), panel::zeros(level.len()));
    // X, P and W in this order. The first `known.nrows()` vectors are X and P, and `known` is L on
    // them.
    let (mut basis, mut known) = (start, Array2::zeros((0, 0)));
    let (mut iterations, mut drift) = (0, f64::EPSILON);
    loop {
        let projected = extend(level, &mut basis, &known, &mut drift, &mut scratch, monitor)?;
        let (values, coefficients) = rayleigh_ritz(&projected, panels * WIDTH)?;
        recombine(&mut basis, 0, coefficients.view(), monitor)?;
        known = coefficients.t().dot(&projected).dot(&coefficients);
        let first_residual = known.nrows() / WIDTH;
        basis.resize_with(first_residual + panels, || panel::zeros(level.len()));
        let (vectors, residuals) = basis.split_at_mut(first_residual);
        let (mut worst, mut converged) = (0f64, true);
        for (index, (x, w)) in vectors.iter().zip(residuals).enumerate() {
            let value = Lanes(std::array::from_fn(|k| values[index * WIDTH + k]));
            panel::update(
                &mut residual,
                monitor,
                #[inline(always)]
                |point, _| level.product(point, x) - x[point] * value * masses[point],
            )?;
            multigrid.cycle(depth, &residual, w, &mut scratch, monitor)?;
            // Through the inverse, a residual is the energy of the error, comparable with μ.
            let errors = panel::dot(&residual, w, monitor)?;
            let pairs = errors.0.into_iter().zip(value.0);
            for (error, value) in pairs.take(wanted.saturating_sub(index * WIDTH)) {
                let (error, energy) = (error.abs(), value.abs() + shift);
                converged &=
                    error <= stopping.tolerance.powi(2) * energy + ROUNDING.powi(2) / shift;
                worst = worst.max((error / energy).sqrt());
            }
        }
        monitor.advance(1)?;
        if converged || iterations == stopping.iterations {
            basis.truncate(panels);
            return Ok(Eigenpairs {
                values,
                vectors: basis,
                converged,
                iterations,
                residual: worst,
            });
        }
        iterations += 1;
    }
}
