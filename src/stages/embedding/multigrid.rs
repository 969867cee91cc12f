//! An approximate inverse of the Laplacian, from a hierarchy of ever coarser graphs.
//!
//! Each level smooths with Jacobi's method and leaves what is smooth to the next. Coarse problems
//! get a few steps of conjugate gradients (a K-cycle), so that depth does not weaken the result.

use super::elimination::Elimination;
use super::laplacian::Laplacian;
use super::panel::{self, Panel, WideLanes};
use crate::base::error::Result;
use crate::base::progress::Monitor;

/// A level of at most this many points is solved by elimination.
const COARSEST_POINTS: usize = 64;
/// The most steps of conjugate gradients on a coarse level.
const MAX_COARSE_STEPS: usize = 3;
/// The steps on a coarse level may together cost this share of a visit to the level above, which
/// keeps a whole cycle linear in the size of the graph.
const COARSE_WORK_SHARE: f64 = 0.8;

pub(super) struct Multigrid<'a> {
    levels: Vec<Laplacian<'a>>,
    /// For each level but the last, where its points go on the next.
    aggregates: Vec<Vec<u32>>,
    /// The last level's factors, unless coarsening stalled while it was still large.
    coarsest: Option<Elimination>,
}

impl<'a> Multigrid<'a> {
    pub(super) fn new(finest: Laplacian<'a>, monitor: &Monitor) -> Result<Self> {
        let (mut levels, mut aggregates, mut last) = (Vec::new(), Vec::new(), finest);
        while last.len() > COARSEST_POINTS {
            let (coarse, aggregate_of) = last.coarsen(monitor)?;
            if coarse.len() == last.len() {
                break;
            }
            levels.push(std::mem::replace(&mut last, coarse));
            aggregates.push(aggregate_of);
        }
        let coarsest = (last.len() <= COARSEST_POINTS).then(|| Elimination::new(&last));
        levels.push(last);
        Ok(Self { levels, aggregates, coarsest })
    }

    pub(super) fn finest(&self) -> &Laplacian<'a> {
        &self.levels[0]
    }

    /// The entry of a point at `depth` in a vector of the level below.
    #[inline(always)]
    fn prolonged(&self, depth: usize, coarse: &[WideLanes], point: usize) -> WideLanes {
        let aggregate = self.aggregates[depth][point] as usize;
        coarse.get(aggregate).copied().unwrap_or_default()
    }

    /// Sets `x` to about (L + shift · M)⁻¹ `b` on one level.
    pub(super) fn cycle(
        &self,
        depth: usize,
        b: &[WideLanes],
        x: &mut [WideLanes],
        scratch: &mut [WideLanes],
        monitor: &Monitor,
    ) -> Result<()> {
        let level = &self.levels[depth];
        let (steps, is_last) = (level.steps(), depth + 1 == self.levels.len());
        if let (true, Some(elimination)) = (is_last, &self.coarsest) {
            x.copy_from_slice(b);
            elimination.solve(x);
            return Ok(());
        }
        panel::update(
            scratch,
            monitor,
            #[inline(always)]
            |point, _| b[point] * steps[point],
        )?;
        if !is_last {
            panel::update(
                x,
                monitor,
                #[inline(always)]
                |point, _| b[point] - level.shifted_product(point, scratch),
            )?;
            let mut residual = panel::zeros(self.levels[depth + 1].len());
            for (&aggregate, &entry) in self.aggregates[depth].iter().zip(&*x) {
                if let Some(sum) = residual.get_mut(aggregate as usize) {
                    *sum += entry;
                }
            }
            let correction = self.solve_coarse(depth + 1, residual, monitor)?;
            panel::update(
                scratch,
                monitor,
                #[inline(always)]
                |point, entry| entry + self.prolonged(depth, &correction, point),
            )?;
        }
        panel::update(
            x,
            monitor,
            #[inline(always)]
            |point, _| scratch[point] + (b[point] - level.shifted_product(point, scratch)) * steps[point],
        )
    }

    /// Flexible conjugate gradients from zero, preconditioned by this level's cycle.
    fn solve_coarse(&self, depth: usize, mut residual: Panel, monitor: &Monitor) -> Result<Panel> {
        if let (true, Some(elimination)) = (depth + 1 == self.levels.len(), &self.coarsest) {
            elimination.solve(&mut residual);
            return Ok(residual);
        }
        let level = &self.levels[depth];
        let work = |level: &Laplacian| (level.len() + level.graph().entries()) as f64;
        let affordable = COARSE_WORK_SHARE * work(&self.levels[depth - 1]) / work(level);
        let mut x = panel::zeros(level.len());
        let mut previous: Option<(Panel, Panel, WideLanes)> = None;
        for _ in 0..(affordable as usize).clamp(1, MAX_COARSE_STEPS) {
            let (mut direction, mut image) = (panel::zeros(x.len()), panel::zeros(x.len()));
            self.cycle(depth, &residual, &mut direction, &mut image, monitor)?;
            if let Some((last, last_image, energy)) = &previous {
                let overlap = panel::dot(&direction, last_image, monitor)?.over(*energy);
                panel::update(
                    &mut direction,
                    monitor,
                    #[inline(always)]
                    |point, entry| entry - last[point] * overlap,
                )?;
            }
            panel::update(
                &mut image,
                monitor,
                #[inline(always)]
                |point, _| level.shifted_product(point, &direction),
            )?;
            let energy = panel::dot(&direction, &image, monitor)?;
            let length = panel::dot(&direction, &residual, monitor)?.over(energy);
            panel::update(
                &mut x,
                monitor,
                #[inline(always)]
                |point, entry| entry + direction[point] * length,
            )?;
            panel::update(
                &mut residual,
                monitor,
                #[inline(always)]
                |point, entry| entry - image[point] * length,
            )?;
            previous = Some((direction, image, energy));
        }
        Ok(x)
    }
}
