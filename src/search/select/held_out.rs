//! Whole partitions, judged by how well each point is predicted by the others of its cluster.
//!
//! Charts are the same under any grouping of them, and a spectral cut has none. So proposals meet
//! here, in the same nats, with each point left out in place of a charge for parameters. That
//! [`likelihood`] is the *held-out score*.

use crate::base::error::Result;
use crate::base::options::Outliers;
use crate::base::progress::Monitor;
use crate::base::sample::spread;
use crate::data::labels::{OUTLIER, keep_clusters};
use crate::geometry::space::Space;
use crate::geometry::surfaces::Surfaces;
use crate::search::prepare::level::Level;
use crate::stages::settings::Settings;

/// The blobs' weight in the score. Local fits cannot tell whether a cluster's distant parts belong together.
const WHOLENESS: f64 = 0.15;
/// Points on which a partition is scored.
const SAMPLE: usize = 500;
/// Borders are swept at most this many times. A wrong one retreats a neighbourhood in each.
const SWEEPS: usize = 3;

/// A partition with its densities, and their [`likelihood`].
pub(crate) struct Rated {
    pub surfaces: Surfaces,
    pub likelihood: f64,
}

impl Rated {
    /// `space` has the level's points.
    pub(crate) fn new(level: &Level, space: &Space, labels: Vec<u32>, clusters: usize) -> Result<Self> {
        let surfaces = Surfaces::fit(space, labels, clusters, &level.dims)?;
        Ok(Self { likelihood: likelihood(&surfaces, level.settings, &level.monitor)?, surfaces })
    }
}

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

/// Moves the points at borders to the cluster that predicts them best, for as long as that raises the
/// likelihood. No cluster is emptied.
pub(crate) fn polish(level: &Level, mut rated: Rated) -> Result<Vec<u32>> {
    for _ in 0..SWEEPS {
        let surfaces = &rated.surfaces;
        let label = |point: u32| surfaces.labels[point as usize];
        let is_open = |&point: &u32| match label(point) {
            OUTLIER => level.settings.outliers.is_none(),
            own => level.near(point).iter().any(|&other| label(other) != own),
        };
        let open: Vec<u32> = (0..level.len() as u32).filter(is_open).collect();
        let best = surfaces
            .map_members(&open, &level.monitor.nested(), |query, scratch| surfaces.judge(query, scratch).label)?;
        let mut labels = surfaces.labels.clone();
        open.iter().zip(best).for_each(|(&point, best)| labels[point as usize] = best);
        keep_clusters(&mut labels, &surfaces.labels, surfaces.clusters());
        if labels == surfaces.labels {
            break;
        }
        let next = Rated::new(level, &surfaces.space, labels, surfaces.clusters())?;
        if next.likelihood < rated.likelihood {
            break;
        }
        rated = next;
    }
    Ok(rated.surfaces.labels)
}
