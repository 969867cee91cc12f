//! The points of the input with their labels, as a point cloud.

mod label;
mod las;
mod parts;
mod ply;
mod positions;
mod split;
mod whole;

pub use split::SplitClouds;
pub use whole::cloud;
