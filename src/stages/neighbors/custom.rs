//! A user's neighbour search, held to its contract.

use std::sync::OnceLock;

use ndarray::Array2;

use super::exact::Exact;
use super::{NeighborIndex, NeighborSearch};
use crate::base::error::{Error, Result};
use crate::base::lazy::cached;
use crate::base::progress::Monitor;
use crate::data::points::{Points, squared_distance};

/// Neighbours first asked for in a range search. The number doubles until one lies outside.
const FIRST_RANGE_COUNT: usize = 16;

#[derive(Debug)]
pub(super) struct Custom {
    points: Points,
    /// The point in each of the rows that the search was given.
    order: Vec<u32>,
    index: Box<dyn NeighborIndex>,
    /// Built once an answer is short.
    euclidean: OnceLock<Exact>,
}

impl Custom {
    pub(super) fn build(points: &Points, search: &dyn NeighborSearch) -> Result<Self> {
        let order = points.by_first_appearance();
        let user = user_rows(points, order.iter().map(|&point| point as usize));
        Ok(Self { points: points.clone(), order, index: search.index(user.view())?, euclidean: OnceLock::new() })
    }

    /// Exactly `count` neighbours of `query`, none of them `own`.
    pub(super) fn nearest(&self, query: &[f64], own: Option<u32>, count: usize) -> Result<Vec<u32>> {
        let mut user = vec![0.0; query.len()];
        self.points.to_user(query, &mut user);
        let rows = self.checked(self.index.nearest(&user, self.asked(count))?, own, count)?;
        self.filled_up(&rows, query, own, count)
    }

    /// Fills `table` with `count` neighbours of each of the points from `first` on, in one batch. Any `distances` get
    /// the search's own, as [`Index::all_with_distances`](super::Index::all_with_distances) lists them.
    pub(super) fn fill_table(
        &self,
        first: usize,
        count: usize,
        table: &mut [u32],
        distances: &mut [f32],
    ) -> Result<()> {
        let queries = user_rows(&self.points, first..first + table.len() / count);
        let answers = self.index.nearest_all(queries.view(), self.asked(count))?;
        if answers.len() != queries.nrows() {
            let problem = format!("returned {} answers to {} queries", answers.len(), queries.nrows());
            return Err(Error::bad_output("NeighborSearch", problem));
        }
        let mut distances = distances.chunks_exact_mut(count);
        for ((point, rows), row) in (first..).zip(answers).zip(table.chunks_exact_mut(count)) {
            let (own, query) = (Some(point as u32), queries.row(point - first).to_vec());
            let rows = self.checked(rows, own, count)?;
            row.copy_from_slice(&self.filled_up(&rows, self.points.row(point), own, count)?);
            if let Some(distances) = distances.next() {
                let (listed, added) = distances.split_at_mut(rows.len());
                added.fill(f32::INFINITY);
                listed.copy_from_slice(&self.relative_distances(&query, &rows)?);
            }
        }
        Ok(())
    }

    /// Over the greatest, so that they fit 32 bits. They are NaN if the search gives none.
    fn relative_distances(&self, query: &[f64], rows: &[usize]) -> Result<Vec<f32>> {
        let Some(given) = self.index.distances(query, rows)? else { return Ok(vec![f32::NAN; rows.len()]) };
        if given.len() != rows.len() || !given.iter().all(|distance| (0.0..f64::INFINITY).contains(distance)) {
            return Err(Error::bad_output(
                "NeighborSearch",
                format!("returned the distances {given:?} for {} rows", rows.len()),
            ));
        }
        let greatest = given.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        Ok(given.iter().map(|distance| (distance / greatest) as f32).collect())
    }

    /// The points of some `rows`, and after them the nearest others by Euclidean distance, up to `count` in all.
    fn filled_up(&self, rows: &[usize], query: &[f64], own: Option<u32>, count: usize) -> Result<Vec<u32>> {
        let mut found: Vec<u32> = rows.iter().map(|&row| self.order[row]).collect();
        if found.len() < count {
            let mut near = Vec::new();
            let exact = cached(&self.euclidean, || Exact::build(&self.points, &Monitor::silent()))?;
            exact.nearest(query, self.asked(count), &mut near);
            near.retain(|point| Some(*point) != own && !found.contains(point));
            found.extend(near.into_iter().take(count - rows.len()));
        }
        Ok(found)
    }

    /// One more than needed, as the index may or may not list the point itself.
    fn asked(&self, count: usize) -> usize {
        (count + 1).min(self.points.len())
    }

    /// Up to `count` rows other than that of `own` in one answer of the index.
    fn checked(&self, rows: Vec<usize>, own: Option<u32>, count: usize) -> Result<Vec<usize>> {
        let broken = |problem: String| Err(Error::bad_output("NeighborSearch", problem));
        let (len, asked) = (self.points.len(), self.asked(count));
        if let Some(row) = rows.iter().find(|&&row| row >= len) {
            return broken(format!("returned row {row} of {len} points"));
        }
        let mut sorted = rows.clone();
        sorted.sort_unstable();
        if let Some(pair) = sorted.windows(2).find(|pair| pair[0] == pair[1]) {
            return broken(format!("returned row {} twice for one query", pair[0]));
        }
        if rows.len() > asked {
            return broken(format!("returned {} neighbours where {asked} were asked for", rows.len()));
        }
        Ok(rows.into_iter().filter(|&row| Some(self.order[row]) != own).take(count).collect())
    }

    /// The neighbours of a point, in the index's order, that lie within a squared radius.
    pub(super) fn within(&self, point: u32, squared_radius: f64) -> Result<Vec<u32>> {
        let (query, others) = (self.points.row(point as usize), self.points.len() - 1);
        let inside = |row: &u32| squared_distance(query, self.points.row(*row as usize)) <= squared_radius;
        let mut count = FIRST_RANGE_COUNT.min(others);
        loop {
            let mut found = self.nearest(query, Some(point), count)?;
            if count == others || !found.last().is_some_and(inside) {
                found.retain(inside);
                return Ok(found);
            }
            count = (2 * count).min(others);
        }
    }
}

/// The listed points in the user's coordinates.
fn user_rows(points: &Points, listed: impl ExactSizeIterator<Item = usize>) -> Array2<f64> {
    let mut rows = Array2::zeros((listed.len(), points.columns()));
    for (point, mut row) in listed.zip(rows.rows_mut()) {
        points.user_row(point, row.as_slice_mut().expect("the layout is standard"));
    }
    rows
}
