//! Higher-order spectral clustering.

mod dense;
pub mod embedding;
mod error;
pub mod flatness;
mod graph;
pub mod kernel;
pub mod limits;
pub mod metrics;
pub mod neighbors;
pub mod partition;
mod points;
mod progress;
mod random;
mod simd;
mod subsets;
pub mod synthetic;

pub use embedding::Embedding;
pub use error::{Error, Result};
pub use flatness::Flatness;
pub use kernel::Kernel;
pub use neighbors::{NeighborIndex, NeighborSearch};
pub use partition::Partitioner;
pub use progress::{Progress, Stage};
pub use {ndarray, petgraph, sprs};
