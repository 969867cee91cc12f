//! Higher-order spectral clustering.

mod dense;
mod error;
pub mod flatness;
mod graph;
pub mod kernel;
pub mod limits;
pub mod metrics;
mod progress;
mod random;
mod subsets;
pub mod synthetic;

pub use error::{Error, Result};
pub use flatness::Flatness;
pub use kernel::Kernel;
pub use progress::{Progress, Stage};
pub use {ndarray, petgraph, sprs};
