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
    /// The points that it was chosen from.
    pub eligible: Vec<u32>,
}

/// The points that the outlier rule does not exclude at first sight, ascending.
pub(super) fn plausible_inliers(
    graph: &Graph,
    recipe: &Recipe,
    settings: &Settings,
) -> Result<Vec<u32>> {
    let mut points: Vec<u32> = (0..graph.len() as u32).collect();
    let Some(rule) = settings.outliers.filter(|_| !recipe.trusting) else {
        return Ok(points);
    };
    let strengths = match recipe.kind {
        Kind::Patches(_) => graph.degrees(),
        // Local scaling evens out the degrees, so here clutter shows only in the distances.
        Kind::Pairwise { neighbors } => {
            let mut buffer = Vec::new();
            let closeness = |point| {
                Ok(1.0
                    / recipe
                        .space
                        .radius(point, neighbors.min(8), &mut buffer)?
                        .max(1e-100))
            };
            (0..graph.len()).map(closeness).collect::<Result<_>>()?
        }
    };
    points.sort_by(|&a, &b| strengths[b as usize].total_cmp(&strengths[a as usize]));
    let kept = match rule {
        Outliers::Fraction(share) => ((1.0 - share) * graph.len() as f64).round() as usize,
        _ => {
            let strong = strengths[points[points.len() / 10] as usize];
            points.partition_point(|&point| strengths[point as usize] >= *crate::lab::KEEP * strong)
        }
    };
    points.truncate(kept.max(1));
    points.sort_unstable();
    Ok(points)
}

/// The core of `points` for at most `most` clusters.
pub(super) fn core(graph: &Graph, mut points: Vec<u32>, settings: &Settings, most: usize) -> Core {
    let degrees = graph.degrees();
    let eligible = points.clone();
    let typical = median(
        &mut points
            .iter()
            .map(|&point| degrees[point as usize])
            .collect::<Vec<f64>>(),
    );
    points.retain(|&point| degrees[point as usize] > WEAK * typical);

    let components = if points.len() < graph.len() {
        graph.subgraph(&points).components()
    } else {
        graph.components()
    };
    let least = TINY * points.len() as f64 / settings.clusters.unwrap_or(most / 8 + 1) as f64;
    let sound = components
        .sizes
        .iter()
        .take_while(|&&size| {
            size as f64
                >= least.max(if settings.clusters.is_some() {
                    2.0
                } else {
                    4.0
                })
        })
        .count();
    let mut of_point = components.of_point.iter();
    points.retain(|_| {
        of_point
            .next()
            .is_some_and(|&component| (component as usize) < sound.min(most))
    });
    let needed = settings.clusters.unwrap_or(1);
    if points.len() < needed {
        points = if eligible.len() < needed {
            (0..graph.len() as u32).collect()
        } else {
            eligible.clone()
        };
    }
    Core {
        points,
        components: sound,
        eligible,
    }
}
