//! The points of a graph that are fit to be embedded.
//!
//! Weakly linked points and tiny components would take the top eigenvectors for themselves.

use super::recipe::{Kind, Recipe};
use crate::error::Result;
use crate::graph::Graph;
use crate::options::Outliers;
use crate::settings::Settings;
use crate::space::median;

/// A point is weakly linked under this share of the median degree.
const WEAK: f64 = 0.1;
/// A component is tiny under this share of an average cluster.
const TINY: f64 = 0.02;

pub(super) struct Core {
    /// Ascending.
    pub points: Vec<u32>,
    /// The number of components that are not tiny. Only the largest `most` are among the points.
    pub components: usize,
}

/// The core for at most `most` clusters, with `clutter` the share of points to leave out first.
pub(super) fn core(graph: &Graph, recipe: &Recipe, settings: &Settings, clutter: f64, most: usize) -> Result<Core> {
    let degrees = graph.degrees();
    let mut points: Vec<u32> = (0..graph.len() as u32).collect();
    if clutter > 0.0 {
        // Local scaling evens out the degrees, so there clutter shows only in the distances.
        let mut buffer = Vec::new();
        let mut strength = |point: usize| match recipe.kind {
            Kind::Patches(_) => Ok(degrees[point]),
            Kind::Pairwise { neighbors } => recipe.space.radius(point, neighbors.min(8), &mut buffer).map(|radius| -radius),
        };
        let strengths = (0..graph.len()).map(&mut strength).collect::<Result<Vec<f64>>>()?;
        let kept = (((1.0 - clutter) * graph.len() as f64).round() as usize).clamp(1, graph.len());
        points.select_nth_unstable_by(kept - 1, |&a, &b| strengths[b as usize].total_cmp(&strengths[a as usize]).then(a.cmp(&b)));
        points.truncate(kept);
        points.sort_unstable();
    }
    let eligible = points.clone();
    let typical = median(&mut points.iter().map(|&point| degrees[point as usize]).collect::<Vec<f64>>());
    points.retain(|&point| degrees[point as usize] > WEAK * typical);

    let components = if points.len() < graph.len() { graph.subgraph(&points).components() } else { graph.components() };
    let least = TINY * points.len() as f64 / settings.clusters.unwrap_or(components.sizes.len().clamp(1, most)) as f64;
    let sound = components.sizes.iter().take_while(|&&size| size as f64 >= least.max(2.0)).count();
    let mut of_point = components.of_point.iter();
    points.retain(|_| of_point.next().is_some_and(|&component| (component as usize) < sound.min(most)));
    let needed = settings.clusters.unwrap_or(1);
    if points.len() < needed {
        points = if eligible.len() < needed { (0..graph.len() as u32).collect() } else { eligible };
    }
    let _ = Outliers::Auto;
    Ok(Core { points, components: sound })
}
