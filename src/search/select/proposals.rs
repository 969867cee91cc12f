//! The partitions of a level that compete: the joined charts, communities, and spectral cuts.

use std::sync::Arc;

use super::cut::cut_of_cells;
use super::plan::Plan;
use super::proposal::Proposal;
use crate::affinity::candidate::Origin;
use crate::affinity::self_expression;
use crate::base::error::Result;
use crate::base::options::Method;
use crate::base::parallel;
use crate::search::charts::grow;
use crate::search::link::evidence::Evidence;
use crate::search::link::graph::{Affinity, PAIRWISE};
use crate::search::link::pieces::Pieces;
use crate::search::link::{Linked, link};
use crate::search::prepare::level::Level;

/// The neighbours of the graph in which communities are sought.
pub(super) const COMMUNITY_NEIGHBORS: usize = 12;

/// Every proposal with the right number of clusters, or else the one that comes nearest. The charts' is first.
pub(crate) fn propose(level: &Level, linked: &Linked) -> Result<Vec<Proposal>> {
    let (settings, views) = (level.settings, views(level)?);
    let plan = &Plan::new(level, linked, !views.is_empty());
    let of_charts = Proposal::of_charts(linked, settings);
    let (mut proposals, mut graphs) = (Vec::new(), Vec::new());
    if plan.charts {
        proposals.push(of_charts.clone());
        graphs.extend(linked.affinity.charts().map(|_| linked.affinity.clone()));
    }
    if plan.communities {
        let affinity = Affinity::pairwise(level, settings.neighbors.unwrap_or(COMMUNITY_NEIGHBORS))?;
        let pieces = Pieces::communities(&affinity.graph(&level.monitor)?, Evidence::Valley, settings, &level.monitor)?;
        proposals.push(by_communities(level, Origin::Communities, pieces, affinity)?);
    }
    // A cut has no pieces of its own. Communities are the better ones wherever they are made.
    let pieces = Arc::clone(&proposals.last().unwrap_or(&of_charts).pieces);
    for &count in &plan.pairwise_cuts {
        graphs.push(Affinity::pairwise(level, count)?);
    }
    if plan.self_expression {
        let (graph, described) = self_expression::build(&level.space.source, settings, &level.monitor.nested())?;
        let pieces =
            Pieces::communities(&graph, Evidence::ValleyInLinks(graph.clone().into()), settings, &level.monitor)?;
        graphs.push(Affinity::built(graph, described));
        let found = by_communities(level, Origin::SelfExpressionCommunities, pieces, graphs[graphs.len() - 1].clone())?;
        // Directions that show no flats say nothing against clusters that lie apart.
        proposals.extend((found.clusters > 1 || proposals.is_empty()).then_some(found));
    }
    for (proposal, of_view) in parallel::try_map(&views, on_view)? {
        proposals.push(proposal);
        graphs.extend(of_view);
    }
    if let Some(clusters) = settings.clusters {
        if plan.cuts {
            proposals.extend(spectral_cuts(level, linked, &Proposal { pieces, ..of_charts }, graphs, clusters)?);
        }
        let most = proposals.iter().map(|proposal| proposal.clusters).max();
        proposals.retain(|proposal| Some(proposal.clusters) == most);
    }
    Ok(proposals)
}

fn by_communities(level: &Level, origin: Origin, pieces: Pieces, affinity: Affinity) -> Result<Proposal> {
    let tree = pieces.tree(&level.space.points, &level.monitor)?;
    Ok(Proposal::of_tree(origin, pieces.into(), &tree, affinity, level.settings))
}

/// Each has the pieces of `model`, and leaves open what that does if there may be outliers.
fn spectral_cuts(
    level: &Level,
    linked: &Linked,
    model: &Proposal,
    graphs: Vec<Affinity>,
    clusters: usize,
) -> Result<Vec<Proposal>> {
    let has_outliers = level.settings.outliers.is_some() && model.clusters == clusters;
    let inliers = if has_outliers { model.labels.clone() } else { vec![0; level.len()] };
    let cut = |affinity: Affinity| {
        let with_gap = linked.tree.found() < clusters || affinity.settings.method == Method::SelfExpression;
        let cut = cut_of_cells(level, &affinity, &inliers, clusters, with_gap)?;
        let origin = match affinity.settings.method {
            Method::Patches => Origin::PatchCut,
            Method::SelfExpression => Origin::SelfExpressionCut,
            _ => Origin::PairwiseCut,
        };
        Ok(cut.map(|cut| Proposal { labels: cut.labels, gap: cut.gap, clusters, origin, affinity, ..model.clone() }))
    };
    Ok(parallel::try_map(graphs, cut)?.into_iter().flatten().collect())
}

/// Views in which directions of low variance count as much as the others. Motion hides in them.
fn views<'a>(level: &Level<'a>) -> Result<Vec<Level<'a>>> {
    let settings = level.settings;
    let in_own_terms = settings.thickness.is_some();
    let Some(dim) = settings
        .dim
        .filter(|&dim| dim > 1 && dim + 2 <= level.columns() && !in_own_terms && settings.clusters.is_some())
    else {
        return Ok(Vec::new());
    };
    let spaces = [dim + 1, dim + 2].map(|count| level.space.whitened(count, settings, &level.monitor));
    spaces.into_iter().filter_map(Result::transpose).map(|space| Level::new(space?, settings, &level.monitor)).collect()
}

/// The charts' proposal on a view, and its graphs.
fn on_view(view: &Level) -> Result<(Proposal, Vec<Affinity>)> {
    let mut proposal = Proposal::of_charts(&link(view, grow(view)?)?, view.settings);
    let mut graphs = vec![proposal.affinity.clone()];
    if !view.settings.needs_patches() {
        graphs.push(Affinity::pairwise(view, view.settings.neighbors.unwrap_or(PAIRWISE / 2))?);
    }
    graphs
        .iter_mut()
        .chain([&mut proposal.affinity])
        .for_each(|graph| graph.settings.whitened_axes = Some(view.columns()));
    Ok((proposal, graphs))
}
