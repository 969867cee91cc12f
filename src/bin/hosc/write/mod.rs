//! What the commands write, and where.

mod cloud;
mod cluster;
mod csv;
mod destination;
mod draft;
mod interrupt;
mod model;
mod report;
mod surfaces;

pub use cloud::{SplitClouds, cloud};
pub use csv::{Added, joins, labels, sample};
pub use destination::{Destination, check};
pub use model::model;
pub use report::{Report, sizes};
pub use surfaces::SurfacesWriter;

/// Points to `--cloud` when the labels' file is named like a point cloud.
pub fn warn_of_cloud_name(output: Option<&std::path::Path>) {
    if output.and_then(crate::args::CloudFormat::of).is_some() {
        crate::console::warning("--output writes CSV whatever its name: for a point cloud, give that name to --cloud");
    }
}
