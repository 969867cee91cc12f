//! Locally optimal block preconditioned conjugate gradients, for the smallest μ of L x = μ M x.
//!
//! The search space holds the current vectors X, their last steps P and the preconditioned
//! residuals W, all M-orthonormal. L is known on X and P from the step before, so no image under L
//! is stored.

use ndarray::Array2;
use rand::RngExt;

use super::laplacian::Laplacian;
use super::multigrid::Multigrid;
use super::null_space::NullSpace;
use super::panel::{self, Panel, ROWS_PER_TASK, WIDTH, WideLanes};
use super::ritz::{extend, rayleigh_ritz};
use super::subspace::recombine;
use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::base::random;

/// One spare vector for this many wanted ones, and at least one. They keep the last wanted vector
/// from stalling beside a close eigenvalue.
const WANTED_PER_SPARE: usize = 8;
/// With fewer dimensions than this for each vector, a dense solver is faster and safer.
const DIMENSIONS_PER_VECTOR: usize = 5;
/// The absolute error that rounding leaves in a residual.
const ROUNDING: f64 = 2e-14;

#[derive(Clone, Copy)]
pub(super) struct Stopping {
    pub(super) tolerance: f64,
    pub(super) iterations: usize,
}

impl Stopping {
    pub(super) const ROUGH: Self = Self { tolerance: 0.07, iterations: 40 };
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
/// The start is random. One from a coarser level saves no time, and can miss an eigenvalue.
pub(super) fn smallest(
    multigrid: &Multigrid,
    null_space: &NullSpace,
    wanted: usize,
    stopping: Stopping,
    seed: u64,
    monitor: &Monitor,
) -> Result<Eigenpairs> {
    let (level, panels) = (multigrid.finest(), panel_count(wanted));
    let draw = |panel: usize| noise(level, random::stream(seed, panel as u64), monitor);
    let start: Vec<Panel> = (0..panels).map(draw).collect::<Result<_>>()?;
    let (masses, shift) = (level.masses(), level.shift());
    let blank = || monitor.check().map(|()| panel::zeros(level.len()));
    let (mut residual, mut scratch) = (blank()?, blank()?);
    // X, P and W in this order. The first `known.nrows()` vectors are X and P, and `known` is L on
    // them.
    let (mut basis, mut known) = (start, Array2::zeros((0, 0)));
    let (mut iterations, mut drift) = (0, f64::EPSILON);
    loop {
        let projected = extend(level, null_space, &mut basis, &known, &mut drift, &mut scratch, monitor)?;
        let (values, coefficients) = rayleigh_ritz(&projected, panels * WIDTH)?;
        recombine(&mut basis, 0, coefficients.view(), monitor)?;
        known = coefficients.t().dot(&projected).dot(&coefficients);
        let first_residual = known.nrows() / WIDTH;
        basis.truncate(first_residual + panels);
        while basis.len() < first_residual + panels {
            basis.push(blank()?);
        }
        let (vectors, residuals) = basis.split_at_mut(first_residual);
        // Rounding leaves a trace of the null space in them, which the preconditioner would take for a large error.
        for panel in vectors.iter_mut() {
            null_space.remove_from(panel, masses, monitor)?;
        }
        let (mut worst, mut converged) = (0f64, true);
        for (index, (x, w)) in vectors.iter().zip(residuals).enumerate() {
            let value = WideLanes(std::array::from_fn(|k| values[index * WIDTH + k]));
            panel::update(
                &mut residual,
                monitor,
                #[inline(always)]
                |point, _| level.product(point, x) - x[point] * value * masses[point],
            )?;
            multigrid.cycle(0, &residual, w, &mut scratch, monitor)?;
            // Through the inverse, a residual is the energy of the error, comparable with μ.
            let errors = panel::dot(&residual, w, monitor)?;
            let pairs = errors.0.into_iter().zip(value.0);
            for (error, value) in pairs.take(wanted.saturating_sub(index * WIDTH)) {
                let (error, energy) = (error.abs(), value.abs() + shift);
                converged &= error <= stopping.tolerance.powi(2) * energy + ROUNDING.powi(2) / shift;
                worst = worst.max((error / energy).sqrt());
            }
        }
        monitor.advance(1)?;
        if converged || iterations == stopping.iterations {
            basis.truncate(panels);
            return Ok(Eigenpairs { values, vectors: basis, converged, iterations, residual: worst });
        }
        iterations += 1;
    }
}

/// Random vectors in which light points count as much as heavy ones.
fn noise(level: &Laplacian, mut generator: random::Generator, monitor: &Monitor) -> Result<Panel> {
    let mut entry =
        |mass: &f64| WideLanes(std::array::from_fn(|_| generator.random::<f64>() - 0.5)) * mass.sqrt().recip();
    let mut panel = Panel::with_capacity(level.len());
    for masses in level.masses().chunks(ROWS_PER_TASK) {
        monitor.check()?;
        panel.extend(masses.iter().map(&mut entry));
    }
    Ok(panel)
}
