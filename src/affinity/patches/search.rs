//! The best surface patch through one point.

use rand::RngExt;

use crate::random::Generator;
use crate::sheet::lanes::{Lanes, dot};
use crate::sheet::{self, Cloud, Fitter, Shape};

/// The most flats drawn at a point.
const MOST_DRAWS: usize = 64;
/// Drawing stops once a flat as good as the best would have turned up this many times.
const EXPECTED_HITS: f32 = 4.0;
/// Flats that are refined.
const FINALISTS: usize = 3;
/// A patch with this share of the neighbourhood on it cannot be beaten by much.
pub(super) const DOMINANT: f32 = 0.7;
/// How far a surface may bend from its tangent at the edge of a neighbourhood of radius 1. A flat
/// is judged with this slack, which the rounds of refinement then take back.
const BEND: f32 = 0.1;
/// The same, as the scale of a prior on the quadratic terms.
const BEND_PRIOR: f32 = 0.3;
/// The weight of the point itself in the fit of its patch.
const ANCHOR: f32 = 2.0;

/// Scratch space, reused from point to point. Lengths are in units of the cloud's radius.
#[derive(Default)]
pub(crate) struct PatchSearch {
    pub cloud: Cloud,
    pub fitter: Fitter,
    /// The best patch found.
    pub best: Vec<f32>,
    /// The squared thickness.
    pub(super) tolerance: f32,
    /// Nearer neighbours count for more.
    pub(super) nearness: Vec<Lanes>,
    pub(super) weights: Vec<Lanes>,
    /// The inverse squared tolerance of each neighbour while flats are drawn.
    sharpness: Vec<Lanes>,
    /// The finalists, best first, then the sheet being worked on.
    sheets: Vec<f32>,
}

impl PatchSearch {
    /// Makes ready for patches of this thickness on the cloud just loaded.
    #[inline(always)]
    pub(crate) fn prepare(&mut self, thickness: f64) {
        self.tolerance = (thickness / self.cloud.radius).powi(2).clamp(1e-12, 1e6) as f32;
        self.nearness.clone_from(&self.cloud.present);
        self.weights.clone_from(&self.cloud.present);
        for (nearness, square) in self.nearness.iter_mut().zip(&self.cloud.squares) {
            *nearness = *nearness * square.decay();
        }
    }

    /// Leaves the best patch in `best`, and returns its share of the neighbourhood.
    #[inline(always)]
    pub(crate) fn find(&mut self, shape: Shape, random: &mut Generator) -> f32 {
        let size = shape.size();
        let mut sheets = std::mem::take(&mut self.sheets);
        sheets.resize((FINALISTS + 1) * size, 0.0);
        self.best.resize(size, 0.0);
        let supports = self.draw(shape, random, &mut sheets);
        let mut best = -1.0;
        for (sheet, support) in sheets.chunks_exact_mut(size).zip(supports) {
            if support < 0.0 || best > DOMINANT {
                break;
            }
            self.fitter.project(shape, &self.cloud, sheet);
            sheet[shape.dim * shape.columns..].fill(0.0);
            self.fitter.measure(shape, self.cloud.blocks, sheet);
            for slack in [1.0, 0.3, 0.0] {
                self.refit(shape, slack * self.bend(shape), sheet);
            }
            let share = self.share(shape, sheet);
            if share > best {
                best = share;
                self.best.copy_from_slice(sheet);
            }
        }
        self.sheets = sheets;
        best.max(0.0)
    }

    #[inline(always)]
    fn bend(&self, shape: Shape) -> f32 {
        if shape.degree > 1 { BEND } else { 0.0 }
    }

