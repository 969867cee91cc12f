//! Which proposals are made, and what is believed of each beforehand. Every fork on the size of the input or on
//! the settings is here.

use super::cut::MOST_CUT;
use super::proposal::Proposal;
use crate::affinity::candidate::Origin;
use crate::base::options::Method;
use crate::search::link::Linked;
use crate::search::prepare::dimension::HIGHEST_PATCH;
use crate::search::prepare::level::Level;

/// What holds for this share of the charts' points holds for the input.
const NEARLY_ALL: f64 = 0.9;
/// The nats a point by which a proposal leads when it is not cut to order: the seams or the
/// modularity arrived at its count themselves. The likelihood barely notices a needless cut.
const UNFORCED: f64 = 0.1;
/// Self-expression compares every pair of rows, so `Auto` tries it only up to this many.
const MOST_EXPRESSED: usize = 20_000;
/// With this many rows for each column, the nearest rows do not mislead, and self-expression trails by a nat.
const AMPLE_ROWS: usize = 100;
/// Flats of many dimensions do not fit in the few axes on which they are judged, but show as a gap in the
/// spectrum of self-expression. A gap over 1 earns this many nats for each of its own.
const GAP_WEIGHT: f64 = 3.0;
/// The neighbours of the pairwise graphs that are cut.
const PAIRWISE_COUNTS: [usize; 4] = [4, 8, 16, 32];

pub(crate) struct Plan {
    /// Whether the linked charts and the cut of their W are proposed.
    pub charts: bool,
    /// Whether the communities of a pairwise graph are.
    pub communities: bool,
    /// The neighbours of each pairwise graph that is cut.
    pub pairwise_cuts: Vec<usize>,
    pub self_expression: bool,
    charts_prior: f64,
    /// Whether the charts' borders are final.
    pub are_charts_settled: bool,
    pairwise_prior: f64,
    self_expression_prior: f64,
}

impl Plan {
    /// Other graphs than W are built only where the charts leave a doubt, or there are whitened views.
    pub(crate) fn new(level: &Level, linked: &Linked, has_views: bool) -> Self {
        let (settings, is_spatial) = (level.settings, level.is_spatial());
        let (is_unforced, is_thin) = (linked.unforced == linked.clusters, linked.thin > NEARLY_ALL);
        let is_crisp = linked.crisp > NEARLY_ALL && (is_unforced || is_spatial);
        let is_as_told = settings.clusters.is_some() && is_unforced && linked.is_apart;
        let is_plain = !has_views && (is_crisp || is_as_told || is_thin && is_unforced && is_spatial);
        let may_pair = !is_plain && !settings.needs_patches();
        let charts = settings.method != Method::SelfExpression;

        let is_cut = |given: usize| {
            given != linked.clusters && !settings.needs_patches() || may_pair && (2..=MOST_CUT).contains(&given)
        };
        let mut pairwise_cuts = settings.neighbors.map_or(PAIRWISE_COUNTS.into(), |given| vec![given]);
        let is_new =
            |count: usize| linked.affinity.charts().is_some() || linked.affinity.settings.neighbors != Some(count);
        pairwise_cuts.retain(|&count| charts && settings.clusters.is_some_and(is_cut) && is_new(count));

        let columns = level.space.source.columns();
        let has_room = columns > 1 + HIGHEST_PATCH && settings.dim.is_none_or(|dim| dim > HIGHEST_PATCH);
        // A short curve's chart can weave over to its neighbour's last points, which a local fit sees.
        let has_curves = is_thin && linked.atlas.charts.iter().all(|chart| chart.dim() == 1);
        // A pairwise cut runs across thin surfaces, and the likelihood barely notices.
        let is_blind = is_thin && is_spatial && settings.clusters.is_some_and(|given| linked.unforced < given);
        Self {
            charts,
            communities: charts && may_pair && !is_spatial && (settings.dim.is_none() || settings.clusters.is_none()),
            pairwise_cuts,
            self_expression: !charts
                || may_pair && has_room && level.len() <= MOST_EXPRESSED && !level.space.indexes_source,
            charts_prior: match settings.clusters {
                Some(given) if is_spatial && (is_unforced || is_thin && linked.unforced > given) => UNFORCED,
                // In many columns, blobs that were fitted to the points flatter the blobs that judge them.
                Some(_) if !is_spatial && settings.dim.is_none() => -2.0 * UNFORCED,
                _ => 0.0,
            },
            are_charts_settled: is_spatial && !(has_curves && level.attempts() > 1),
            pairwise_prior: if is_blind { -UNFORCED } else { 0.0 },
            self_expression_prior: -(level.len() as f64 / (AMPLE_ROWS * columns) as f64).min(1.0),
        }
    }

    /// The nats a point that are added to a proposal's score for its origin.
    pub(crate) fn prior(&self, proposal: &Proposal) -> f64 {
        match proposal.origin {
            Origin::Charts => self.charts_prior,
            Origin::PatchCut | Origin::Measure | Origin::Links | Origin::AcrossBorders => 0.0,
            Origin::PairwiseCut => self.pairwise_prior,
            Origin::Communities => 2.0 * UNFORCED,
            Origin::SelfExpressionCut if proposal.gap > 1.0 => self.self_expression_prior + GAP_WEIGHT * proposal.gap,
            Origin::SelfExpressionCut => self.self_expression_prior,
            Origin::SelfExpressionCommunities => self.self_expression_prior + 2.0 * UNFORCED,
        }
    }
}
