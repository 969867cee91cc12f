//! The second phase: cover the points with charts, at the least [`energy`].
//!
//! - A *piece* is a small group of points that lie on one patch of surface, or close together.
//! - A *chart* is a flat or quadratic *sheet* fitted to some points, with the noise across it. A chart of
//!   dimension 0 is a *blob*. Pieces become the first charts, and the [`moves`] change them.
//! - The user's [`primitives`] are a second [`kind`] of chart, under the same energy and moves.
//! - The *atlas* is all the charts. A point in none of them is *loose*.

pub(crate) mod atlas;
pub(crate) mod chart;
pub(crate) mod clutter;
pub(crate) mod energy;
mod grow;
mod kind;
mod length;
mod margins;
mod matching;
mod moves;
mod pieces;
pub(crate) mod primitives;
mod rows;
pub(crate) mod sharpness;
mod sheets;
mod tally;
#[cfg(test)]
mod tests;
mod widen;

pub(crate) use grow::{best_attempt, grow, of_pieces, sketch};
pub(crate) use margins::margins;
pub(crate) use moves::force_splits;
