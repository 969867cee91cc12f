//! From the labels of some points to those of all.

use rayon::prelude::*;

use super::refine::{flag, keep_clusters};
use super::{Context, Solution};
use crate::base::error::Result;
use crate::base::progress::{Monitor, Stage};
use crate::data::labels::OUTLIER;
use crate::geometry::space::Space;
use crate::geometry::surfaces::Surfaces;

/// A point joins a cluster without a fit when this many of the nearest labelled points are in it.
const UNANIMOUS: usize = 12;
/// Points in one piece of parallel work.
const CHUNK: usize = 1024;

/// Labels every point by the surfaces of `solution`. That was found on `part`: the points `kept`
/// of the context's, or all of them.
pub(super) fn extend(context: Context, part: &Space, kept: Option<&[u32]>, solution: Solution) -> Result<Solution> {
    let Context { space, settings, dims, .. } = context;
    let own = solution.labels.clone();
    let mut solution = match kept {
        Some(kept) => solution.lifted(kept, space.len(), context.monitor)?,
        None => solution,
    };
    let known = solution.labels.clone();
    let open = |&point: &u32| settings.outliers.is_some() || known[point as usize] == OUTLIER;
    let mut open: Vec<u32> = (0..space.len() as u32).filter(open).collect();
    if open.is_empty() {
        return Ok(solution);
    }
    if kept.is_some() && settings.outliers.is_none() {
        let monitor = context.monitor.start(Stage::Refinement, open.len())?;
        solution.labels.par_chunks_mut(CHUNK).enumerate().with_max_len(1).try_for_each(|(chunk, labels)| {
            let mut near = Vec::new();
            for (point, label) in (chunk * CHUNK..).zip(&mut *labels).filter(|(_, label)| **label == OUTLIER) {
                part.index.nearest(space.searched().row(point), UNANIMOUS, &mut near)?;
                if near.iter().all(|&other| own[other as usize] == own[near[0] as usize]) {
                    *label = near.first().map_or(OUTLIER, |&first| own[first as usize]);
                }
            }
            monitor.advance(labels.len())
        })?;
        open.retain(|&point| solution.labels[point as usize] == OUTLIER);
    }
    let monitor = context.monitor.start(Stage::Refinement, open.len())?;
    let surfaces = Surfaces::fit(part, own, solution.clusters, dims)?;
    let verdicts = surfaces.judge_places(&space.points.subset(&open), &space.searched().subset(&open), &monitor)?;
    for (&point, verdict) in open.iter().zip(&verdicts).filter(|(point, _)| known[**point as usize] == OUTLIER) {
        solution.labels[point as usize] = verdict.label;
    }
    flag(&mut solution.labels, &verdicts, settings.outliers, space.source.repeats());
    keep_clusters(&mut solution.labels, &known, solution.clusters);
    Ok(solution)
}

impl Solution {
    /// The same among `len` points, of which this solution's are those `kept`.
    fn lifted(mut self, kept: &[u32], len: usize, monitor: &Monitor) -> Result<Self> {
        let mut labels = vec![OUTLIER; len];
        kept.iter().zip(&self.labels).for_each(|(&point, &label)| labels[point as usize] = label);
        self.settings.sampled_points = Some(kept.len());
        self.candidates.iter_mut().for_each(|candidate| candidate.settings.sampled_points = Some(kept.len()));
        let core = self.core.iter().map(|&point| kept[point as usize]).collect();
        Ok(Self { graph: self.graph.scattered(kept, len, monitor)?.into(), core, labels, ..self })
    }
}
