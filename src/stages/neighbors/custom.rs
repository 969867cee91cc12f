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
        let mut user = vec![0.0; points.coords().len()];
        let order = points.by_first_appearance();
        for (&point, row) in order.iter().zip(user.chunks_exact_mut(points.columns())) {
            points.user_row(point as usize, row);
        }
        let user =
            Array2::from_shape_vec((points.len(), points.columns()), user).expect("the coordinates fill whole rows");
        Ok(Self { points: points.clone(), order, index: search.index(user.view())? })
    }

    /// Exactly `count` neighbours of `query`, none of them `own`.
    pub(super) fn nearest(&self, query: &[f64], own: Option<u32>, count: usize) -> Result<Vec<u32>> {
        let broken = |problem: String| Err(Error::bad_output("NeighborSearch", problem));
        let len = self.points.len();
        let mut user = vec![0.0; query.len()];
        self.points.to_user(query, &mut user);
        // One more than needed, as the index may or may not list the point itself.
        let asked = (count + 1).min(len);
        let rows = self.index.nearest(&user, asked)?;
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
