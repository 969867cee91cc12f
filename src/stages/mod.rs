//! The five stages with their built-in forms, and the settings that choose among them.

pub(crate) mod boxed;
pub(crate) mod built_in;
pub mod embedding;
pub mod flatness;
pub(crate) mod job;
pub mod kernel;
pub mod neighbors;
pub mod partition;
pub mod primitive;
pub(crate) mod settings;
