//! From the labels of a level to those of all points, outliers included.

use super::outliers::flag;
use crate::base::error::Result;
use crate::base::options::Outliers;
use crate::base::parallel;
use crate::base::progress::Stage;
use crate::data::labels::{OUTLIER, keep_clusters};
use crate::geometry::surfaces::Surfaces;
use crate::search::prepare::Prepared;
use crate::search::prepare::level::{Level, POINTS_PER_TASK};
use crate::search::select::proposal::Proposal;

/// A point joins a cluster without a fit when this many of the nearest labelled points are in it.
const UNANIMOUS: usize = 8;
/// A search that finds no labelled point is repeated with this many times as many neighbours.
const WIDENING: usize = 4;

/// Labels all points from a proposal on the level. `repeats` has the number of rows that each of the first
/// points stands for.
pub(crate) fn label_all(prepared: &Prepared, proposal: &Proposal, repeats: &[u32]) -> Result<Vec<u32>> {
    let (level, space, kept) = (&prepared.level, &prepared.whole, prepared.kept.as_deref());
    let (mut labels, clusters) = (proposal.labels.clone(), proposal.clusters);
    let outliers = level.settings.outliers.filter(|&rule| !(proposal.is_even && rule == Outliers::Auto));
    let level = &level.in_stage(Stage::Refinement)?;
    let monitor = &level.monitor;
    if outliers.is_none() {
        labels = parallel::try_places(labels.len(), |point| nearest_label(level, &labels, point))?;
    }
    let mut all = match kept {
        Some(kept) => {
            let mut all = vec![OUTLIER; space.len()];
            kept.iter().zip(&labels).for_each(|(&point, &label)| all[point as usize] = label);
            all
        }
        None => labels.clone(),
    };
    let known = all.clone();
    if outliers.is_none() {
        parallel::try_map(all.chunks_mut(POINTS_PER_TASK).enumerate(), |(task, all)| {
            let mut near = Vec::new();
            for (point, label) in (task * POINTS_PER_TASK..).zip(all).filter(|(_, label)| **label == OUTLIER) {
                level.space.index.nearest(space.searched().row(point), UNANIMOUS, &mut near)?;
                if near.iter().all(|&other| labels[other as usize] == labels[near[0] as usize]) {
                    *label = near.first().map_or(OUTLIER, |&first| labels[first as usize]);
                }
            }
            monitor.check()
        })?;
    }
    let open: Vec<u32> =
        (0..space.len() as u32).filter(|&point| outliers.is_some() || all[point as usize] == OUTLIER).collect();
    // The first verdicts show which points are clutter, and the second are those of clean clusters.
    for _ in 0..usize::from(!open.is_empty()) + usize::from(outliers.is_some() && kept.is_none()) {
        let surfaces = Surfaces::fit(
            &level.space,
            if kept.is_some() { labels.clone() } else { all.clone() },
            clusters,
            &level.dims,
        )?;
        let verdicts = surfaces.judge_places(&space.points.subset(&open), &space.searched().subset(&open), monitor)?;
        for (&point, verdict) in open.iter().zip(&verdicts) {
            all[point as usize] =
                Some(known[point as usize]).filter(|&label| label != OUTLIER).unwrap_or(verdict.label);
        }
        if let Some(rule) = outliers {
            flag(&mut all, &verdicts, rule, repeats);
            keep_clusters(&mut all[..repeats.len()], &known, clusters);
        }
    }
    Ok(all)
}

/// A point's own label, or that of the nearest point that has one.
fn nearest_label(level: &Level, labels: &[u32], point: usize) -> Result<u32> {
    let (mut buffer, mut count, mut label) = (Vec::new(), level.neighbors().max(1), labels[point]);
    while label == OUTLIER && count < WIDENING * level.len() {
        level.monitor.check()?;
        let mut near = level.space.near(point, count, &mut buffer)?.iter().map(|&other| labels[other as usize]);
        (label, count) = (near.find(|&label| label != OUTLIER).unwrap_or(OUTLIER), WIDENING * count);
    }
    Ok(label)
}
