//! The moves of the search. Each is taken where it lowers the [cost](super::cost).

mod dissolve;
mod merge;
mod reassign;
mod split;

pub(super) use dissolve::dissolve;
pub(super) use merge::{merge, union};
pub(super) use reassign::{cheapest, reassign};
pub(super) use split::{force_splits, split};
