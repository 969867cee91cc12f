//! What a fit works on: checked points, their neighbours, labels, the sparse graph and the tree.

pub(crate) mod graph;
pub(crate) mod hierarchy;
pub(crate) mod labels;
pub(crate) mod neighbors;
pub(crate) mod points;
