//! Exact Euclidean search, by whichever way is cheapest on these points.

use super::blocked::Blocked;
use super::buckets::SEEN;
use super::projection::LeadingAxes;
use super::shortlist::Shortlist;
use super::tree_search::TreeSearch;
use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::base::sample::spread;
use crate::data::points::Points;
use crate::data::points::order::TREE_COLUMNS;

/// Up to this many points in many columns, finding principal axes costs more than it saves.
const FEW_POINTS: usize = 2_000;
/// Principal components that stand in for wide points in the matrix products.
const SKETCH_COLUMNS: usize = 64;
/// Queries that try a way out, and the neighbours they ask for.
const PROBES: usize = 16;
const PROBE_NEIGHBORS: usize = 32;
/// A tree that has to measure more points than this for a probe, five for each neighbour, does not prune.
const MOST_CHECKS: usize = 160;
/// Costs in units of one column of one pair in a matrix product: a column of a full distance,
/// which waits for memory, and the fixed work on a candidate and on a pair.
const COLUMN_COST: usize = 8;
const CANDIDATE_COST: usize = 1_000;
const PAIR_COST: usize = 24;

#[derive(Debug)]
pub(super) enum Exact {
    Tree(TreeSearch),
    Blocked(Blocked),
}

impl Exact {
    pub(super) fn build(points: &Points, monitor: &Monitor) -> Result<Self> {
        let (len, columns) = (points.len(), points.columns());
        if columns <= TREE_COLUMNS || len == 0 {
            return TreeSearch::build(points, monitor).map(Self::Tree);
        }
        if len > FEW_POINTS {
            let products = |width: usize| len * (width + PAIR_COST);
            let sketch_width = if columns >= 2 * SKETCH_COLUMNS { SKETCH_COLUMNS } else { columns };
            let tree = Self::Tree(TreeSearch::build(points, monitor)?);
            let tree_cost = tree.cost_of_checks(points, products(columns), monitor)?;
            if tree_cost < products(sketch_width) {
                return Ok(tree);
            }
            if sketch_width < columns {
                let projection = Some(LeadingAxes::fit(points, sketch_width)?);
                let sketched = Self::Blocked(Blocked::build(points, projection, monitor)?);
                let checks = sketched.cost_of_checks(points, products(columns), monitor)?;
                if products(sketch_width) + checks < tree_cost.min(products(columns)) {
                    return Ok(sketched);
                }
            }
            if tree_cost < products(columns) {
                return Ok(tree);
            }
        }
        Self::brute_force(points, monitor)
    }

    pub(super) fn brute_force(points: &Points, monitor: &Monitor) -> Result<Self> {
        Blocked::build(points, None, monitor).map(Self::Blocked)
    }

    /// Whether the projection rules out few of the points, and they are well over those that an approximate search sees.
    pub(super) fn is_slow(&self, points: &Points) -> bool {
        let checks = |probe: usize| {
            self.search(points.row(probe), Some(PROBE_NEIGHBORS), &mut Shortlist::nearest(PROBE_NEIGHBORS))
        };
        match self {
            _ if points.columns() <= TREE_COLUMNS || points.len() <= 2 * SEEN => false,
            Self::Tree(_) => spread(points.len(), PROBES).map(checks).sum::<usize>() > PROBES * MOST_CHECKS,
            Self::Blocked(_) => points.len() * (SKETCH_COLUMNS + PAIR_COST) > SEEN * COLUMN_COST * points.columns(),
        }
    }

    /// What a typical query spends on full distances. Counting stops once it passes `enough`.
    fn cost_of_checks(&self, points: &Points, enough: usize, monitor: &Monitor) -> Result<usize> {
        let mut cost = 0;
        for probe in 0..PROBES {
            let query = points.row((2 * probe + 1) * points.len() / (2 * PROBES));
            let checked = self.search(query, Some(PROBE_NEIGHBORS), &mut Shortlist::nearest(PROBE_NEIGHBORS));
            cost += checked * (CANDIDATE_COST + COLUMN_COST * points.columns()) / PROBES;
            monitor.check()?;
            if cost > enough {
                break;
            }
        }
        Ok(cost)
    }

    fn search(&self, query: &[f64], wanted: Option<usize>, list: &mut Shortlist) -> usize {
        match self {
            Self::Tree(tree) => tree.search(query, list),
            Self::Blocked(blocked) => blocked.search(query, wanted, list),
        }
    }

    /// Writes each point's `count >= 1` nearest others.
    pub(super) fn fill_table(&self, count: usize, table: &mut [u32], monitor: &Monitor) -> Result<()> {
        match self {
            Self::Tree(tree) => tree.fill_table(count, table, monitor),
            Self::Blocked(blocked) => blocked.fill_table(count, table, monitor),
        }
    }

    pub(super) fn nearest(&self, query: &[f64], count: usize, found: &mut Vec<u32>) {
        found.clear();
        if count == 0 {
            return;
        }
        if let Self::Tree(tree) = self
            && tree.rank_nearest(query, count, found).is_some()
        {
            return;
        }
        let mut list = Shortlist::nearest(count);
        self.search(query, Some(count), &mut list);
        found.extend(list.sorted().iter().map(|candidate| candidate.point));
    }

    /// Shows `visit` the points within a squared radius.
    pub(super) fn visit_within(&self, query: &[f64], squared_radius: f64, mut visit: impl FnMut(u32)) {
        match self {
            Self::Tree(TreeSearch { tree, projection: None, .. }) => tree.search(query, squared_radius, |_, point| {
                visit(point);
                squared_radius
            }),
            _ => self.within(query, u32::MAX, squared_radius).into_iter().for_each(visit),
        }
    }

    /// The points other than `own` within a squared radius, nearest first.
    pub(super) fn within(&self, query: &[f64], own: u32, squared_radius: f64) -> Vec<u32> {
        let mut list = Shortlist::within(squared_radius);
        self.search(query, None, &mut list);
        let mut found: Vec<u32> = list.sorted().iter().map(|c| c.point).collect();
        found.retain(|&point| point != own);
        found
    }
}
