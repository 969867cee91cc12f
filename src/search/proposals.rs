//! The partitions of a level that compete: the joined charts, communities, and spectral cuts.

use super::charted::{Charted, charted};
use super::communities::communities;
use super::cut::{MOST_CUT, cut_of_cells};
use super::dimension::HIGHEST_PATCH;
use super::graphs::{Affinity, PAIRWISE};
use super::level::Level;
use crate::affinity::self_expression;
use crate::base::error::Result;
use crate::base::options::Method;
use crate::base::parallel;

/// The nats a point by which a proposal leads when it is not cut to order: the seams or the
/// modularity arrived at its count themselves. The likelihood barely notices a needless cut.
const UNFORCED: f64 = 0.1;
/// Self-expression compares every pair of rows, so `Auto` tries it only up to this many.
const MOST_EXPRESSED: usize = 20_000;

#[derive(Clone)]
pub(super) struct Proposal {
    /// `OUTLIER` for the points that it leaves open.
    pub labels: Vec<u32>,
    pub clusters: usize,
    pub affinity: Affinity,
    /// Of a spectral cut: the log ratio of the Laplacian's eigenvalues at its count.
    pub gap: f64,
    /// The nats a point that are added to its score.
    pub lead: f64,
    /// Whether its borders were placed by whole charts in few columns, which held-out points cannot better.
    pub is_settled: bool,
    /// Whether nothing in it stands out from an even spread.
    pub is_even: bool,
}

impl Proposal {
    pub(super) fn new(labels: Vec<u32>, clusters: usize, affinity: Affinity) -> Self {
        Self { labels, clusters, affinity, gap: 0.0, lead: 0.0, is_settled: false, is_even: false }
    }
}

/// Every proposal with the right number of clusters, the charts' first. Other graphs than W are
/// built only where the charts leave a doubt.
pub(super) fn propose(level: &Level, own: &Charted) -> Result<Vec<Proposal>> {
    let (settings, is_narrow) = (level.settings, level.columns() <= 3);
    let (views, is_unforced) = (views(level)?, own.unforced == own.proposal.clusters);
    let is_crisp = own.crisp > 0.9 && (is_unforced || is_narrow);
    let is_as_told = settings.clusters.is_some() && is_unforced && own.is_apart;
    let is_plain = views.is_empty() && (is_crisp || is_as_told || own.thin > 0.9 && is_unforced && is_narrow);
    let may_pair = !is_plain && !settings.needs_patches();

    let (mut proposals, mut graphs) = (Vec::new(), Vec::new());
    if settings.method != Method::SelfExpression {
        let lead = match settings.clusters {
            Some(given) if is_narrow && (is_unforced || own.thin > 0.9 && own.unforced > given) => UNFORCED,
            // In many columns, blobs that were fitted to the points flatter the blobs that judge them.
            Some(_) if !is_narrow && settings.dim.is_none() => -2.0 * UNFORCED,
            _ => 0.0,
        };
        // A short curve's chart can weave over to its neighbour's last points, which a local fit sees.
        let has_curves = own.thin > 0.9 && own.atlas.charts.iter().all(|chart| chart.dim() == 1);
        let is_settled = is_narrow && !(has_curves && level.attempts() > 1);
        proposals.push(Proposal { lead, is_settled, ..own.proposal.clone() });
        graphs.push(own.proposal.affinity.clone());
        if may_pair && !is_narrow && (settings.dim.is_none() || settings.clusters.is_none()) {
            proposals.push(by_communities(level, Affinity::pairwise(level, settings.neighbors.unwrap_or(PAIRWISE))?)?);
        }
        if settings
            .clusters
            .is_some_and(|given| given != own.proposal.clusters || may_pair && (2..=MOST_CUT).contains(&given))
        {
            let counts = settings.neighbors.map_or([4, 8, 16, 32].into(), |given| vec![given]);
            let is_new = |count: &usize| graphs[0].charts().is_some() || graphs[0].settings.neighbors != Some(*count);
            let others = counts.into_iter().filter(is_new).map(|count| Affinity::pairwise(level, count));
            graphs.extend(others.collect::<Result<Vec<_>>>()?);
        }
    }
    let has_room =
        level.space.source.columns() > 1 + HIGHEST_PATCH && settings.dim.is_none_or(|dim| dim > HIGHEST_PATCH);
    if settings.method == Method::SelfExpression
        || may_pair && has_room && level.len() <= MOST_EXPRESSED && !level.space.indexes_source
    {
        let (graph, described) = self_expression::build(&level.space.source, settings, &level.monitor.nested())?;
        graphs.push(Affinity::built(graph, described));
        let found = by_communities(level, graphs[graphs.len() - 1].clone())?;
        // Directions that show no flats say nothing against clusters that lie apart.
        proposals.extend((found.clusters > 1 || proposals.is_empty()).then_some(found));
    }
    for (proposal, of_view) in parallel::try_map(&views, on_view)? {
        proposals.push(proposal);
        graphs.extend(of_view);
    }

    // With the number open, W has been cut at its necks already.
    if let Some(clusters) = settings.clusters {
        proposals.retain(|proposal| proposal.clusters == clusters);
        if clusters <= MOST_CUT || proposals.is_empty() {
            proposals.extend(spectral_cuts(level, own, graphs, clusters)?);
        }
    }
    for proposal in proposals.iter_mut().filter(|proposal| proposal.affinity.settings.method == Method::SelfExpression)
    {
        // The more rows for each column, the less the nearest ones mislead.
        proposal.lead -= (level.len() as f64 / (100 * level.space.source.columns()) as f64).min(1.0);
        // Flats of many dimensions do not fit in the few axes on which they are judged, but show as a gap.
        if proposal.gap > 1.0 {
            (proposal.lead, proposal.is_settled) = (proposal.lead + 3.0 * proposal.gap, true);
        }
    }
    Ok(proposals)
}

fn by_communities(level: &Level, affinity: Affinity) -> Result<Proposal> {
    let (labels, clusters) = communities(level, &affinity.graph(&level.monitor)?)?;
    Ok(Proposal { lead: 2.0 * UNFORCED, ..Proposal::new(labels, clusters, affinity) })
}

fn spectral_cuts(level: &Level, own: &Charted, graphs: Vec<Affinity>, clusters: usize) -> Result<Vec<Proposal>> {
    let has_outliers = level.settings.outliers.is_some() && own.proposal.clusters == clusters;
    let inliers = if has_outliers { own.proposal.labels.clone() } else { vec![0; level.len()] };
    let cut = |affinity: Affinity| {
        let with_gap = own.unforced < clusters || affinity.settings.method == Method::SelfExpression;
        let cut = cut_of_cells(level, &affinity, &inliers, clusters, with_gap)?;
        // A pairwise cut runs across thin surfaces, and the likelihood barely notices.
        let is_blind = own.thin > 0.9 && level.columns() <= 3 && affinity.charts().is_none() && own.unforced < clusters;
        let lead = if is_blind { -UNFORCED } else { 0.0 };
        Ok(cut.map(|cut| Proposal { gap: cut.gap, lead, ..Proposal::new(cut.labels, clusters, affinity) }))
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
    let mut proposal = charted(view, view.len())?.proposal;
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
