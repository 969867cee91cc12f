//! One conformance suite for each trait, and each trait implemented from outside the crate.

mod custom;
mod embedding;
mod kernel;
mod names;
mod neighbors;
mod partition;
mod support;
