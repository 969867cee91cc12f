//! The moves of the search. Each is taken where it lowers the [energy](super::energy).

mod dissolve;
mod merge;
mod reassign;
mod sever;
mod split;

pub(crate) use dissolve::dissolve;
pub(crate) use merge::merge;
pub(crate) use reassign::reassign;
pub(crate) use sever::sever;
pub(crate) use split::{force_splits, split};
