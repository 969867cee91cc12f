//! Which points are outliers. Each has a *margin*: by how much its cluster beats the clutter there.

use std::f32::consts::PI;

use super::rough;
use crate::affinity::candidate::Origin;
use crate::base::error::Result;
use crate::base::options::Outliers;
use crate::data::labels::{OUTLIER, keep_clusters};
use crate::geometry::surfaces::{Surfaces, Verdict};
use crate::search::charts::atlas::Atlas;
use crate::search::prepare::Prepared;
use crate::search::select::proposal::Proposal;

/// The margin of each point of `prepared.whole`, in nats. Empty unless outliers were asked for.
pub(super) fn margins(prepared: &Prepared, atlas: &Atlas, proposal: &Proposal) -> Result<Vec<f32>> {
    let (level, whole) = (&prepared.level, &prepared.whole);
    let Some(rule) = level.settings.outliers else { return Ok(Vec::new()) };
    if rule == Outliers::Auto && proposal.is_even {
        return Ok(vec![1.0; whole.len()]);
    }
    if rule == Outliers::Auto && level.is_coarse() && prepared.kept.is_none() {
        return Ok(rough::on_surfaces(level, atlas, proposal)?
            .into_iter()
            .map(|is_on| if is_on { 1.0 } else { -1.0 })
            .collect());
    }
    let surfaces = |labels: Vec<u32>| Surfaces::fit(&level.space, labels, proposal.clusters, &level.dims);
    let margin = |verdict: &Verdict| match rule {
        Outliers::Auto => (verdict.total - verdict.threshold) as f32,
        _ => (verdict.best - verdict.clutter) as f32,
    };
    // The first verdicts show which points are clutter, and the second are those of clean clusters.
    let first = surfaces(proposal.labels.clone())?.judge_members(&level.monitor)?;
    let known = proposal.labels.iter().zip(&first);
    if proposal.origin == Origin::Measure {
        // The user's measure has said which points are on its surfaces. Ours only ranks them.
        let ranked = known.map(|(&own, verdict)| (margin(verdict).atan(), own == OUTLIER));
        return Ok(ranked.map(|(angle, is_loose)| if is_loose { angle - PI } else { angle + PI }).collect());
    }
    let mut labels: Vec<u32> = known.map(|(&own, verdict)| if own == OUTLIER { verdict.label } else { own }).collect();
    flag(&mut labels, proposal.clusters, &first.iter().map(margin).collect::<Vec<f32>>(), rule, &vec![1; level.len()]);
    keep_clusters(&mut labels, &proposal.labels, proposal.clusters);
    Ok(surfaces(labels)?.judge_places(&whole.points, whole.searched(), &level.monitor)?.iter().map(margin).collect())
}

/// Labels as outliers the points that the rule picks. Each stands for so many `rows`.
pub(super) fn flag(labels: &mut [u32], clusters: usize, margins: &[f32], rule: Outliers, rows: &[u32]) {
    let Outliers::Fraction(share) = rule else {
        return labels
            .iter_mut()
            .zip(margins)
            .filter(|(_, margin)| **margin < 0.0)
            .for_each(|(label, _)| *label = OUTLIER);
    };
    let mut sizes = vec![0; clusters];
    labels.iter().for_each(|&label| sizes[label as usize] += 1);
    let mut worst_first: Vec<usize> = (0..labels.len()).collect();
    worst_first.sort_by(|&a, &b| margins[a].total_cmp(&margins[b]));
    let mut left = (share * rows.iter().map(|&rows| f64::from(rows)).sum::<f64>()).round();
    for point in worst_first {
        let (size, rows) = (&mut sizes[labels[point] as usize], f64::from(rows[point]));
        // A row repeated more often than is left is passed over, and each cluster keeps its best point.
        if 2.0 * left >= rows && *size > 1 {
            (labels[point], left, *size) = (OUTLIER, left - rows, *size - 1);
        }
    }
}

/// Makes outliers of the clusters with fewer `rows` than `least`, but for the largest.
pub(super) fn flag_smaller(labels: &mut [u32], clusters: usize, least: usize, rows: &[u32]) {
    let mut sizes = vec![0; clusters];
    labels
        .iter()
        .zip(rows)
        .filter(|(label, _)| **label != OUTLIER)
        .for_each(|(&label, &rows)| sizes[label as usize] += rows as usize);
    let largest = (0..clusters).max_by_key(|&cluster| sizes[cluster]);
    let is_small = |label: usize| sizes.get(label).is_some_and(|&size| size < least) && Some(label) != largest;
    labels.iter_mut().filter(|label| is_small(**label as usize)).for_each(|label| *label = OUTLIER);
}
