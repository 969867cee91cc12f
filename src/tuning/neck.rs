//! Narrow passages within a set of points, which part two clusters though nothing else does.

use super::Context;
use super::labels::renumbered;
use crate::affinity::local_scaling;
use crate::embedding::{Accuracy, solve};
use crate::error::Result;
use crate::graph::Graph;
use crate::kernel::Heat;
use crate::neighbors::Index;
use crate::spectral::gap;
use crate::surfaces::{Surfaces, members_by_label};

/// Enough neighbours to step over the gaps that chance leaves in a curve.
const NEIGHBORS: usize = 24;
/// Too few to step over the space between two small clusters.
const LEAST_NEIGHBORS: usize = 8;

/// A gap in a curve that so many neighbours do not step over is a hole, not chance.
const HOLE: usize = 16;

/// The ratio of the third Laplacian eigenvalue to the second that marks a neck. An even rod has 4,
/// and any rounder shape less.
const NARROW: f64 = 8.0;

fn pairwise_graph(context: Context, members: &[u32], neighbors: usize) -> Result<Graph> {
    let (points, monitor) = (context.space.points.subset(members), context.monitor);
    let table = Index::build(&points, None, monitor)?.all_nearest(neighbors, monitor)?;
    local_scaling::build(&points, &table, neighbors, &Heat, monitor)
}

/// The side of each of `members`, if their pairwise graph has a neck.
fn sides(context: Context, members: &[u32], neighbors: usize) -> Result<Option<Vec<bool>>> {
    if members.len() < 4 {
        return Ok(None);
    }
    let graph = pairwise_graph(context, members, neighbors)?;
    let components = graph.components();
    if components.sizes.len() > 1 {
        return Ok(Some(components.of_point.iter().map(|&component| component == 0).collect()));
    }
    let spectrum = solve(&graph, 3, Accuracy::Rough, context.settings.seed, None, context.monitor)?;
    let narrow = gap(&spectrum.values, 2, 1e-12) > NARROW.ln();
    Ok(narrow.then(|| spectrum.vectors.column(1).iter().map(|&value| value > 0.0).collect()))
}

/// Whether `members` have a neck, and it runs between the two groups that `in_first` tells apart.
pub(super) fn has_neck_between(context: Context, members: &[u32], in_first: impl Fn(u32) -> bool) -> Result<bool> {
    let first = members.iter().filter(|&&point| in_first(point)).count();
    let smaller = first.min(members.len() - first);
    let Some(sides) = sides(context, members, smaller.clamp(LEAST_NEIGHBORS, NEIGHBORS))? else {
        return Ok(false);
    };
    let agreeing = members.iter().zip(sides).filter(|&(&point, side)| side == in_first(point)).count();
    Ok(2 * agreeing.min(members.len() - agreeing) < smaller)
}

/// Splits each cluster at its neck, if it has one with enough points on either side.
pub(super) fn split_at_necks(context: Context, surfaces: Surfaces) -> Result<Surfaces> {
    let (mut labels, mut clusters) = (surfaces.labels.clone(), surfaces.clusters());
    for (members, model) in members_by_label(&surfaces.labels, clusters).iter().zip(&surfaces.models) {
        if members.len() < 2 * NEIGHBORS {
            continue;
        }
        // A curve is as narrow everywhere, so only a hole parts it.
        let is_curve = model.dim_and_noise(context.space.columns()).0 == 1 && context.space.columns() > 1;
        let parts = if is_curve {
            pairwise_graph(context, members, HOLE)?.components().of_point
        } else {
            sides(context, members, NEIGHBORS)?.unwrap_or_default().into_iter().map(u32::from).collect()
        };
        let count = parts.iter().max().map_or(0, |&last| last as usize + 1);
        for places in members_by_label(&parts, count).iter().filter(|places| places.len() >= NEIGHBORS).skip(1) {
            places.iter().for_each(|&place| labels[members[place as usize] as usize] = clusters as u32);
            clusters += 1;
        }
    }
    if clusters == surfaces.clusters() { Ok(surfaces) } else { renumbered(context, labels) }
}
