//! Narrow passages within a set of points, which part two clusters though nothing else does.

use ndarray::{Axis, Slice};

use super::Context;
use super::labels::renumbered;
use super::valley::hills;
use crate::affinity::local_scaling;
use crate::affinity::spectral::gap;
use crate::base::error::Result;
use crate::data::graph::Graph;
use crate::data::labels::members_by_label;
use crate::geometry::surfaces::Surfaces;
use crate::stages::embedding::{Accuracy, solve};
use crate::stages::kernel::Heat;
use crate::stages::neighbors::Index;
use crate::stages::partition::{normalize_rows, split};

/// Enough neighbours to step over the gaps that chance leaves in a curve.
const NEIGHBORS: usize = 24;
/// Too few to step over the space between two small clusters.
const LEAST_NEIGHBORS: usize = 8;
/// A gap in a curve that so many neighbours do not step over is a hole, not chance.
const HOLE: usize = 16;
/// The ratio of successive Laplacian eigenvalues that marks necks. An even rod has 4 at most, and
/// any rounder shape less.
const NARROW: f64 = 8.0;
/// The most parts looked for at once. Two necks hide each other from a search for one.
const MOST_PARTS: usize = 7;

/// A cluster whose fits are this full is a blob, and only blobs are parted by density.
const FILLED: f64 = 0.4;

fn pairwise_graph(context: Context, members: &[u32], neighbors: usize) -> Result<Graph> {
    let (points, monitor) = (context.space.points.subset(members), context.monitor);
    let table = Index::build(&points, None, monitor)?.all_nearest(neighbors, monitor)?;
    local_scaling::build(&points, &table, neighbors, &Heat, monitor)
}

/// The places in `members` of each part that necks set off, or of all if there is none.
fn parts(context: Context, members: &[u32], neighbors: usize) -> Result<Vec<Vec<u32>>> {
    let (seed, monitor) = (context.settings.seed, context.monitor);
    let graph = pairwise_graph(context, members, neighbors)?;
    let separate = components(context, &graph)?;
    // A part smaller than a neighbourhood has no neck of its own.
    let most = MOST_PARTS.min(members.len() / neighbors).max(2);
    if separate.len() > 1 || members.len() <= most + 1 {
        return Ok(separate);
    }
    let spectrum = solve(&graph, most + 1, Accuracy::Rough, seed, None, monitor)?;
    let Some(count) = (2..=most).rfind(|&count| gap(&spectrum.values, count, 1e-12) > NARROW.ln()) else {
        return Ok(separate);
    };
    let mut rows = spectrum.vectors.slice_axis(Axis(1), Slice::from(..count)).as_standard_layout().into_owned();
    normalize_rows(&mut rows);
    Ok(members_by_label(&split(rows.view(), count, seed, None, monitor)?, count - 1))
}

fn components(context: Context, graph: &Graph) -> Result<Vec<Vec<u32>>> {
    let components = graph.components(context.monitor)?;
    Ok(members_by_label(&components.of_point, components.sizes.len() - 1))
}

/// Whether necks in `members` run between the two groups that `in_first` tells apart.
pub(super) fn has_neck_between(context: Context, members: &[u32], in_first: impl Fn(u32) -> bool) -> Result<bool> {
    let minority = |places: &[u32]| {
        let first = places.iter().filter(|&&place| in_first(members[place as usize])).count();
        first.min(places.len() - first)
    };
    let smaller = minority(&(0..members.len() as u32).collect::<Vec<u32>>());
    let parts = parts(context, members, smaller.clamp(LEAST_NEIGHBORS, NEIGHBORS))?;
    Ok(2 * parts.iter().map(|places| minority(places)).sum::<usize>() < smaller)
}

/// Splits each cluster at the necks that have enough points on either side.
pub(super) fn split_at_necks(context: Context, surfaces: Surfaces) -> Result<Surfaces> {
    let (mut labels, mut clusters) = (surfaces.labels.clone(), surfaces.clusters());
    for (members, model) in members_by_label(&surfaces.labels, clusters).iter().zip(&surfaces.models) {
        if members.len() < 2 * NEIGHBORS {
            continue;
        }
        // A curve is as narrow everywhere, so only a hole parts it.
        let mut hills = if model.fill > FILLED && context.settings.dim.is_none() {
            hills(context.space, members)?
        } else {
            Vec::new()
        };
        hills.retain(|hill| hill.len() >= NEIGHBORS);
        let parts = if hills.len() > 1 {
            hills
        } else if model.is_curve() {
            components(context, &pairwise_graph(context, members, HOLE)?)?
        } else {
            parts(context, members, NEIGHBORS)?
        };
        for places in parts.iter().filter(|places| places.len() >= NEIGHBORS).skip(1) {
            places.iter().for_each(|&place| labels[members[place as usize] as usize] = clusters as u32);
            clusters += 1;
        }
    }
    if clusters == surfaces.clusters() { Ok(surfaces) } else { renumbered(context, labels) }
}
