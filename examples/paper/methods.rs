//! The methods compared, set up as in section 3.1 of the paper.

use hosc::{Hosc, HoscBuilder, Localization, Method};

pub const NAMES: [&str; 4] = ["SC-NJW", "SC-LS", "HOSC", "default"];

/// In the order of [`NAMES`]. All are told K, and HOSC also d.
pub fn all(clusters: usize, dim: usize) -> [HoscBuilder; 4] {
    let base = Hosc::builder().clusters(clusters);
    [
        base.clone().method(Method::Pairwise),
        base.clone()
            .method(Method::Pairwise)
            .localization(Localization::LocalScaling),
        base.clone().method(Method::Tuples).dim(dim).neighbors(10),
        base,
    ]
}
