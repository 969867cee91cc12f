//! Moves each point to the cluster that predicts it best.

use super::Context;
use crate::error::Result;
use crate::options::Outliers;
use crate::scene::OUTLIER;
use crate::space::spread;
use crate::surfaces::{Surfaces, Verdict};

/// A sweep that moves fewer than this share of the points is the last.
const SETTLED: f64 = 0.003;

/// A partition and its likelihood.
#[derive(Clone)]
pub(super) struct Rated {
    pub surfaces: Surfaces,
    pub likelihood: f64,
}

/// The likelihood of a partition on a sample of at most `jury` points.
pub(super) fn likelihood(context: Context, surfaces: &Surfaces, jury: usize) -> Result<f64> {
    let jury: Vec<u32> = spread(surfaces.space.len(), jury)
        .map(|point| point as u32)
        .collect();
    let mut terms = surfaces.map_members(&jury, context.monitor, |query, scratch| {
        let mut label = query
            .member
            .map_or(OUTLIER, |member| surfaces.labels[member as usize]);
        let own = if label == OUTLIER {
            let verdict = surfaces.judge(query, scratch);
            label = verdict.label;
            verdict.best
        } else {
            surfaces.ln_intensity(label, query, scratch)
        };
        let global =
            surfaces.models[label as usize].ln_global(query, surfaces.is_in(label), scratch);
        let clutter = context
            .settings
            .outliers
            .map_or(f64::MIN, |_| surfaces.clutter.ln_intensity(query.at));
        (own, global, clutter)
    })?;
    let alpha = if context.settings.clusters.is_some() {
        *crate::lab::AL
    } else {
        *crate::lab::ALB
    };
    let term = |&(own, global, _): &(f64, f64, f64)| own + alpha * (global - own);
    let total: f64 = match context.settings.outliers {
        Some(Outliers::Fraction(share)) => {
            terms.sort_by(|a, b| a.0.total_cmp(&b.0));
            terms[(share * terms.len() as f64) as usize..]
                .iter()
                .map(term)
                .sum::<f64>()
                / (1.0 - share)
        }
        Some(_) => terms.iter().map(|terms| terms.0.max(terms.2)).sum(),
        None => terms.iter().map(term).sum(),
    };
    Ok(total / jury.len() as f64)
}

/// Sweeps over the points while that raises the likelihood. No cluster is emptied.
pub(super) fn refine(context: Context, mut surfaces: Surfaces, sweeps: usize) -> Result<Rated> {
    let mut best: Option<Rated> = None;
    for sweep in 0..sweeps {
        let verdicts = surfaces.judge_members(context.monitor)?;
        // The first sweep may not be skipped: it labels the points that the graph left out.
        let stays = |point: usize| {
            sweep == 0 && *crate::lab::RM == 0.0 && surfaces.labels[point] != OUTLIER
        };
        let mut labels: Vec<u32> = (0..verdicts.len())
            .map(|point| {
                if stays(point) {
                    surfaces.labels[point]
                } else {
                    verdicts[point].label
                }
            })
            .collect();
        flag(
            &mut labels,
            &verdicts,
            context.settings.outliers,
            surfaces.space.source.repeats(),
        );
        keep_clusters(&mut labels, &surfaces.labels, surfaces.clusters());
        let moved = labels
            .iter()
            .zip(&surfaces.labels)
            .filter(|(new, old)| new != old)
            .count();
        if moved > 0 {
            surfaces = Surfaces::fit(&surfaces.space, labels, surfaces.clusters(), context.dims)?;
        } else if best.is_some() {
            break;
        }
        let likelihood = likelihood(context, &surfaces, 1500)?;
        if best
            .as_ref()
            .is_some_and(|best| likelihood < best.likelihood - 0.02)
        {
            break;
        }
        best = Some(Rated {
            surfaces: surfaces.clone(),
            likelihood: best.map_or(likelihood, |best| best.likelihood.max(likelihood)),
        });
        if sweep > 0 && moved as f64 <= SETTLED * verdicts.len() as f64 {
            break;
        }
    }
    best.map_or_else(
        || {
            Ok(Rated {
                likelihood: likelihood(context, &surfaces, 1500)?,
                surfaces,
            })
        },
        Ok,
    )
}

/// Labels as outliers the points that the rule picks. Each point stands for `repeats` rows.
pub(super) fn flag(
    labels: &mut [u32],
    verdicts: &[Verdict],
    outliers: Option<Outliers>,
    repeats: &[u32],
) {
    match outliers {
        Some(Outliers::Fraction(share)) => {
            let mut worst_first: Vec<usize> = (0..labels.len()).collect();
            let lead = |point: usize| verdicts[point].best - verdicts[point].clutter;
            worst_first.sort_by(|&a, &b| lead(a).total_cmp(&lead(b)));
            let mut left =
                (share * repeats.iter().map(|&rows| f64::from(rows)).sum::<f64>()).round();
            for point in worst_first {
                let rows = f64::from(repeats[point]);
                if left < 0.5 * rows {
                    break;
                }
                (labels[point], left) = (OUTLIER, left - rows);
            }
        }
        Some(_) => {
            for (label, _) in labels
                .iter_mut()
                .zip(verdicts)
                .filter(|(_, verdict)| verdict.clutter > verdict.total)
            {
                *label = OUTLIER;
            }
        }
        None => {}
    }
}

/// Gives a cluster that lost all its points its `old` ones back.
pub(super) fn keep_clusters(labels: &mut [u32], old: &[u32], clusters: usize) {
    loop {
        let mut alive = vec![false; clusters];
        labels
            .iter()
            .filter(|&&label| label != OUTLIER)
            .for_each(|&label| alive[label as usize] = true);
        let mut restored = false;
        for (label, &was) in labels
            .iter_mut()
            .zip(old)
            .filter(|(_, was)| **was != OUTLIER && !alive[**was as usize])
        {
            (*label, restored) = (was, true);
        }
        if !restored {
            return;
        }
    }
}
