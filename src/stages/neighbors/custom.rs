//! A user's neighbour search, held to its contract.

use ndarray::Array2;

use super::{NeighborIndex, NeighborSearch};
use crate::base::error::{Error, Result};
use crate::data::points::{Points, squared_distance};

/// Neighbours first asked for in a range search. The number doubles until one lies outside.
const FIRST_RANGE_COUNT: usize = 16;

#[derive(Debug)]
pub(super) struct Custom {
    points: Points,
    /// The point in each of the rows that the search was given.
    order: Vec<u32>,
    index: Box<dyn NeighborIndex>,
}

impl Custom {
    pub(super) fn build(points: &Points, search: &dyn NeighborSearch) -> Result<Self> {
        let order = points.by_first_appearance();
        let user = user_rows(points, order.iter().map(|&point| point as usize));
        Ok(Self { points: points.clone(), order, index: search.index(user.view())? })
    }

    /// Exactly `count` neighbours of `query`, none of them `own`.
    pub(super) fn nearest(&self, query: &[f64], own: Option<u32>, count: usize) -> Result<Vec<u32>> {
        let mut user = vec![0.0; query.len()];
        self.points.to_user(query, &mut user);
        self.checked(self.index.nearest(&user, self.asked(count))?, own, count)
    }

    /// Fills `table` with `count` neighbours of each of the points from `first` on, in one batch.
    pub(super) fn fill_table(&self, first: usize, count: usize, table: &mut [u32]) -> Result<()> {
        let queries = user_rows(&self.points, first..first + table.len() / count);
        let answers = self.index.nearest_all(queries.view(), self.asked(count))?;
        if answers.len() != queries.nrows() {
            let problem = format!("returned {} answers to {} queries", answers.len(), queries.nrows());
            return Err(Error::bad_output("NeighborSearch", problem));
        }
        for ((point, rows), row) in (first as u32..).zip(answers).zip(table.chunks_exact_mut(count)) {
            row.copy_from_slice(&self.checked(rows, Some(point), count)?);
        }
        Ok(())
    }

    /// One more than needed, as the index may or may not list the point itself.
    fn asked(&self, count: usize) -> usize {
        (count + 1).min(self.points.len())
    }

    /// The first `count` points other than `own` in one answer of the index.
    fn checked(&self, rows: Vec<usize>, own: Option<u32>, count: usize) -> Result<Vec<u32>> {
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
        let others = rows.iter().map(|&row| self.order[row]);
        let others: Vec<u32> = others.filter(|&row| Some(row) != own).take(count).collect();
        // A query on an indexed point may have had that point left out.
        let needed = if own.is_none() { asked - 1 } else { count };
        if rows.len() > asked || others.len() < needed.max(count.min(1)) {
            let found = rows.len();
            return broken(format!("returned {found} neighbours where {asked} were asked for"));
        }
        Ok(others)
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
