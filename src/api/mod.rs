//! What users hold: the builder and the fitted model.

pub(crate) mod builder;
pub(crate) mod model;
pub(crate) mod pipeline;
mod precomputed;
mod saved;
