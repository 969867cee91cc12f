//! The points of the input with their labels, as a point cloud.

mod label;
mod las;
mod ply;
mod positions;
mod whole;

pub use whole::cloud;
