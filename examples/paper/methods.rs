//! The methods compared, set up as in section 3.1 of the paper.

use hosc::{Expansion, Hosc, HoscBuilder, Localization, Method};

pub const NAMES: [&str; 6] = ["SC-NJW", "SC-LS", "HOSC", "HOSC-AA'", "HOSC+", "default"];

/// In the order of [`NAMES`]. All are told K, and HOSC also d. HOSC-AA' has W = AA' in place of equation 4.
/// HOSC+ is not the paper's: it has twice the neighbours and two more points in a tuple.
pub fn all(clusters: usize, dim: usize) -> [HoscBuilder; 6] {
    let base = Hosc::builder().clusters(clusters);
    [
        base.clone().method(Method::Pairwise),
        base.clone().method(Method::Pairwise).localization(Localization::LocalScaling),
        base.clone().method(Method::Tuples).dim(dim).neighbors(10),
        base.clone().method(Method::Tuples).dim(dim).neighbors(10).expansion(Expansion::Product),
        base.clone().method(Method::Tuples).dim(dim).neighbors(20).order(dim + 4).tuple_budget(1000),
        base,
    ]
}
