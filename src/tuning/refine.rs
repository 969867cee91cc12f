//! Moves each point to the cluster that predicts it best.

use super::Context;
use crate::base::error::Result;
use crate::base::options::Outliers;
use crate::base::sample::spread;
use crate::data::labels::OUTLIER;
use crate::geometry::surfaces::{Surfaces, Verdict};

/// A sweep that moves fewer than this share of the points is the last.
const SETTLED: f64 = 0.003;

/// The blobs' weight in the score. Local fits cannot tell whether a cluster's distant parts belong
/// together. It favours many small clusters, so it is used only when their number is given.
const WHOLENESS: f64 = 0.15;
/// A curve whose blob loses this many nats is no line, and gains nothing from being cut shorter.
const CROOKED: f64 = 2.0;
/// Points on which a refined partition is scored.
const JURY: usize = 1500;

/// A partition and its likelihood.
#[derive(Clone)]
pub(super) struct Rated {
    pub surfaces: Surfaces,
    pub likelihood: f64,
}

/// The likelihood of a partition on a sample of at most `jury` points.
pub(super) fn likelihood(context: Context, surfaces: &Surfaces, jury: usize) -> Result<f64> {
    let jury: Vec<u32> = spread(surfaces.space.len(), jury).map(|point| point as u32).collect();
    let mut terms = surfaces.map_members(&jury, context.monitor, |query, scratch| {
        let mut label = query.member.map_or(OUTLIER, |member| surfaces.labels[member as usize]);
        let own = if label == OUTLIER {
            let verdict = surfaces.judge(query, scratch);
            label = verdict.label;
            verdict.best
        } else {
            surfaces.ln_intensity(label, query, scratch)
        };
        let model = &surfaces.models[label as usize];
        let global = model.ln_global(query, surfaces.is_in(label), scratch);
        let global = if model.is_curve() { global.max(own - CROOKED) } else { global };
        let clutter = context.settings.outliers.map_or(f64::MIN, |_| surfaces.clutter.ln_intensity(query.at));
        (own, global, clutter)
    })?;
    let alpha = if context.settings.clusters.is_some() { WHOLENESS } else { 0.0 };
    let term = |&(own, global, _): &(f64, f64, f64)| own + alpha * (global - own);
    let total: f64 = match context.settings.outliers {
        Some(Outliers::Fraction(share)) => {
            terms.sort_by(|a, b| a.0.total_cmp(&b.0));
            terms[(share * terms.len() as f64) as usize..].iter().map(term).sum::<f64>() / (1.0 - share)
        }
        Some(_) => terms.iter().map(|terms| terms.0.max(terms.2)).sum(),
        None => terms.iter().map(term).sum(),
    };
    Ok(total / jury.len() as f64)
}

/// Sweeps over the points while that raises the likelihood. No cluster is emptied.
pub(super) fn refine(context: Context, mut surfaces: Surfaces, sweeps: usize) -> Result<Rated> {
    // Points that the graph left out come first, so that every sweep is scored on equal terms.
    if surfaces.labels.contains(&OUTLIER) || context.settings.outliers.is_some() {
        surfaces = sweep(context, &surfaces, false)?.0;
    }
    let mut best = Rated { likelihood: likelihood(context, &surfaces, JURY)?, surfaces };
    for _ in 1..sweeps {
        let (surfaces, moved) = sweep(context, &best.surfaces, true)?;
        if moved == 0 {
            break;
        }
        let likelihood = likelihood(context, &surfaces, JURY)?;
        if likelihood < best.likelihood {
            break;
        }
        best = Rated { surfaces, likelihood };
        if moved as f64 <= SETTLED * context.space.len() as f64 {
            break;
        }
    }
    Ok(best)
}

/// Gives the unlabelled points, or `all`, their best cluster. Also returns how many moved.
fn sweep(context: Context, surfaces: &Surfaces, all: bool) -> Result<(Surfaces, usize)> {
    let verdicts = surfaces.judge_members(context.monitor)?;
    let relabel = |(verdict, &old): (&Verdict, &u32)| {
        if all || old == OUTLIER { verdict.label } else { old }
    };
    let mut labels: Vec<u32> = verdicts.iter().zip(&surfaces.labels).map(relabel).collect();
    flag(&mut labels, &verdicts, context.settings.outliers, surfaces.space.source.repeats());
    keep_clusters(&mut labels, &surfaces.labels, surfaces.clusters());
    Ok(match labels.iter().zip(&surfaces.labels).filter(|(new, old)| new != old).count() {
        0 => (surfaces.clone(), 0),
        moved => (Surfaces::fit(&surfaces.space, labels, surfaces.clusters(), context.dims)?, moved),
    })
}

/// Labels as outliers the points that the rule picks. Each point stands for `repeats` rows.
pub(super) fn flag(labels: &mut [u32], verdicts: &[Verdict], outliers: Option<Outliers>, repeats: &[u32]) {
    match outliers {
        Some(Outliers::Fraction(share)) => {
            let mut worst_first: Vec<usize> = (0..labels.len()).collect();
            let lead = |point: usize| verdicts[point].best - verdicts[point].clutter;
            worst_first.sort_by(|&a, &b| lead(a).total_cmp(&lead(b)));
            let mut left = (share * repeats.iter().map(|&rows| f64::from(rows)).sum::<f64>()).round();
            for point in worst_first {
                let rows = f64::from(repeats[point]);
                if left < 0.5 * rows {
                    break;
                }
                (labels[point], left) = (OUTLIER, left - rows);
            }
        }
        Some(_) => {
            for (label, _) in labels.iter_mut().zip(verdicts).filter(|(_, verdict)| verdict.bar > verdict.total) {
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
        labels.iter().filter(|&&label| label != OUTLIER).for_each(|&label| alive[label as usize] = true);
        let mut restored = false;
        for (label, &was) in labels.iter_mut().zip(old).filter(|(_, was)| **was != OUTLIER && !alive[**was as usize]) {
            (*label, restored) = (was, true);
        }
        if !restored {
            return;
        }
    }
}
