//! Labelled LAS and LAZ. The label is an extra field, since a point's class holds 256 values at most.

mod copy;
mod create;
mod divide;
mod fields;
mod grid;
mod layout;

pub use copy::Template;
pub use create::{create, wkt};
