//! From the labels of a level to those of all points, outliers included.

use super::level::{Level, POINTS_PER_TASK};
use super::proposals::Proposal;
use crate::base::error::Result;
use crate::base::options::Outliers;
use crate::base::parallel;
use crate::base::progress::Stage;
use crate::data::labels::{OUTLIER, keep_clusters, renumber};
use crate::geometry::space::Space;
use crate::geometry::surfaces::{Surfaces, Verdict};
use crate::stages::settings::Settings;

/// A point joins a cluster without a fit when this many of the nearest labelled points are in it.
const UNANIMOUS: usize = 8;

/// Labels all points of `space` from a proposal on the level, which is the points `kept` or all.
/// `repeats` has the number of rows that each of the first points stands for.
pub(super) fn extend(
    level: &Level,
    space: &Space,
    kept: Option<&[u32]>,
    proposal: &Proposal,
    repeats: &[u32],
) -> Result<Vec<u32>> {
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

/// Makes outliers of the clusters under the least size, if outliers were asked for, but for the
/// largest. Numbers the rest from 0, and returns how many there are.
pub(super) fn drop_small(labels: &mut [u32], repeats: &[u32], settings: &Settings) -> usize {
    let mut sizes = vec![0; renumber(labels)];
    labels
        .iter()
        .zip(repeats)
        .filter(|(label, _)| **label != OUTLIER)
        .for_each(|(&label, &rows)| sizes[label as usize] += rows as usize);
    let least =
        settings.outliers.and(settings.min_cluster_size).unwrap_or(0).min(sizes.iter().copied().max().unwrap_or(0));
    labels
        .iter_mut()
        .filter(|label| **label != OUTLIER && sizes[**label as usize] < least)
        .for_each(|label| *label = OUTLIER);
    renumber(labels)
}

/// A point's own label, or that of the nearest point that has one.
pub(super) fn nearest_label(level: &Level, labels: &[u32], point: usize) -> Result<u32> {
    let (mut buffer, mut count, mut label) = (Vec::new(), level.neighbors().max(1), labels[point]);
    while label == OUTLIER && count < 4 * level.len() {
        level.monitor.check()?;
        let mut near = level.space.near(point, count, &mut buffer)?.iter().map(|&other| labels[other as usize]);
        (label, count) = (near.find(|&label| label != OUTLIER).unwrap_or(OUTLIER), 4 * count);
    }
    Ok(label)
}

/// Labels as outliers the points that the rule picks.
fn flag(labels: &mut [u32], verdicts: &[Verdict], rule: Outliers, repeats: &[u32]) {
    let Outliers::Fraction(share) = rule else {
        labels
            .iter_mut()
            .zip(verdicts)
            .filter(|(_, verdict)| verdict.bar > verdict.total)
            .for_each(|(label, _)| *label = OUTLIER);
        return;
    };
    let mut worst_first: Vec<usize> = (0..repeats.len()).collect();
    let lead = |point: usize| verdicts[point].best - verdicts[point].clutter;
    worst_first.sort_by(|&a, &b| lead(a).total_cmp(&lead(b)));
    let mut left = (share * repeats.iter().map(|&rows| f64::from(rows)).sum::<f64>()).round();
    for point in worst_first {
        // A row repeated more often than is left is passed over.
        if 2.0 * left >= f64::from(repeats[point]) {
            (labels[point], left) = (OUTLIER, left - f64::from(repeats[point]));
        }
    }
}
