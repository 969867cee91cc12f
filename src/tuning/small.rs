//! Sets small enough to try every candidate graph on.

use super::count::{settle, with_creases};
use super::hidden::LEAST_SEARCHED;
use super::labels::renumbered;
use super::search::{Found, search};
use super::{Context, Solution};
use crate::base::error::Result;
use crate::base::options::Outliers;
use crate::base::sample::spread;
use crate::base::warning::Warning;
use crate::data::labels::OUTLIER;
use crate::data::labels::members_by_label;
use crate::geometry::space::HORIZON;
use crate::geometry::surfaces::{Surfaces, ln_sum};
use crate::stages::settings::Settings;

/// Clusters that are not this much denser than an even spread, in nats, are no structure at all.
const LEAST_CONTRAST: f64 = 0.15;

pub(super) fn solve(context: Context) -> Result<Solution> {
    let settings = context.settings;
    let mut found = search(context)?;
    if settings.clusters.is_some() {
        return Ok(solution(found));
    }
    if settings.dim.is_none()
        && let Some(surfaces) = split_by_dimension(context, &found)?
    {
        found.surfaces = surfaces;
    }
    found.surfaces = with_creases(context.with(&context.monitor.nested()), found.surfaces)?;
    let clusters = found.surfaces.clusters();
    let featureless =
        (clusters == 1 || settings.outliers == Some(Outliers::Auto)) && is_featureless(context, &found.surfaces)?;
    let mut warnings = std::mem::take(&mut found.warnings);
    let mut solution = if settings.stages.any() {
        // The merging found the number of clusters. The clusters themselves are the stages' to find.
        let told =
            Settings { clusters: Some(if featureless { 1 } else { clusters }), max_clusters: None, ..settings.clone() };
        solution(search(Context { settings: &told, ..context })?)
    } else {
        solution(found)
    };
    if featureless {
        let keeps_outliers = settings.outliers != Some(Outliers::Auto);
        solution.labels.iter_mut().filter(|label| !(keeps_outliers && **label == OUTLIER)).for_each(|label| *label = 0);
        (solution.clusters, warnings) = (1, vec![Warning::NoSurfaces]);
    } else if clusters >= settings.max_clusters() {
        warnings.push(Warning::ClusterLimit { limit: clusters });
    }
    Ok(Solution { warnings, ..solution })
}

fn solution(Found { trial, surfaces, candidates, warnings }: Found) -> Solution {
    let clusters = surfaces.clusters();
    Solution {
        candidates,
        warnings,
        ..Solution::new(trial.graph, trial.settings, trial.core.points, surfaces.labels, clusters)
    }
}

/// Searches again inside each cluster of another dimension than the graph's: two filaments side
/// by side lie in one sheet, and only a graph for curves tells them apart.
fn split_by_dimension(context: Context, found: &Found) -> Result<Option<Surfaces>> {
    let (surfaces, space, monitor) = (&found.surfaces, context.space, &context.monitor.nested());
    let dims: Vec<usize> = surfaces.models.iter().map(|model| model.dim_and_noise(space.columns()).0).collect();
    let graph_dim = found.trial.settings.dim.or(dims.iter().max().copied());
    let (mut labels, mut clusters) = (surfaces.labels.clone(), surfaces.clusters());
    for (members, &dim) in members_by_label(&surfaces.labels, clusters).iter().zip(&dims) {
        let room = context.settings.max_clusters().saturating_sub(clusters);
        if Some(dim) == graph_dim || dim == space.columns() || members.len() < LEAST_SEARCHED || room == 0 {
            continue;
        }
        let settings = &Settings { outliers: None, max_clusters: Some(room + 1), ..context.settings.clone() };
        let part = &space.subset(members, settings, monitor)?.with_table(HORIZON, monitor)?;
        let inner = search(Context { space: part, settings, dims: &[dim], monitor })?.surfaces;
        for (&point, &label) in members.iter().zip(&inner.labels).filter(|(_, label)| (1..OUTLIER).contains(label)) {
            labels[point as usize] = clusters as u32 + label - 1;
        }
        clusters += inner.clusters() - 1;
    }
    if clusters == surfaces.clusters() {
        return Ok(None);
    }
    Ok(Some(settle(context.with(monitor), renumbered(context, labels)?)?.surfaces))
}

/// Whether an even spread over the bounding box predicts the points about as well as the clusters.
fn is_featureless(context: Context, surfaces: &Surfaces) -> Result<bool> {
    let jury: Vec<u32> = spread(context.space.len(), 1000).map(|point| point as u32).collect();
    let with_clutter = context.settings.outliers.is_some();
    let values = surfaces.map_members(&jury, &context.monitor.nested(), |query, scratch| {
        let verdict = surfaces.judge(query, scratch);
        if with_clutter { ln_sum(verdict.total, verdict.clutter) } else { verdict.total }
    })?;
    let even = (context.space.len() as f64).ln() - surfaces.clutter.ln_volume;
    Ok(values.iter().sum::<f64>() / (values.len() as f64) < even + LEAST_CONTRAST)
}
