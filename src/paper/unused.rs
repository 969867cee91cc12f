//! Which settings each of the paper's methods has no use for.

use super::plan::localization;
use crate::base::error::Result;
use crate::base::options::{Expansion, Localization, Method, Outliers, Selection};
use crate::stages::settings::{Settings, reject};

pub(super) fn check(s: &Settings) -> Result<()> {
    let method = s.method;
    let context = match method {
        Method::Pairwise => "Method::Pairwise",
        Method::LocalScaling => "Method::LocalScaling",
        Method::Curvature => "Method::Curvature",
        Method::TopDown => "Method::TopDown",
        _ => "Method::Tuples",
    };
    let pairwise = matches!(method, Method::Pairwise | Method::LocalScaling);
    let (curvature, top_down) = (method == Method::Curvature, method == Method::TopDown);
    let absolute = s.outliers == Some(Outliers::AbsoluteDegree);
    // A rule that compares the degrees of one set would find a cluster in any bin of outliers.
    let relative = matches!(s.outliers, Some(Outliers::Fraction(_) | Outliers::RelativeDegree));
    let scaled_locally = method == Method::LocalScaling;
    for (unused, setting) in [
        (s.outliers == Some(Outliers::Auto), "Outliers::Auto"),
        (s.refine.is_some(), "refine"),
        (s.min_cluster_size.is_some(), "min_cluster_size"),
        (s.crease_angle.is_some(), "crease_angle"),
        (s.resolution.is_some(), "resolution"),
        (pairwise && s.dim.is_some(), "dim"),
        (pairwise && s.order.is_some(), "order"),
        (pairwise && s.thickness.is_some(), "thickness"),
        (pairwise && s.tuple_budget.is_some(), "tuple_budget"),
        ((pairwise || curvature) && s.expansion.is_some(), "expansion"),
        (pairwise && s.stages.flatness.is_some(), "flatness"),
        ((scaled_locally || curvature) && s.radius.is_some(), "radius"),
        ((scaled_locally || curvature) && absolute, "Outliers::AbsoluteDegree"),
        (scaled_locally && s.localization == Some(Localization::Range), "Localization::Range"),
        (curvature && s.neighbors.is_some(), "neighbors"),
        (curvature && s.localization.is_some(), "localization"),
        (curvature && s.stages.embedding.is_some(), "embedding"),
        (top_down && s.clusters.is_some(), "clusters"),
        (top_down && relative, "an outlier rule other than O2"),
    ] {
        reject(unused, setting, context)?;
    }

    // The threshold of O2 is derived for the sum over cliques.
    reject(absolute && s.expansion == Some(Expansion::Product), "Outliers::AbsoluteDegree", "Expansion::Product")?;

    let localization = localization(s);
    match localization {
        Localization::Range => reject(s.neighbors.is_some(), "neighbors", "Localization::Range")?,
        Localization::LocalScaling => {
            reject(s.radius.is_some(), "radius", "Localization::LocalScaling")?;
            reject(absolute, "Outliers::AbsoluteDegree", "Localization::LocalScaling")?;
        }
        Localization::Neighbors => reject(absolute, "Outliers::AbsoluteDegree", "Localization::Neighbors")?,
    }

    let by_threshold = s.outliers.is_some_and(|rule| !matches!(rule, Outliers::Fraction(_)));
    let idle_rho = s.rho.is_some() && !by_threshold;
    reject(idle_rho && s.clusters.is_some(), "rho", "clusters")?;
    reject(idle_rho && s.selection == Some(Selection::Likelihood), "rho", "Selection::Likelihood")?;

    let (searched, given) = if !pairwise {
        ("thickness", s.thickness.is_some())
    } else if scaled_locally || localization == Localization::LocalScaling {
        ("neighbors", s.neighbors.is_some())
    } else {
        ("radius", s.radius.is_some())
    };
    reject(s.selection.is_some() && given, "selection", searched)?;
    reject(s.selection.is_some() && absolute, "selection", "Outliers::AbsoluteDegree")?;
    reject(s.selection.is_some() && top_down, "selection", context)
}
