//! The largest sizes a fit accepts. Past one it returns [`Error::TooLarge`] before it allocates.
//!
//! A later release may raise a limit, and never lowers one.

use crate::base::error::{Error, Result};

/// Rows of the input.
pub const POINTS: usize = 200_000_000;
/// Columns of the input.
pub const COLUMNS: usize = 100_000;
/// Rows times columns of the input, and of the embedding.
pub const CELLS: usize = 2_000_000_000;
/// Neighbours of a point.
pub const NEIGHBORS: usize = 2_000;
/// The size of a tuple.
pub const ORDER: usize = 1_000;
/// Clusters, asked for or searched for.
pub const CLUSTERS: usize = 1_000_000;
/// Entries of a neighbour table: points times neighbours.
pub const NEIGHBOR_ENTRIES: usize = 2_000_000_000;
/// Edges found by a range search, points times tuples of the curvature method, and entries of an
/// affinity matrix handed to the caller.
pub const EDGES: usize = 500_000_000;
/// Points of a variant that links every pair or forms a dense matrix.
pub const DENSE_POINTS: usize = 10_000;

/// Refuses a size past its limit.
pub(crate) fn check(what: &'static str, found: usize, limit: usize, remedy: &'static str) -> Result<()> {
    if found > limit {
        return Err(Error::TooLarge { what, found, limit, remedy });
    }
    Ok(())
}
