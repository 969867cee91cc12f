//! Surfaces fitted to points, and the coordinates in which that is done.

mod density;
pub(crate) mod sheet;
pub(crate) mod space;
pub(crate) mod surfaces;
