//! One conformance suite for each trait, and each trait implemented from outside the crate.

mod authors;
mod cases;
mod custom;
mod deciding;
#[path = "../common/dense.rs"]
mod dense;
mod embedding;
mod kernel;
mod names;
mod neighbors;
mod partition;
mod support;
