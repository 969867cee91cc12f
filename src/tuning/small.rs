//! Sets small enough to try every candidate graph on.

use super::search::{Found, search, split_by_dimension};
use super::{Context, Solution};
use crate::error::Result;
use crate::options::Outliers;
use crate::scene::OUTLIER;
use crate::settings::Settings;
use crate::space::spread;
use crate::surfaces::Surfaces;
use crate::warning::Warning;

/// Clusters that are not this much denser than an even spread, in nats, are no structure at all.
const LEAST_CONTRAST: f64 = 0.15;

pub(super) fn solve(context: Context) -> Result<Solution> {
    let settings = context.settings;
    let mut found = search(context)?;
    if settings.clusters.is_some() {
        let components = found.trial.core.components;
        if components > found.surfaces.clusters() {
            found.warnings.push(Warning::MoreComponents {
                components,
                clusters: found.surfaces.clusters(),
            });
        }
        return Ok(solution(found));
    }
    if settings.dim.is_none()
        && let Some(surfaces) = split_by_dimension(context, &found)?
    {
        found.surfaces = surfaces;
    }
    let clusters = found.surfaces.clusters();
    let featureless = (clusters == 1 || settings.outliers == Some(Outliers::Auto))
        && is_featureless(context, &found.surfaces)?;
    let mut warnings = std::mem::take(&mut found.warnings);
    let mut solution = if settings.stages.any() {
        // The merging found the number of clusters. The clusters themselves are the stages' to find.
        let told = Settings {
            clusters: Some(if featureless { 1 } else { clusters }),
            max_clusters: None,
            ..settings.clone()
        };
        solution(search(Context {
            settings: &told,
            ..context
        })?)
    } else {
        solution(found)
    };
    if featureless {
        let keeps_outliers = settings.outliers != Some(Outliers::Auto);
        solution
            .labels
            .iter_mut()
            .filter(|label| !(keeps_outliers && **label == OUTLIER))
            .for_each(|label| *label = 0);
        (solution.clusters, warnings) = (1, vec![Warning::NoSurfaces]);
    } else if clusters >= settings.max_clusters() {
        warnings.push(Warning::ClusterLimit { limit: clusters });
    }
    Ok(Solution {
        warnings,
        ..solution
    })
}

fn solution(
    Found {
        trial,
        surfaces,
        candidates,
        warnings,
    }: Found,
) -> Solution {
    let clusters = surfaces.clusters();
    Solution {
        candidates,
        warnings,
        ..Solution::new(
            trial.graph,
            trial.settings,
            trial.core.points,
            surfaces.labels,
            clusters,
        )
    }
}

/// Whether an even spread over the bounding box predicts the points about as well as the clusters.
fn is_featureless(context: Context, surfaces: &Surfaces) -> Result<bool> {
    let jury: Vec<u32> = spread(context.space.len(), 1000)
        .map(|point| point as u32)
        .collect();
    let with_clutter = context.settings.outliers.is_some();
    let values = surfaces.map_members(&jury, &context.monitor.nested(), |query, scratch| {
        let verdict = surfaces.judge(query, scratch);
        if with_clutter {
            crate::surfaces::ln_sum(verdict.total, verdict.clutter)
        } else {
            verdict.total
        }
    })?;
    let even = (context.space.len() as f64).ln() - surfaces.clutter.ln_volume;
    Ok(values.iter().sum::<f64>() / (values.len() as f64) < even + LEAST_CONTRAST)
}
