//! The multiway affinity, by patches.
//!
//! A tuple is flat when its points lie near one patch of surface, so the sum over the tuples through
//! a point is close to one term for the patch that it lies on. Each patch has its own thickness.

mod draws;
mod fit;
mod weights;

pub(crate) use fit::{FLOOR, Patch, PatchSearch, THICKEST};
pub(crate) use weights::{REACH, Weigher};
