//! The fit of a user's own affinity matrix.

mod cut;
mod matrix;

use sprs::CsMatView;

pub(crate) use cut::{Spectral, cut};
pub(crate) use matrix::{Matrix, from_edges};

use crate::base::error::{Error, Result};
use crate::base::options::{Method, Metric, Outliers};
use crate::base::progress::Monitor;
use crate::stages::settings::{Settings, reject};

/// The matrix, once it and the settings have been checked.
pub(crate) fn prepare(affinity: CsMatView<f64>, settings: &Settings, monitor: &Monitor) -> Result<Matrix> {
    settings.check()?;
    reject_unused(settings)?;
    monitor.check()?;
    Matrix::checked(affinity)
}

fn reject_unused(s: &Settings) -> Result<()> {
    let of_points = [
        (!matches!(s.method, Method::Auto | Method::Precomputed), "method"),
        (s.dim.is_some(), "dim"),
        (s.order.is_some(), "order"),
        (s.neighbors.is_some(), "neighbors"),
        (s.radius.is_some(), "radius"),
        (s.thickness.is_some(), "thickness"),
        (s.tuple_budget.is_some(), "tuple_budget"),
        (s.expansion.is_some(), "expansion"),
        (s.localization.is_some(), "localization"),
        (s.outliers == Some(Outliers::Auto), "Outliers::Auto"),
        (s.outliers == Some(Outliers::AbsoluteDegree), "Outliers::AbsoluteDegree"),
        (s.refine == Some(true), "refine"),
        (s.crease_angle.is_some(), "crease_angle"),
        (!s.primitives.is_empty(), "primitive"),
        (s.resolution.is_some(), "resolution"),
        (s.metric != Metric::Euclidean, "metric"),
        (s.standardize, "standardize"),
        (s.stages.search.is_some(), "neighbor_search"),
        (s.stages.flatness.is_some(), "flatness"),
        (s.stages.kernel.is_some(), "kernel"),
    ];
    if let Some((_, what)) = of_points.into_iter().find(|(given, _)| *given) {
        return Err(Error::NeedsPoints { what });
    }
    let context = "an affinity matrix";
    reject(s.rho.is_some(), "rho", context)?;
    reject(s.selection.is_some(), "selection", context)?;
    reject(s.min_cluster_size.is_some(), "min_cluster_size", context)?;
    reject(s.outliers == Some(Outliers::RelativeDegree), "Outliers::RelativeDegree", context)
}
