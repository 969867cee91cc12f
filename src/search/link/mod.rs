//! The third phase: pieces that continue each other become one cluster, and all clusters one tree.
//!
//! A *seam* is where two pieces, or two groups of them, meet. Its *strength*, from 0 to 1, says how surely they are
//! one thing. [`sheets`], [`curves`] and [`valley`] each judge their own kind of seam,
//! and [`agglomerate`] makes the tree by that [`evidence`].

mod agglomerate;
mod bends;
mod curves;
pub(crate) mod evidence;
pub(crate) mod graph;
mod linked;
mod moments;
pub(crate) mod pieces;
mod riders;
pub(crate) mod seam;
mod seams;
mod sheets;
mod tangent;
#[cfg(test)]
mod tests;
mod valley;
mod valley_in_links;

pub(crate) use linked::{Linked, link, undecided};
