//! What a fit works on: checked points, their neighbours, labels and the sparse graph.

pub(crate) mod graph;
pub(crate) mod labels;
pub(crate) mod neighbors;
pub(crate) mod points;
