//! Higher-order spectral clustering.

mod dense;
mod error;
mod graph;
pub mod kernel;
pub mod limits;
mod progress;
mod random;

pub use error::{Error, Result};
pub use kernel::Kernel;
pub use progress::{Progress, Stage};
pub use {ndarray, petgraph, sprs};
