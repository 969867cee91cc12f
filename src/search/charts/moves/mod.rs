//! The moves of the search. Each is taken where it lowers the [energy](super::energy).

mod dissolve;
mod merge;
mod reassign;
mod sever;
mod split;

pub(crate) use dissolve::{Removal, dissolve, removal, remove};
pub(crate) use merge::{accept, merge, offers, pairs};
pub(crate) use reassign::reassign;
pub(crate) use sever::sever;
pub(crate) use split::{force_splits, split};
