//! The moves of the search. Each is taken where it lowers the [cost](super::cost).

mod dissolve;
mod merge;
mod reassign;
mod sever;
mod split;

pub(super) use dissolve::dissolve;
pub(super) use merge::merge;
pub(super) use reassign::{adopt, reassign};
pub(super) use sever::sever;
pub(super) use split::{force_splits, split};
