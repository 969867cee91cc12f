//! The partitions of a level that compete: the joined charts, communities, and spectral cuts.

use super::communities::communities;
use super::cut::cut_of_cells;
use super::halves::halved;
use super::plan::Plan;
use super::proposal::Proposal;
use crate::affinity::candidate::Origin;
use crate::affinity::self_expression;
use crate::base::error::Result;
use crate::base::options::Method;
use crate::base::parallel;
use crate::search::charts::grow;
use crate::search::link::graph::{Affinity, PAIRWISE};
use crate::search::link::{Linked, link};
use crate::search::prepare::level::Level;

/// Every proposal with the right number of clusters, the charts' first.
pub(crate) fn propose(level: &Level, linked: &Linked) -> Result<Vec<Proposal>> {
    let (settings, views) = (level.settings, views(level)?);
    let plan = &Plan::new(level, linked, !views.is_empty());

    let (mut proposals, mut graphs) = (Vec::new(), Vec::new());
    if plan.charts {
        proposals.push(Proposal { is_settled: plan.are_charts_settled, ..Proposal::of_charts(linked) });
        graphs.push(linked.affinity.clone());
    }
    if plan.communities {
        proposals.push(by_communities(
            level,
            Origin::Communities,
            Affinity::pairwise(level, settings.neighbors.unwrap_or(PAIRWISE))?,
        )?);
    }
    for &count in &plan.pairwise_cuts {
        graphs.push(Affinity::pairwise(level, count)?);
    }
    if plan.self_expression {
        let (graph, described) = self_expression::build(&level.space.source, settings, &level.monitor.nested())?;
        graphs.push(Affinity::built(graph, described));
        let found = by_communities(level, Origin::SelfExpressionCommunities, graphs[graphs.len() - 1].clone())?;
        // Directions that show no flats say nothing against clusters that lie apart.
        proposals.extend((found.clusters > 1 || proposals.is_empty()).then_some(found));
    }
    for (proposal, of_view) in parallel::try_map(&views, on_view)? {
        proposals.push(proposal);
        graphs.extend(of_view);
    }

    if let Some(clusters) = settings.clusters {
        proposals.retain(|proposal| proposal.clusters == clusters);
        if plan.cuts {
            proposals.extend(spectral_cuts(level, linked, graphs, clusters)?);
        }
        if proposals.is_empty() && plan.charts {
            proposals.push(halved(level, Proposal::of_charts(linked), clusters)?);
        }
    }
    for proposal in &mut proposals {
        proposal.prior = plan.prior(proposal);
        proposal.is_settled |= proposal.origin == Origin::SelfExpressionCut && proposal.gap > 1.0;
    }
    Ok(proposals)
}

fn by_communities(level: &Level, origin: Origin, affinity: Affinity) -> Result<Proposal> {
    let (labels, clusters) = communities(level, &affinity.graph(&level.monitor)?)?;
    Ok(Proposal::new(origin, labels, clusters, affinity))
}

fn spectral_cuts(level: &Level, linked: &Linked, graphs: Vec<Affinity>, clusters: usize) -> Result<Vec<Proposal>> {
    let has_outliers = level.settings.outliers.is_some() && linked.clusters == clusters;
    let inliers = if has_outliers { linked.labels.clone() } else { vec![0; level.len()] };
    let cut = |affinity: Affinity| {
        let with_gap = linked.unforced < clusters || affinity.settings.method == Method::SelfExpression;
        let cut = cut_of_cells(level, &affinity, &inliers, clusters, with_gap)?;
        let origin = match affinity.settings.method {
            Method::Patches => Origin::PatchCut,
            Method::SelfExpression => Origin::SelfExpressionCut,
            _ => Origin::PairwiseCut,
        };
        Ok(cut.map(|cut| Proposal { gap: cut.gap, ..Proposal::new(origin, cut.labels, clusters, affinity) }))
    };
    Ok(parallel::try_map(graphs, cut)?.into_iter().flatten().collect())
}

/// Views in which directions of low variance count as much as the others. Motion hides in them.
fn views<'a>(level: &Level<'a>) -> Result<Vec<Level<'a>>> {
    let settings = level.settings;
    let in_own_terms =
        level.space.indexes_source || settings.stages.other_flatness().is_some() || settings.thickness.is_some();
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
    let mut proposal = Proposal::of_charts(&link(view, grow(view)?, view.len())?);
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
