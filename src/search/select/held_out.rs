//! Whole partitions, judged by how well each point is predicted by the others of its cluster.
//!
//! Charts are the same under any grouping of them, and a spectral cut has none. So proposals meet
//! here, in the same nats, with each point left out in place of a charge for parameters.

use crate::base::error::Result;
use crate::base::options::Outliers;
use crate::base::progress::Monitor;
use crate::base::sample::spread;
use crate::data::labels::{OUTLIER, keep_clusters};
use crate::geometry::surfaces::Surfaces;
use crate::search::prepare::level::Level;
use crate::stages::settings::Settings;

/// The blobs' weight in the score. Local fits cannot tell whether a cluster's distant parts belong together.
const WHOLENESS: f64 = 0.15;
/// Points on which a partition is scored.
const SAMPLE: usize = 500;
/// Borders are swept at most this many times, or until under one point in `SETTLED` moves.
const SWEEPS: usize = 8;
const SETTLED: usize = 300;

/// The mean log intensity of the points under their own clusters. Higher is better.
pub(crate) fn likelihood(surfaces: &Surfaces, settings: &Settings, monitor: &Monitor) -> Result<f64> {
    let sample: Vec<u32> = spread(surfaces.space.len(), SAMPLE).map(|point| point as u32).collect();
    let mut terms = surfaces.map_members(&sample, &monitor.nested(), |query, scratch| {
        let mut label = query.member.map_or(OUTLIER, |member| surfaces.labels[member as usize]);
        let own = if label == OUTLIER {
            let verdict = surfaces.judge(query, scratch);
            label = verdict.label;
            verdict.best
        } else {
            surfaces.ln_intensity(label, query, scratch)
        };
        let model = &surfaces.models[label as usize];
        let whole = model.ln_global(query, surfaces.is_in(label), scratch);
        // A curve that is no line gains nothing from being cut shorter.
        let whole = if model.is_curve() { whole.max(own - 2.0) } else { whole };
        let clutter = surfaces.ln_clutter(query);
        // Nothing is left to predict a cluster's only point.
        if model.size == 1 {
            return (clutter, clutter);
        }
        if settings.outliers == Some(Outliers::Auto) { (own.max(clutter), whole.max(clutter)) } else { (own, whole) }
    })?;
    if let Some(Outliers::Fraction(share)) = settings.outliers {
        terms.sort_by(|a, b| b.0.total_cmp(&a.0));
        terms.truncate((((1.0 - share) * sample.len() as f64) as usize).max(1));
    }
    // Whoever gives the dimension means surfaces, which are seldom far from flat as a whole.
    let wholeness = if settings.dim.is_some() { 2.0 * WHOLENESS } else { WHOLENESS };
    Ok(terms.iter().map(|(own, whole)| own + wholeness * (whole - own)).sum::<f64>() / terms.len() as f64)
}

/// Moves the points at borders to the cluster that predicts them best, for as long as that raises
/// the likelihood. A wrong border retreats only a neighbourhood in each sweep. No cluster is emptied.
pub(crate) fn polish(level: &Level, mut surfaces: Surfaces, mut score: f64) -> Result<(Surfaces, f64)> {
    for _ in 0..SWEEPS {
        let label = |point: u32| surfaces.labels[point as usize];
        let stays_out = |point: u32| label(point) == OUTLIER && level.settings.outliers.is_some();
        let at_border = |&point: &u32| {
            level.near(point).iter().any(|&other| label(other) != label(point)) || label(point) == OUTLIER
        };
        let open: Vec<u32> = (0..level.len() as u32).filter(at_border).filter(|&point| !stays_out(point)).collect();
        let best = surfaces
            .map_members(&open, &level.monitor.nested(), |query, scratch| surfaces.judge(query, scratch).label)?;
        let mut labels = surfaces.labels.clone();
        open.iter().zip(best).for_each(|(&point, best)| labels[point as usize] = best);
        keep_clusters(&mut labels, &surfaces.labels, surfaces.clusters());
        let moved = labels.iter().zip(&surfaces.labels).filter(|(new, old)| new != old).count();
        if moved == 0 {
            break;
        }
        let next = Surfaces::fit(&surfaces.space, labels, surfaces.clusters(), &level.dims)?;
        let next_score = likelihood(&next, level.settings, &level.monitor)?;
        if next_score < score {
            break;
        }
        (surfaces, score) = (next, next_score);
        if SETTLED * moved <= level.len() {
            break;
        }
    }
    Ok((surfaces, score))
}
