//! Neighbour search: the trait, and the searches that come with the crate.

mod blocked;
mod buckets;
mod built_in;
mod custom;
mod exact;
mod index;
mod projection;
mod ranking;
mod shortlist;
mod sweep;
#[cfg(test)]
mod tests;
mod tree;
mod tree_search;

use crate::stages::built_in::BuiltInStage;
use ndarray::ArrayView2;

pub use self::built_in::{BruteForce, KdTree};
pub(crate) use self::index::Index;
use crate::base::error::Result;

/// Builds the index that finds each point's neighbours. The default is [`KdTree`], or an approximate search for
/// many points that fill over eight dimensions.
///
/// ```
/// use hosc::ndarray::ArrayView2;
/// use hosc::{NeighborIndex, NeighborSearch};
///
/// /// Neighbours by the first coordinate alone.
/// struct FirstColumn;
///
/// impl NeighborSearch for FirstColumn {
///     fn index(&self, points: ArrayView2<f64>) -> hosc::Result<Box<dyn NeighborIndex>> {
///         let first = points.column(0).to_vec();
///         Ok(Box::new(move |query: &[f64], count: usize| {
///             let gap = |row: usize| (first[row] - query[0]).abs();
///             let mut rows: Vec<usize> = (0..first.len()).collect();
///             rows.sort_by(|&a, &b| gap(a).total_cmp(&gap(b)));
///             rows.truncate(count);
///             Ok(rows)
///         }))
///     }
/// }
///
/// let x = hosc::ndarray::array![[0.0, 0.0], [1.0, 9.0], [2.0, 0.0]];
/// assert_eq!(FirstColumn.index(x.view())?.nearest(&[0.9, 0.0], 2)?, [1, 0]);
/// # Ok::<(), hosc::Error>(())
/// ```
pub trait NeighborSearch: Send + Sync {
    /// Indexes `points`, one a row. A fit passes distinct rows in the user's coordinates, and may
    /// call this more than once.
    ///
    /// # Errors
    ///
    /// Any error ends the fit. [`Error::stage_failed`](crate::Error::stage_failed) makes one.
    fn index(&self, points: ArrayView2<f64>) -> Result<Box<dyn NeighborIndex>>;

    #[doc(hidden)]
    fn built_in(&self) -> Option<BuiltInStage> {
        None
    }
}

/// Answers queries on the points given to [`NeighborSearch::index`]. Any
/// `Fn(&[f64], usize) -> hosc::Result<Vec<usize>>` is one.
///
/// A model may keep the index, and query it again for [`predict`](crate::Hosc::predict) and for what
/// it computes on first use.
pub trait NeighborIndex: Send + Sync {
    /// The rows of the `count` points nearest to `query`, nearest first and each once, or all rows
    /// if there are fewer. An approximate search may return fewer than that. A point that coincides with `query` may be listed or left out.
    ///
    /// The built-in indexes break ties by row.
    ///
    /// # Errors
    ///
    /// Any error ends the call that made the query. The built-in indexes return
    /// [`ColumnMismatch`](crate::Error::ColumnMismatch) or [`NotFinite`](crate::Error::NotFinite).
    fn nearest(&self, query: &[f64], count: usize) -> Result<Vec<usize>>;

    /// The answer of [`nearest`](Self::nearest) for each row of `queries`. Override it where a batch
    /// is faster than single calls. A fit asks for the neighbours of all its points this way, in
    /// batches from several threads.
    ///
    /// # Errors
    ///
    /// As for [`nearest`](Self::nearest).
    fn nearest_all(&self, queries: ArrayView2<f64>, count: usize) -> Result<Vec<Vec<usize>>> {
        queries.rows().into_iter().map(|query| self.nearest(&query.to_vec(), count)).collect()
    }

    /// The distance from `query` to each of some `rows` that [`nearest`](Self::nearest) listed, in any unit: finite and
    /// not negative. With the default, `None`, a fit goes by the order of the neighbours alone.
    ///
    /// # Errors
    ///
    /// As for [`nearest`](Self::nearest).
    fn distances(&self, query: &[f64], rows: &[usize]) -> Result<Option<Vec<f64>>> {
        let _ = (query, rows);
        Ok(None)
    }
}

impl<F: Fn(&[f64], usize) -> Result<Vec<usize>> + Send + Sync> NeighborIndex for F {
    fn nearest(&self, query: &[f64], count: usize) -> Result<Vec<usize>> {
        self(query, count)
    }
}
