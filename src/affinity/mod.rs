//! The ways to build W. Each ends in one sparse symmetric matrix, but for curvature, which keeps a factor.

pub(crate) mod candidate;
pub(crate) mod core;
pub(crate) mod curvature;
mod description;
pub(crate) mod local_scaling;
pub(crate) mod locality;
pub(crate) mod measure;
pub(crate) mod multiway;
pub(crate) mod outcome;
pub(crate) mod pairwise;
pub(crate) mod patches;
pub(crate) mod probe;
pub(crate) mod product;
pub(crate) mod self_expression;
pub(crate) mod spectral;
mod strata;
pub(crate) mod tuples;

pub use description::GraphSettings;
