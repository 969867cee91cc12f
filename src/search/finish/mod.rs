//! The last phase: a label for every point, such that each setting holds of the final labels.

pub(crate) mod doubts;
pub(crate) mod found;
mod leftover;
mod outliers;
mod sizes;

pub(crate) use leftover::label_all;
