//! Which proposals are made, and what is believed of each beforehand. Every fork on the size of the input or on
//! the settings is here.

use super::cut::affordable_cuts;
use super::proposal::Proposal;
use crate::affinity::candidate::Origin;
use crate::base::options::Method;
use crate::search::link::Linked;
use crate::search::prepare::dimension::HIGHEST_PATCH;
use crate::search::prepare::level::Level;

/// What holds for this share of the charts' points holds for the input.
const NEARLY_ALL: f64 = 0.9;
/// The nats a point by which the charts lead when their seams arrive at the given count themselves. A cut is
/// made to order, and would otherwise win between touching blobs by moving a few points.
const UNFORCED: f64 = 0.1;
/// Self-expression compares every pair of rows, so `Auto` tries it only up to this many.
const MOST_EXPRESSED: usize = 20_000;
/// With this many rows for each column, the nearest rows do not mislead, and self-expression trails by a nat.
/// Without that it wins on handwriting, where it is worse. With a fixed handicap it loses on faces.
const AMPLE_ROWS: usize = 100;
/// Flats of many dimensions do not fit in the few axes on which they are judged, but show as a gap in the
/// spectrum of self-expression. A gap over 1 earns this many nats for each of its own.
const GAP_WEIGHT: f64 = 3.0;
/// The neighbours of the pairwise graphs that are cut. Few follow an object as it turns, and more are steadier.
const PAIRWISE_COUNTS: [usize; 3] = [4, 8, 16];

pub(crate) struct Plan {
    /// Whether the linked charts are proposed.
    pub charts: bool,
    /// Whether the communities of a pairwise graph are.
    pub communities: bool,
    /// Whether any graph is cut. With the number of clusters open, W has been cut at its necks already.
    pub cuts: bool,
    /// The neighbours of each pairwise graph that is cut.
    pub pairwise_cuts: Vec<usize>,
    pub self_expression: bool,
    /// Whether the charts' borders are final.
    pub are_charts_settled: bool,
    charts_prior: f64,
    communities_prior: f64,
    self_expression_prior: f64,
}

impl Plan {
    /// Other graphs than W are built only where the charts leave a doubt.
    pub(crate) fn new(level: &Level, linked: &Linked, has_views: bool) -> Self {
        let (settings, is_spatial) = (level.settings, level.is_spatial());
        let charts = settings.method != Method::SelfExpression;
        let may_pair = charts && !settings.needs_patches() && (has_views || leave_doubt(level, linked));
        let cuts = settings.clusters.map_or(0, |given| affordable_cuts(level, given).max(usize::from(!charts)));

        let mut pairwise_cuts = settings.neighbors.map_or(PAIRWISE_COUNTS.into(), |given| vec![given]);
        let is_new =
            |count: usize| linked.affinity.charts().is_some() || linked.affinity.settings.neighbors != Some(count);
        pairwise_cuts.retain(|&count| may_pair && settings.clusters != Some(1) && is_new(count));
        // The first cut is that of W.
        pairwise_cuts.truncate(cuts.saturating_sub(1));

        let columns = level.space.source.columns();
        let has_room = columns > 1 + HIGHEST_PATCH && settings.dim.is_none_or(|dim| dim > HIGHEST_PATCH);
        Self {
            charts,
            communities: may_pair && !is_spatial && (settings.dim.is_none() || settings.clusters.is_none()),
            cuts: cuts > 0,
            pairwise_cuts,
            self_expression: !charts
                || may_pair && has_room && level.len() <= MOST_EXPRESSED && !level.space.indexes_source,
            // Whole charts place a border better than held-out points do, if a neighbourhood surrounds its point.
            are_charts_settled: is_spatial,
            // Classes that fade into each other are predicted no better than the rounder parts of a cut.
            // With the number open there are no cuts to lead.
            communities_prior: if cuts > 0 { 2.0 * UNFORCED } else { 0.0 },
            charts_prior: match is_spatial {
                true if linked.is_count_natural => UNFORCED,
                // Blobs that are forced to a count join two classes and spare a few points, which predicts well.
                false if cuts > 0 && settings.clusters != Some(linked.unforced) && linked.thin < 0.5 => -2.0 * UNFORCED,
                _ => 0.0,
            },
            self_expression_prior: -(level.len() as f64 / (AMPLE_ROWS * columns) as f64).min(1.0),
        }
    }

    /// The nats a point that are added to a proposal's score for its origin.
    pub(crate) fn prior(&self, proposal: &Proposal) -> f64 {
        match proposal.origin {
            Origin::Charts => self.charts_prior,
            Origin::Communities => self.communities_prior,
            Origin::SelfExpressionCommunities => self.self_expression_prior + self.communities_prior,
            Origin::SelfExpressionCut if proposal.gap > 1.0 => self.self_expression_prior + GAP_WEIGHT * proposal.gap,
            Origin::SelfExpressionCut => self.self_expression_prior,
            _ => 0.0,
        }
    }
}

/// Whether a pairwise graph could show what the charts do not. Where none can, building them only costs time.
fn leave_doubt(level: &Level, linked: &Linked) -> bool {
    let (given, is_crisp) = (level.settings.clusters, linked.crisp > NEARLY_ALL);
    let is_unforced = linked.unforced == linked.clusters;
    if given.is_some_and(|given| given != linked.clusters) {
        true
    } else if level.is_spatial() {
        !is_unforced && !is_crisp
    } else {
        // In more columns the seams arrive at a count by chance too, unless the clusters are thin or far apart.
        !(is_unforced && (is_crisp || given.is_some() && linked.is_apart))
    }
}