    /// Tries flats through the point and `dim` neighbours. Keeps the finalists' tangents.
    #[inline(always)]
    fn draw(
        &mut self,
        shape: Shape,
        random: &mut Generator,
        sheets: &mut [f32],
    ) -> [f32; FINALISTS] {
        let (Shape { columns, dim, .. }, size, count) = (shape, shape.size(), self.cloud.len);
        // Below this the residual, a difference of squares here, is rounding.
        let (tolerance, bend) = (self.tolerance.max(1e-6), self.bend(shape));
        self.sharpness.clone_from(&self.cloud.squares);
        for lanes in &mut self.sharpness {
            *lanes = lanes.map(|square| 1.0 / (tolerance + (bend * square).powi(2)));
        }
        let whole = dot(&self.nearness, &self.cloud.present);
        let (finalists, trial) = sheets.split_at_mut(FINALISTS * size);
        let (mut supports, mut chance) = ([-1.0; FINALISTS], 0.0);
        for draw in 0..MOST_DRAWS.min(count.pow(dim.min(2) as u32)) {
            if draw as f32 * chance > EXPECTED_HITS {
                break;
            }
            for axis in 0..dim {
                let uniform: f32 = random.random();
                let neighbor = (uniform * uniform.sqrt() * count as f32) as usize;
                self.cloud.offset(
                    neighbor.min(count - 1),
                    &mut trial[axis * columns..][..columns],
                );
                sheet::orthonormalize(trial, axis, columns);
            }
            let support = self.flat_support(shape, trial) / whole;
            if let Some(rank) = supports.iter().position(|&kept| support > kept) {
                supports.copy_within(rank..FINALISTS - 1, rank + 1);
                finalists.copy_within(rank * size..(FINALISTS - 1) * size, (rank + 1) * size);
                supports[rank] = support;
                finalists[rank * size..][..dim * columns].copy_from_slice(&trial[..dim * columns]);
                chance = supports[0].powi(dim as i32 + 1);
            }
        }
        supports
    }

    #[inline(always)]
    fn flat_support(&self, shape: Shape, tangents: &[f32]) -> f32 {
        let (blocks, mut support) = (self.cloud.blocks, Lanes::ZERO);
        for block in 0..blocks {
            let mut residual = self.cloud.squares[block];
            for axis in 0..shape.dim {
                let mut along = Lanes::ZERO;
                for column in 0..shape.columns {
                    along = along
                        + self.cloud.offsets[column * blocks + block]
                            * tangents[axis * shape.columns + column];
                }
                residual = residual - along * along;
            }
            support = support
                + self.nearness[block] * (residual.map(f32::abs) * self.sharpness[block]).decay();
        }
        support.sum()
    }

    /// One round of reweighted least squares, from the residuals in the fitter to new ones.
    #[inline(always)]
    pub(super) fn refit(&mut self, shape: Shape, slack: f32, sheet: &mut [f32]) {
        for block in 0..self.cloud.blocks {
            let bent = self.cloud.squares[block] * slack;
            let scaled = self.fitter.residuals[block].zip(bent * bent, |residual, bent| {
                residual / (self.tolerance + bent)
            });
            self.weights[block] = self.nearness[block] * scaled.decay();
        }
        sheet::tilt(shape, sheet);
        self.fitter.project(shape, &self.cloud, sheet);
        let stiffness = self.tolerance / (BEND_PRIOR * BEND_PRIOR);
        self.fitter
            .regress(shape, &self.weights, ANCHOR, stiffness, sheet);
        self.fitter.measure(shape, self.cloud.blocks, sheet);
    }

    /// The share of the neighbourhood on the sheet last measured, times the point's own weight.
    #[inline(always)]
    pub(super) fn share(&mut self, shape: Shape, sheet: &[f32]) -> f32 {
        let sharpness = 1.0 / self.tolerance;
        for (weight, &residual) in self.weights.iter_mut().zip(&self.fitter.residuals) {
            *weight = (residual * sharpness).decay();
        }
        let own = Lanes::splat(sheet::centre_residual(shape, sheet) * sharpness)
            .decay()
            .0[0];
        own * dot(&self.weights, &self.nearness)
            / dot(&self.nearness, &self.cloud.present).max(f32::MIN_POSITIVE)
    }

    /// Fills the fitter's residuals from `best`.
    #[inline(always)]
    pub(crate) fn measure_best(&mut self, shape: Shape) {
        self.fitter.project(shape, &self.cloud, &self.best);
        self.fitter.measure(shape, self.cloud.blocks, &self.best);
    }
}
