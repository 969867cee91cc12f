//! Moves each point to the cluster that predicts it best.

use crate::error::Result;
use crate::options::Outliers;
use crate::progress::Monitor;
use crate::scene::OUTLIER;
use crate::space::spread;
use crate::surfaces::{Surfaces, Verdict};

/// Points on which a partition is scored.
const JURY: usize = 400;
/// A sweep that moves fewer than this share of the points is the last.
const SETTLED: f64 = 0.002;

/// The mean log intensity of the points under their own clusters, or as outliers.
pub(super) fn likelihood(surfaces: &Surfaces, outliers: Option<Outliers>, jury: usize, monitor: &Monitor) -> Result<f64> {
    let jury: Vec<u32> = spread(surfaces.space.len(), jury).map(|point| point as u32).collect();
    let mut pairs = surfaces.map_members(&jury, monitor, |query, scratch| {
        let own = query.member.map_or(OUTLIER, |member| surfaces.labels[member as usize]);
        let value = if own == OUTLIER { surfaces.judge(query, scratch).best } else { surfaces.ln_intensity(own, query, scratch) };
        (value, outliers.map_or(f64::MIN, |_| surfaces.ln_clutter(query.at)))
    })?;
    let total: f64 = match outliers {
        Some(Outliers::Fraction(share)) => {
            pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
            pairs[(share * pairs.len() as f64) as usize..].iter().map(|pair| pair.0).sum()
        }
        _ => pairs.iter().map(|pair| pair.0.max(pair.1)).sum(),
    };
    Ok(total / jury.len() as f64)
}

/// Sweeps over the points until they settle, at most `sweeps` times. No cluster is emptied.
pub(super) fn refine(mut surfaces: Surfaces, dims: &[usize], outliers: Option<Outliers>, sweeps: usize, monitor: &Monitor) -> Result<Surfaces> {
    for _ in 0..sweeps {
        let verdicts = surfaces.judge_members(monitor)?;
        let mut labels: Vec<u32> = verdicts.iter().map(|verdict| verdict.label).collect();
        flag(&mut labels, &verdicts, outliers, surfaces.space.source.repeats());
        keep_clusters(&mut labels, &surfaces.labels, surfaces.clusters());
        let moved = labels.iter().zip(&surfaces.labels).filter(|(new, old)| new != old).count();
        if moved > 0 {
            surfaces = Surfaces::fit(&surfaces.space, labels, surfaces.clusters(), dims)?;
        }
        if moved as f64 <= SETTLED * verdicts.len() as f64 {
            break;
        }
    }
    Ok(surfaces)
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
            for (label, _) in labels.iter_mut().zip(verdicts).filter(|(_, verdict)| verdict.clutter > verdict.total) {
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
