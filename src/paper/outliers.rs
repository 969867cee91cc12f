//! Outliers by degree (sections 2.2 and 3).

use super::plan::PaperPlan;
use super::trials::Trial;
use crate::base::options::{Expansion, Outliers};
use crate::stages::job::Job;

pub(super) struct Flagged {
    pub flags: Vec<bool>,
    /// The inliers' mean degree less the outliers', over the largest degree. `None` where either
    /// set is empty.
    pub gap: Option<f64>,
}

pub(super) fn flag(job: Job, plan: &PaperPlan, trial: &Trial, rule: Outliers) -> Flagged {
    let degrees = trial.degrees();
    let largest = degrees.iter().fold(0.0, |a, &b| b.max(a));
    // A degree counts choices of nearby points: the rest of a tuple and, in a product, the partner too.
    let power = match plan.expansion {
        Expansion::Clique => plan.order - 1,
        Expansion::Product => plan.order,
    } as f64;
    // In logarithms, because the thresholds are such powers.
    let at_most = |log: f64| degrees.iter().map(|degree| degree.ln() <= log).collect();
    let flags: Vec<bool> = match rule {
        Outliers::Fraction(share) => lowest(&degrees, job.points.repeats(), share),
        Outliers::AbsoluteDegree => at_most(power * log_clutter(job, plan) - trial.log_divisor),
        // `Auto` has been refused.
        Outliers::RelativeDegree | Outliers::Auto => at_most(largest.ln() - power * plan.whole.rho.ln()),
    };
    let mean = |outliers: bool| {
        let chosen = degrees.iter().zip(&flags).filter(|(_, flag)| **flag == outliers);
        let (sum, count) = chosen.fold((0.0, 0), |(sum, count), (degree, _)| (sum + degree, count + 1));
        (count > 0).then(|| sum / f64::from(count))
    };
    let gap =
        mean(false).zip(mean(true)).map(|(inliers, outliers)| (inliers - outliers) / largest.max(f64::MIN_POSITIVE));
    Flagged { flags, gap }
}

/// The logarithm of O2's threshold ρ N ε^d η^(D − d), with lengths in the unit cube.
fn log_clutter(job: Job, plan: &PaperPlan) -> f64 {
    let whole = plan.whole;
    // No tuple is wider or thicker than the cube's diagonal, so an infinite scale stands for that.
    let diagonal = (job.points.columns() as f64).sqrt();
    let log_share =
        |length: Option<f64>| length.map_or(1.0, |l| if l.is_finite() { l / whole.side } else { diagonal }).ln();
    (whole.rho * whole.points as f64).ln()
        + plan.dim as f64 * log_share(plan.radius)
        + (job.points.columns() - plan.dim) as f64 * log_share(plan.thickness)
}

/// The points of least degree, as many as stand for no more than `share` of the rows.
fn lowest(degrees: &[f64], repeats: &[u32], share: f64) -> Vec<bool> {
    let rows: f64 = repeats.iter().map(|&count| f64::from(count)).sum();
    let mut left = (share * rows).round().min(rows - 1.0);
    let mut ranked: Vec<usize> = (0..degrees.len()).collect();
    ranked.sort_by(|&a, &b| degrees[a].total_cmp(&degrees[b]));
    let mut flags = vec![false; degrees.len()];
    for point in ranked {
        left -= f64::from(repeats[point]);
        if left < 0.0 {
            break;
        }
        flags[point] = true;
    }
    flags
}
