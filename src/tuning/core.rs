//! The points of a graph that are fit to be embedded.
//!
//! Weakly linked points and tiny components would take the top eigenvectors for themselves.

use super::recipe::{Kind, Recipe};
use crate::base::error::Result;
use crate::base::options::Outliers;
use crate::base::progress::Monitor;
use crate::base::sample::{median, spread};
use crate::data::graph::Graph;
use crate::data::labels::OUTLIER;
use crate::stages::settings::Settings;

/// A point is weakly linked under this share of the median degree.
const WEAK: f64 = 0.1;
/// A component is tiny under this share of an average cluster.
const TINY: f64 = 0.02;

/// A point is taken for clutter at first under this share of the strength of the top tenth.
const CLUTTERED: f64 = 0.3;
/// Even of pure noise, some points are kept to be embedded.
const MOST_CLUTTER: f64 = 0.9;
/// The smallest component that counts when the number of clusters is open.
const LEAST_UNASKED: usize = 5;

pub(super) struct Core {
    /// Ascending.
    pub points: Vec<u32>,
    /// The number of components that are not tiny. Only the largest `most` are among the points.
    pub components: usize,
    /// The points that it was chosen from.
    pub eligible: Vec<u32>,
}

/// The points that the outlier rule does not exclude at first sight, ascending.
pub(super) fn plausible_inliers(graph: &Graph, recipe: &Recipe, settings: &Settings) -> Result<Vec<u32>> {
    let mut points: Vec<u32> = (0..graph.len() as u32).collect();
    let Some(rule) = settings.outliers else {
        return Ok(points);
    };
    let strengths = match recipe.kind {
        Kind::Patches(_) => graph.degrees(),
        // Local scaling evens out the degrees, so here clutter shows only in the distances.
        Kind::Pairwise { neighbors } => {
            let mut buffer = Vec::new();
            let closeness = |point| Ok(1.0 / recipe.space.radius(point, neighbors.min(8), &mut buffer)?.max(1e-100));
            (0..graph.len()).map(closeness).collect::<Result<_>>()?
        }
    };
    points.sort_by(|&a, &b| strengths[b as usize].total_cmp(&strengths[a as usize]));
    let kept = match rule {
        Outliers::Fraction(share) => ((1.0 - share) * graph.len() as f64).round() as usize,
        _ if recipe.trusting => ((1.0 - recipe.space.background.min(MOST_CLUTTER)) * graph.len() as f64) as usize,
        _ => {
            let strong = strengths[points[points.len() / 10] as usize];
            points.partition_point(|&point| strengths[point as usize] >= CLUTTERED * strong)
        }
    };
    points.truncate(kept.max(1));
    points.sort_unstable();
    Ok(points)
}

/// The components among those of `points` that are not weakly linked: each point's, or
/// [`OUTLIER`], and their sizes, largest first.
pub(super) fn strong_components(graph: &Graph, points: &[u32], monitor: &Monitor) -> Result<(Vec<u32>, Vec<usize>)> {
    let degrees = graph.degrees();
    monitor.check()?;
    let typical =
        median(&mut spread(points.len(), 10_000).map(|place| degrees[points[place] as usize]).collect::<Vec<f64>>());
    let strong: Vec<u32> = points.iter().copied().filter(|&point| degrees[point as usize] > WEAK * typical).collect();
    let components = if strong.len() < graph.len() {
        graph.subgraph(&strong, monitor)?.components(monitor)?
    } else {
        graph.components(monitor)?
    };
    let mut labels = vec![OUTLIER; graph.len()];
    strong.iter().zip(components.of_point).for_each(|(&point, component)| labels[point as usize] = component);
    monitor.check()?;
    Ok((labels, components.sizes))
}

/// The core of the `eligible` points, for `clusters` if that is known and in at most `most` components.
pub(super) fn core(
    graph: &Graph,
    eligible: Vec<u32>,
    clusters: Option<usize>,
    most: usize,
    monitor: &Monitor,
) -> Result<Core> {
    let (labels, sizes) = strong_components(graph, &eligible, monitor)?;
    let least = clusters.map_or(LEAST_UNASKED, |clusters| ((TINY * eligible.len() as f64) as usize / clusters).max(2));
    let components = sizes.iter().take_while(|&&size| size >= least).count();
    let mut points: Vec<u32> =
        eligible.iter().copied().filter(|&point| (labels[point as usize] as usize) < components.min(most)).collect();
    let needed = clusters.unwrap_or(1);
    if points.len() < needed {
        points = if eligible.len() < needed { (0..graph.len() as u32).collect() } else { eligible.clone() };
    }
    Ok(Core { points, components, eligible })
}
