//! The index a fit queries: the crate's own or the user's.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::NeighborSearch;
use super::buckets::Buckets;
use super::custom::Custom;
use super::exact::Exact;
use crate::base::error::Result;
use crate::base::limits;
use crate::base::parallel;
use crate::base::progress::{Monitor, Stage};
use crate::data::neighbors::Neighbors;
use crate::data::points::Points;
use crate::stages::built_in::BuiltInStage;

/// Single queries in one parallel task.
const QUERIES_PER_TASK: usize = 64;
/// Queries in one batch of a user's search: enough to hide the cost of a call, and few enough to cancel between.
const QUERIES_PER_BATCH: usize = 256;
/// Points whose ranges are counted to foresee the size of a range search.
const RANGE_PROBES: usize = 256;

#[derive(Debug)]
pub(crate) struct Index {
    points: Points,
    search: Search,
}

#[derive(Debug)]
enum Search {
    Exact(Exact),
    /// The buckets answer for the nearest points. Ranges are always exact.
    Approximate(Buckets, Exact),
    Custom(Custom),
}

impl Index {
    pub(crate) fn build(points: &Points, custom: Option<&dyn NeighborSearch>, monitor: &Monitor) -> Result<Self> {
        let search = match custom.map(|search| (search, search.built_in())) {
            None | Some((_, Some(BuiltInStage::KdTree))) => Search::Exact(Exact::build(points, monitor)?),
            Some((_, Some(BuiltInStage::BruteForce))) => Search::Exact(Exact::brute_force(points, monitor)?),
            Some((search, _)) => Search::Custom(Custom::build(points, search)?),
        };
        let search = match search {
            Search::Exact(exact) if custom.is_none() && exact.is_slow(points) => {
                Search::Approximate(Buckets::build(points, monitor)?, exact)
            }
            other => other,
        };
        Ok(Self { points: points.clone(), search })
    }

    /// Every point's `count` nearest others, or all others if there are fewer. Ties go by index.
    pub(crate) fn all_nearest(&self, count: usize, monitor: &Monitor) -> Result<Neighbors> {
        self.table(count, false, monitor).map(|(table, _)| table)
    }

    /// The same, and for a user's search a number for each entry: its distance in a unit of the point's own, NaN if the
    /// search gives none, and infinity if the search did not list it.
    pub(crate) fn all_with_distances(&self, count: usize, monitor: &Monitor) -> Result<(Neighbors, Vec<f32>)> {
        self.table(count, matches!(self.search, Search::Custom(_)), monitor)
    }

    fn table(&self, count: usize, with_distances: bool, monitor: &Monitor) -> Result<(Neighbors, Vec<f32>)> {
        let len = self.points.len();
        let count = count.min(len.saturating_sub(1));
        limits::check(
            "points times neighbours",
            len.saturating_mul(count),
            limits::NEIGHBOR_ENTRIES,
            "lower `neighbors`",
        )?;
        let monitor = monitor.start(Stage::Neighbors, len)?;
        if count == 0 {
            return Ok((Neighbors::empty(len), Vec::new()));
        }
        let (mut table, mut distances) =
            (vec![0; len * count], vec![0.0; if with_distances { len * count } else { 0 }]);
        match &self.search {
            Search::Approximate(buckets, _) => buckets.fill_table(count, &mut table, &monitor)?,
            Search::Exact(exact) => exact.fill_table(count, &mut table, &monitor)?,
            Search::Custom(custom) => {
                let distances =
                    distances.chunks_mut(QUERIES_PER_BATCH * count).chain(std::iter::repeat_with(Default::default));
                let tasks = table.chunks_mut(QUERIES_PER_BATCH * count).zip(distances).enumerate();
                parallel::try_map(tasks, |(task, (rows, distances))| {
                    custom.fill_table(task * QUERIES_PER_BATCH, count, rows, distances)?;
                    monitor.advance(rows.len() / count)
                })?;
            }
        }
        Ok((Neighbors::from_table(table, count), distances))
    }

    /// Replaces `found` by the `count` points nearest to a position in the internal frame.
    pub(crate) fn nearest(&self, query: &[f64], count: usize, found: &mut Vec<u32>) -> Result<()> {
        let count = count.min(self.points.len());
        match &self.search {
            Search::Approximate(buckets, _) => buckets.nearest(query, count, found),
            Search::Exact(exact) => exact.nearest(query, count, found),
            Search::Custom(custom) => *found = custom.nearest(query, None, count)?,
        }
        Ok(())
    }

    /// Shows `visit` each point no farther than `radius` from `point`, itself among them, in no set order.
    pub(crate) fn visit_within(&self, point: u32, radius: f64, mut visit: impl FnMut(u32)) -> Result<()> {
        match &self.search {
            Search::Exact(exact) | Search::Approximate(_, exact) => {
                exact.visit_within(self.points.row(point as usize), radius * radius, visit)
            }
            Search::Custom(custom) => {
                custom.within(point, radius * radius)?.into_iter().chain([point]).for_each(&mut visit)
            }
        }
        Ok(())
    }

    /// For every point, the others no farther than `radius`, nearest first.
    pub(crate) fn all_within(&self, radius: f64, monitor: &Monitor) -> Result<Vec<Vec<u32>>> {
        let len = self.points.len();
        let monitor = monitor.start(Stage::Neighbors, len)?;
        let within = |point: usize| match &self.search {
            Search::Exact(exact) | Search::Approximate(_, exact) => {
                Ok(exact.within(self.points.row(point), point as u32, radius * radius))
            }
            Search::Custom(custom) => custom.within(point as u32, radius * radius),
        };
        let refuse_past_limit = |edges: usize| {
            let remedy = "lower `radius`, or localise by `neighbors`";
            limits::check("the edges of the range search", edges, limits::EDGES, remedy)
        };
        if len.saturating_mul(len) > limits::EDGES {
            // A sample tells a hopeless radius at once, before anything is stored.
            let mut sampled = 0;
            for probe in 0..RANGE_PROBES {
                sampled += within(probe * len / RANGE_PROBES)?.len();
                refuse_past_limit(sampled.saturating_mul(len) / RANGE_PROBES)?;
                monitor.check()?;
            }
        }
        let edges = AtomicUsize::new(0);
        let mut lists = vec![Vec::new(); len];
        let tasks = lists.chunks_mut(QUERIES_PER_TASK).enumerate();
        parallel::try_map(tasks, |(task, lists)| {
            for (point, list) in (task * QUERIES_PER_TASK..).zip(lists.iter_mut()) {
                *list = within(point)?;
            }
            let found: usize = lists.iter().map(Vec::len).sum();
            refuse_past_limit(edges.fetch_add(found, Relaxed) + found)?;
            monitor.advance(lists.len())
        })?;
        Ok(lists)
    }
}
