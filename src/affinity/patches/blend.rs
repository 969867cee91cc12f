//! The weights that a point gives its neighbours, from its own patch and those near it.

use super::search::{DOMINANT, PatchSearch};
use super::{Atlas, Patches};
use crate::base::error::Result;
use crate::base::lanes::{Lanes, at};
use crate::data::neighbors::Neighbors;
use crate::data::points::Points;
use crate::geometry::sheet::{Basis, Cloud};
use crate::stages::kernel::{Kernel, weigh_checked};

/// Nearest neighbours whose patches a point also tries. They make up for unlucky draws.
const LENDERS: usize = 4;
/// Above this power of the support, a patch that is not clearly better adds nothing.
const DECISIVE_POWER: i32 = 16;
/// A lent patch is worth the trial when it served its owner this much better.
const CLEARLY_BETTER: f32 = 1.1;

pub(super) struct Source<'a> {
    pub patches: &'a Patches,
    pub points: &'a Points,
    pub table: &'a Neighbors,
    pub atlas: &'a Atlas,
    /// m − 2.
    pub power: i32,
    /// `None` for the built-in, vectorised heat kernel.
    pub kernel: Option<&'a dyn Kernel>,
}

/// Scratch space, reused from point to point.
#[derive(Default)]
pub(super) struct Blender {
    search: PatchSearch,
    moved: Cloud,
    sheet: Vec<f32>,
    shift: Vec<f32>,
    values: Vec<f64>,
    /// The weights of each patch tried, and its share of the neighbourhood.
    opinions: Vec<Lanes>,
    shares: Vec<f32>,
}

impl Blender {
    #[inline(always)]
    pub(super) fn weigh(&mut self, source: &Source, basis: Basis, point: usize, weights: &mut [f32]) -> Result<()> {
        let near = &source.table.of(point)[..weights.len()];
        let share = source.atlas.extents[point].1;
        self.search.cloud.load(source.points, &source.points.row(point)[..basis.columns], near);
        self.search.prepare(source.patches.thickness);
        self.opinions.clear();
        self.shares.clear();
        for (turn, owner) in [point as u32].into_iter().chain(near.iter().copied().take(LENDERS)).enumerate() {
            let promising = share < DOMINANT && source.atlas.extents[owner as usize].1 > CLEARLY_BETTER * share;
            if turn == 0 || promising || source.power < DECISIVE_POWER {
                self.try_patch(source, basis, point, owner as usize);
                self.note(source, basis)?;
            }
        }

        let best = self.shares.iter().fold(f32::MIN_POSITIVE, |a, &b| a.max(b));
        self.shares
            .iter_mut()
            .for_each(|share| *share = if *share > 0.0 { (*share / best).powi(source.power) } else { 0.0 });
        let total = self.shares.iter().sum::<f32>().max(1.0);
        // Zero already, but a fresh page that is read first is mapped twice, which stalls every thread.
        weights.fill(0.0);
        for (opinion, &say) in self.opinions.chunks_exact(self.search.cloud.blocks).zip(&self.shares) {
            if say > 1e-4 {
                for (chunk, lanes) in weights.chunks_mut(8).zip(opinion) {
                    chunk.iter_mut().zip((*lanes * (say / total)).0).for_each(|(weight, part)| *weight += part);
                }
            }
        }
        Ok(())
    }

    /// Measures the neighbours against the owner's patch, refitted through the point if borrowed.
    #[inline(always)]
    fn try_patch(&mut self, source: &Source, basis: Basis, point: usize, owner: usize) {
        self.sheet.clear();
        self.sheet.extend_from_slice(&source.atlas.sheets[owner * basis.size()..][..basis.size()]);
        let (search, their_radius) = (&mut self.search, source.atlas.extents[owner].0);
        let stretch = (search.cloud.radius / their_radius).clamp(1e-4, 1e4) as f32;
        let apart = source.points.row(point).iter().zip(source.points.row(owner));
        self.shift.clear();
        self.shift.extend(apart.map(|(ours, theirs)| ((ours - theirs) / their_radius).clamp(-1e4, 1e4) as f32));
        self.moved.load_moved(&search.cloud, stretch, &self.shift);
        search.fitter.project(basis, &self.moved, &self.sheet);
        search.fitter.measure(basis, self.moved.blocks, &self.sheet);
        search.fitter.residuals.iter_mut().for_each(|lanes| *lanes = *lanes * stretch.powi(-2));
        for _ in 0..if owner == point { 0 } else { 2 } {
            search.refit(basis, 0.0, &mut self.sheet);
        }
    }

    /// Records the weights of the patch last measured.
    #[inline(always)]
    fn note(&mut self, source: &Source, basis: Basis) -> Result<()> {
        let search = &mut self.search;
        self.shares.push(search.share(basis, &self.sheet));
        if let Some(kernel) = source.kernel {
            let scaled =
                |neighbor| f64::from(at(&search.fitter.residuals, neighbor) / search.tolerance).min(1e30).sqrt();
            self.values.clear();
            self.values.extend((0..search.cloud.len).map(scaled));
            weigh_checked(kernel, &mut self.values)?;
            let slots = search.weights.iter_mut().flat_map(|lanes| &mut lanes.0);
            slots.zip(&self.values).for_each(|(slot, value)| *slot = value.min(1e30) as f32);
        }
        self.opinions.extend_from_slice(&search.weights);
        Ok(())
    }
}
