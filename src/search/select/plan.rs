//! Which proposals are made. Every fork on the size of the input or on the settings is here.

use super::cut::affordable_cuts;
use crate::base::options::Method;
use crate::search::link::Linked;
use crate::search::prepare::dimension::HIGHEST_PATCH;
use crate::search::prepare::level::Level;

/// What holds for this share of the charts' points holds for the input.
const NEARLY_ALL: f64 = 0.9;
/// Self-expression compares every pair of rows, so `Auto` tries it only up to this many.
const MOST_EXPRESSED: usize = 20_000;
/// The neighbours of the pairwise graphs that are cut. Few follow an object as it turns, and more are steadier.
const PAIRWISE_COUNTS: [usize; 3] = [20, 8, 4];

pub(crate) struct Plan {
    /// Whether the linked charts are proposed.
    pub charts: bool,
    /// Whether the communities of a pairwise graph are.
    pub communities: bool,
    /// Whether any graph is cut.
    pub cuts: bool,
    /// The neighbours of each pairwise graph that is cut.
    pub pairwise_cuts: Vec<usize>,
    pub self_expression: bool,
}

impl Plan {
    /// Other graphs than W are built only where the charts leave a doubt.
    pub(crate) fn new(level: &Level, linked: &Linked, has_views: bool) -> Self {
        let (settings, is_spatial) = (level.settings, level.is_spatial());
        let charts = settings.method != Method::SelfExpression;
        let may_pair =
            charts && !settings.needs_patches() && (has_views || is_thick(level, linked) || leave_doubt(level, linked));
        let cuts = settings.clusters.map_or(0, |given| affordable_cuts(level, given).max(usize::from(!charts)));

        let mut pairwise_cuts = settings.neighbors.map_or(PAIRWISE_COUNTS.into(), |given| vec![given]);
        pairwise_cuts.retain(|_| may_pair && settings.clusters != Some(1));
        // The first cut is that of the charts' W.
        pairwise_cuts.truncate(cuts.saturating_sub(usize::from(linked.affinity.charts().is_some())));

        let has_room =
            level.space.source.columns() > 1 + HIGHEST_PATCH && settings.dim.is_none_or(|dim| dim > HIGHEST_PATCH);
        let communities = may_pair && !is_spatial && (settings.dim.is_none() || settings.clusters.is_none());
        Self {
            // In many columns, blobs are the worse pieces to find a count by.
            charts: charts
                && !(communities && settings.clusters.is_none() && settings.outliers.is_none() && linked.thin < 0.5),
            communities,
            cuts: cuts > 0 && (may_pair || settings.method != Method::Auto || !is_settled(level, linked)),
            pairwise_cuts,
            self_expression: !charts || may_pair && has_room && level.len() <= MOST_EXPRESSED,
        }
    }
}

/// Whether the points are a table or embeddings: in more columns than space has, and with no curves or sheets to find.
pub(super) fn is_thick(level: &Level, linked: &Linked) -> bool {
    !level.is_spatial() && level.settings.dim.is_none() && linked.on_surfaces < 0.5
}

/// Whether a pairwise graph could show what the charts do not. Where none can, building them only costs time.
fn leave_doubt(level: &Level, linked: &Linked) -> bool {
    if level.settings.clusters.is_some_and(|given| given > linked.tree.leaves()) {
        true
    } else if level.is_spatial() {
        !is_unforced(level, linked) && linked.crisp <= NEARLY_ALL
    } else {
        // In more columns the seams arrive at a count by chance too, unless the clusters are thin.
        !is_settled(level, linked)
    }
}

/// Whether the seams arrive at the count that was given, if one was.
fn is_unforced(level: &Level, linked: &Linked) -> bool {
    level.settings.clusters.is_none_or(|given| given == linked.tree.found())
}

/// Whether they do so between crisp charts. W then falls apart at the same seams, and its cut has nothing to add.
fn is_settled(level: &Level, linked: &Linked) -> bool {
    is_unforced(level, linked) && linked.crisp > NEARLY_ALL
}
