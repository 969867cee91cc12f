//! Affinities of any order at one price.
//!
//! A tuple is flat when its points lie near one surface patch, so the sum over the tuples through
//! a point is close to a sum over a few patches. A patch with support s gives neighbour j the
//! weight s^(m−2) · φ(residual / η), and W_ij is the product of what i and j give each other.

mod blend;
mod draws;
mod measured;
mod search;

use rayon::prelude::*;

use blend::Blender;
pub(crate) use search::PatchSearch;

use crate::base::error::Result;
use crate::base::progress::{Monitor, Stage};
use crate::base::random;
use crate::data::graph::Graph;
use crate::data::neighbors::Neighbors;
use crate::data::points::Points;
use crate::geometry::sheet::{Basis, unrolled};
use crate::geometry::space::Space;
use crate::stages::settings::Settings;

/// Points in one piece of parallel work.
const CHUNK: usize = 128;
/// The most chunks that a thread takes at once. Rayon's own runs are so long that threads idle at the end.
const RUN: usize = 16;
/// Added to d for the default order: so high that the best patch alone decides.
pub(crate) const HIGH_ORDER: usize = 30;
/// Weaker links are dropped, so that separate surfaces become components.
const WEAKEST_LINK: f32 = 1e-3;

/// What a patch graph is built with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Patches {
    pub basis: Basis,
    pub neighbors: usize,
    /// η, in internal units.
    pub thickness: f64,
}

/// Each point's best patch.
struct Atlas {
    sheets: Vec<f32>,
    /// The radius of the point's neighbourhood, and the patch's share of it.
    extents: Vec<(f64, f32)>,
}

impl Patches {
    /// W, and the η that its kernel was scaled by: a custom measure has a scale of its own.
    pub(crate) fn build(
        &self,
        space: &Space,
        table: &Neighbors,
        settings: &Settings,
        monitor: &Monitor,
    ) -> Result<(Graph, f64)> {
        let monitor = monitor.start(Stage::Affinity, 2 * space.len())?;
        let atlas = self.atlas(&space.points, table, settings.seed, &monitor)?;
        let mut weights = vec![0.0; space.len() * self.neighbors];
        let power = settings.order.unwrap_or(self.basis.dim + HIGH_ORDER) - 2;
        let kernel = settings.stages.kernel.as_deref().filter(|_| settings.stages.flatness.is_none());
        let chunks = weights.par_chunks_mut(CHUNK * self.neighbors).enumerate().with_max_len(RUN);
        chunks.try_for_each_init(Blender::default, |blender, (chunk, weights)| {
            let source = blend::Source {
                patches: self,
                points: &space.points,
                table,
                atlas: &atlas,
                power: power as i32,
                kernel,
            };
            let basis = self.basis;
            for (point, weights) in (chunk * CHUNK..).zip(weights.chunks_exact_mut(self.neighbors)) {
                unrolled!(basis => blender.weigh(&source, basis, point, weights))?;
            }
            monitor.advance(weights.len() / self.neighbors)
        })?;
        drop(atlas);
        let thickness = match &settings.stages.flatness {
            Some(measure) => {
                measured::reweigh(self, &space.source, table, measure.as_ref(), settings, &mut weights, &monitor)?
            }
            None => self.thickness,
        };
        Ok((agreement(table, self.neighbors, weights, &monitor)?, thickness))
    }

    fn atlas(&self, points: &Points, table: &Neighbors, seed: u64, monitor: &Monitor) -> Result<Atlas> {
        let size = self.basis.size();
        let mut atlas = Atlas { sheets: vec![0.0; points.len() * size], extents: vec![(0.0, 0.0); points.len()] };
        let chunks = atlas.sheets.par_chunks_mut(CHUNK * size).zip(atlas.extents.par_chunks_mut(CHUNK)).enumerate();
        chunks.with_max_len(RUN).try_for_each_init(PatchSearch::default, |search, (chunk, (sheets, extents))| {
            let mut random = random::stream(seed, chunk as u64);
            for (point, (sheet, extent)) in (chunk * CHUNK..).zip(sheets.chunks_exact_mut(size).zip(&mut *extents)) {
                let share = self.search(search, points, point, &table.of(point)[..self.neighbors], &mut random);
                *extent = (search.cloud.radius, share);
                sheet.copy_from_slice(&search.best);
            }
            monitor.advance(extents.len())
        })?;
        Ok(atlas)
    }

    /// Finds the best patch through one point, and returns its share of the neighbours `near`.
    pub(crate) fn search(
        &self,
        search: &mut PatchSearch,
        points: &Points,
        point: usize,
        near: &[u32],
        random: &mut random::Generator,
    ) -> f32 {
        let basis = self.basis;
        unrolled!(basis => {
            search.cloud.load(points, &points.row(point)[..basis.columns], near);
            search.prepare(self.thickness);
            search.find(basis, random)
        })
    }
}

/// W_ij = w_i(j) · w_j(i). Both ends must agree: a sum would link close surfaces.
fn agreement(table: &Neighbors, count: usize, weights: Vec<f32>, monitor: &Monitor) -> Result<Graph> {
    let row = |point: usize| (&table.of(point)[..count], &weights[point * count..][..count]);
    // Relative to the kernel's peak, which a custom kernel may put anywhere.
    let peak = weights.par_iter().copied().reduce(|| f32::MIN_POSITIVE, f32::max);
    let mut products = vec![0.0; weights.len()];
    products.par_chunks_mut(CHUNK * count).enumerate().with_max_len(RUN).try_for_each(|(chunk, products)| {
        crate::base::simd::vectorized(
            #[inline(always)]
            || {
                for (point, products) in (chunk * CHUNK..).zip(products.chunks_exact_mut(count)) {
                    let (near, given) = row(point);
                    let links = near.iter().zip(given).zip(products);
                    for ((&other, &weight), product) in links.filter(|((_, weight), _)| **weight >= WEAKEST_LINK * peak)
                    {
                        let (theirs, returned) = row(other as usize);
                        let matching = |(&back, weight): (&u32, &f32)| {
                            if back == point as u32 { weight.to_bits() } else { 0 }
                        };
                        let back = f32::from_bits(theirs.iter().zip(returned).map(matching).fold(0, |a, b| a | b));
                        *product = (weight / peak) * (back / peak);
                    }
                }
            },
        );
        monitor.check()
    })?;
    drop(weights);
    Graph::from_fn(table.len(), monitor, |point| {
        let links = table.of(point).iter().copied().zip(products[point * count..][..count].iter().copied());
        links.filter(|(_, product)| *product >= WEAKEST_LINK)
    })
}
