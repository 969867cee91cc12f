//! The ways to build W. Each ends in one sparse symmetric matrix.

mod description;
pub(crate) mod local_scaling;

pub use description::GraphSettings;
