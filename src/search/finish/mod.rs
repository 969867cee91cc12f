//! The last phase: one tree with a leaf for every point, and the cut of it that the settings ask for.

pub(crate) mod branch;
pub(crate) mod doubts;
pub(crate) mod even;
pub(crate) mod found;
pub(crate) mod last_word;
mod outliers;
mod relief;
mod rough;
pub(crate) mod whole;
