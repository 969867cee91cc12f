//! What a graph was built with.

use crate::base::options::{Localization, Method};

/// The settings of one affinity graph, whether given or chosen. Lengths are in the user's units.
///
/// A field is `None` where the graph has no such setting.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct GraphSettings {
    /// The kind of affinity. Never [`Method::Auto`].
    pub method: Method,
    /// Which pairs or tuples count as local.
    pub localization: Localization,
    /// The dimension d of the surfaces.
    pub dim: Option<usize>,
    /// The size m of a tuple.
    pub order: Option<usize>,
    /// The number ℓ of nearest neighbours.
    pub neighbors: Option<usize>,
    /// The scale ε of distances.
    pub radius: Option<f64>,
    /// The scale η of residuals: with patches, three times their median deviation. On whitened axes,
    /// it is a length along the first of them.
    pub thickness: Option<f64>,
    /// The degree of the patches: 1 for flat, 2 for curved.
    pub degree: Option<usize>,
    /// The graph was built on this many principal axes, stretched toward the length of the first.
    pub whitened_axes: Option<usize>,
    /// The tuples were too many to list, and this many were drawn in their place.
    pub sampled_tuples: Option<usize>,
    /// The graph links only this many of the points. The rest joined the surface they lie on.
    pub sampled_points: Option<usize>,
    /// The [`resolution`](crate::Cluster::resolution) of the largest cluster.
    pub resolution: Option<f64>,
}

impl GraphSettings {
    /// A graph on nearest neighbours, with nothing else set.
    pub(crate) fn new(method: Method) -> Self {
        Self {
            method,
            localization: Localization::Neighbors,
            dim: None,
            order: None,
            neighbors: None,
            radius: None,
            thickness: None,
            degree: None,
            whitened_axes: None,
            sampled_tuples: None,
            sampled_points: None,
            resolution: None,
        }
    }
}
