//! What the commands write, and where.

mod cloud;
mod csv;
mod destination;
mod model;
mod report;

pub use cloud::cloud;
pub use csv::{Added, labels, sample};
pub use destination::{Destination, check};
pub use model::model;
pub use report::{Report, sizes};
