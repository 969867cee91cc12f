//! Measures finished clusters from their points and primitives alone, so that a loaded model gives the same figures.
//!
//! [`Figure`] tells strays from the surface and finds its kind, size and outline.

mod cloud;
mod curve;
mod face;
mod flat;
mod grain;
mod patch;
mod pipe;
mod rings;
mod shape;
mod shell;
mod simplify;
mod strays;
mod together;

pub(crate) use curve::Strand;
pub(crate) use grain::Dims;
pub use shape::Kind;
pub(crate) use shape::{Figure, Ideal, Island, is_slight_warp};
