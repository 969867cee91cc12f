//! The third phase: charts that continue each other become one cluster.
//!
//! - A *seam* is where two charts, or two groups of them, meet. Its *strength*, from 0 to 1, says how surely
//!   they are one cluster. [`sheets`], [`curves`] and [`blobs`] each judge their own kind of seam, and
//!   [`agglomerate`] joins across the strong ones.
//! - A group's *waist* is its widest cross-section, counted in links between neighbours.
//! - A *neck* is a passage much narrower than the waists on either side of it.

mod agglomerate;
mod bends;
mod blobs;
mod curves;
pub(crate) mod graph;
mod linked;
mod necks;
pub(crate) mod primitives;
mod riders;
mod seam;
mod seams;
mod sheets;
mod tangent;
#[cfg(test)]
mod tests;
pub(crate) mod waist;

pub(crate) use linked::{Linked, link};
