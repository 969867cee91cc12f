//! The best surface patch through one point.

use super::draws::{Draws, FINALISTS, Jury};

use crate::base::lanes::{Lanes, dot};
use crate::base::random::Generator;
use crate::geometry::sheet::{self, Basis, Cloud, Fitter};

/// A patch with this share of the neighbourhood on it cannot be beaten by much.
pub(super) const DOMINANT: f32 = 0.45;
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
    nearness: Vec<Lanes>,
    /// The sum of `nearness`.
    whole: f32,
    pub(super) weights: Vec<Lanes>,
    /// The inverse squared tolerance of each neighbour while flats are drawn.
    sharpness: Vec<Lanes>,
    draws: Draws,
    /// The finalists, best first.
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
        self.whole = dot(&self.nearness, &self.cloud.present).max(f32::MIN_POSITIVE);
    }

    /// Leaves the best patch in `best`, and returns its share of the neighbourhood.
    #[inline(always)]
    pub(crate) fn find(&mut self, basis: Basis, random: &mut Generator) -> f32 {
        let size = basis.size();
        let mut sheets = std::mem::take(&mut self.sheets);
        sheets.resize(FINALISTS * size, 0.0);
        self.best.resize(size, 0.0);
        // Below this the residual of a flat, a difference of squares, is rounding.
        let (tolerance, bend) = (self.tolerance.max(1e-6), self.bend(basis));
        self.sharpness.clone_from(&self.cloud.squares);
        for lanes in &mut self.sharpness {
            *lanes = lanes.map(|square| 1.0 / (tolerance + (bend * square) * (bend * square)));
        }
        let jury = Jury { cloud: &self.cloud, nearness: (&self.nearness, self.whole), sharpness: &self.sharpness };
        let supports = self.draws.best(basis, jury, random, &mut sheets);
        let mut best = -1.0;
        for (sheet, support) in sheets.chunks_exact_mut(size).zip(supports) {
            if support < 0.0 || best > DOMINANT {
                break;
            }
            self.fitter.project(basis, &self.cloud, sheet);
            sheet[basis.dim * basis.columns..].fill(0.0);
            self.fitter.measure(basis, self.cloud.blocks, sheet);
            // A flat needs no slack taken back, so it is done a round sooner.
            for slack in &[1.0, 0.3, 0.0][2 - std::hint::black_box(basis.degree)..] {
                self.refit(basis, slack * bend, sheet);
            }
            let share = self.share(basis, sheet);
            if share > best {
                best = share;
                self.best.copy_from_slice(sheet);
            }
        }
        self.sheets = sheets;
        best.max(0.0)
    }

    #[inline(always)]
    fn bend(&self, basis: Basis) -> f32 {
        if basis.degree > 1 { BEND } else { 0.0 }
    }

    /// One round of reweighted least squares, from the residuals in the fitter to new ones.
    #[inline(always)]
    pub(super) fn refit(&mut self, basis: Basis, slack: f32, sheet: &mut [f32]) {
        for block in 0..self.cloud.blocks {
            let bent = self.cloud.squares[block] * slack;
            let scaled =
                self.fitter.residuals[block].zip(bent * bent, |residual, bent| residual / (self.tolerance + bent));
            self.weights[block] = self.nearness[block] * scaled.decay();
        }
        sheet::tilt(basis, sheet);
        self.fitter.project(basis, &self.cloud, sheet);
        let stiffness = self.tolerance / (BEND_PRIOR * BEND_PRIOR);
        self.fitter.regress(basis, &self.weights, ANCHOR, stiffness, sheet);
        self.fitter.measure(basis, self.cloud.blocks, sheet);
    }

    /// The share of the neighbourhood on the sheet last measured, times the point's own weight.
    #[inline(always)]
    pub(super) fn share(&mut self, basis: Basis, sheet: &[f32]) -> f32 {
        let sharpness = 1.0 / self.tolerance;
        for (weight, &residual) in self.weights.iter_mut().zip(&self.fitter.residuals) {
            *weight = (residual * sharpness).decay();
        }
        let own = Lanes::splat(sheet::centre_residual(basis, sheet) * sharpness).decay().0[0];
        own * dot(&self.weights, &self.nearness) / self.whole
    }

    /// Fills the fitter's residuals from `best`.
    #[inline(always)]
    pub(crate) fn measure_best(&mut self, basis: Basis) {
        self.fitter.project(basis, &self.cloud, &self.best);
        self.fitter.measure(basis, self.cloud.blocks, &self.best);
    }
}
