//! The builder's settings as stored: a list of those that were set.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::primitives::StoredPrimitive;
use super::stages::{self, SavedStage};
use super::{invalid, stored_enum};
use crate::base::error::{Error, Result};
use crate::base::options::{Expansion, Localization, Method, Metric, Outliers, Selection};
use crate::stages::primitive::Bounded;
use crate::stages::settings::Settings;

stored_enum!(StoredMethod for Method {
    Auto,
    Patches,
    Tuples,
    Pairwise,
    LocalScaling,
    Curvature,
    TopDown,
    Precomputed, SelfExpression,
});
stored_enum!(StoredLocalization for Localization { Neighbors, Range, LocalScaling });
stored_enum!(StoredMetric for Metric { Euclidean, Cosine, Haversine });
stored_enum!(StoredSelection for Selection { Likelihood, Variance });
stored_enum!(StoredExpansion for Expansion { Clique, Product });

#[derive(Serialize, Deserialize)]
pub(super) enum StoredOutliers {
    Fraction(f64),
    Auto,
    RelativeDegree,
    AbsoluteDegree,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Setting {
    Method(StoredMethod),
    Clusters(usize),
    MaxClusters(usize),
    Dim(usize),
    Order(usize),
    Neighbors(usize),
    Radius(f64),
    Thickness(f64),
    Rho(f64),
    TupleBudget(usize),
    Localization(StoredLocalization),
    Selection(StoredSelection),
    Outliers(StoredOutliers),
    Refine(bool),
    MinClusterSize(usize),
    CreaseAngle(f64),
    Standardize,
    Seed(u64),
    Stage(SavedStage),
    // Since version 2.
    Resolution(f64),
    Expansion(StoredExpansion),
    Primitive(StoredPrimitive),
    MaxGap(f64),
    // Since version 3.
    /// By its name.
    OwnPrimitive(String),
    Metric(StoredMetric),
}

pub(super) fn store(settings: &Settings) -> Vec<Setting> {
    // Without `..`, so that a new setting cannot be forgotten.
    let Settings {
        method,
        clusters,
        max_clusters,
        dim,
        order,
        neighbors,
        radius,
        thickness,
        rho,
        tuple_budget,
        localization,
        expansion,
        selection,
        outliers,
        refine,
        min_cluster_size,
        crease_angle,
        ref primitives,
        max_gap,
        resolution,
        metric,
        standardize,
        seed,
        ref stages,
    } = *settings;
    let outliers = outliers.map(|rule| match rule {
        Outliers::Fraction(share) => StoredOutliers::Fraction(share),
        Outliers::Auto => StoredOutliers::Auto,
        Outliers::RelativeDegree => StoredOutliers::RelativeDegree,
        Outliers::AbsoluteDegree => StoredOutliers::AbsoluteDegree,
    });
    let set = [
        Some(Setting::Method(method.into())),
        clusters.map(Setting::Clusters),
        max_clusters.map(Setting::MaxClusters),
        dim.map(Setting::Dim),
        order.map(Setting::Order),
        neighbors.map(Setting::Neighbors),
        radius.map(Setting::Radius),
        thickness.map(Setting::Thickness),
        rho.map(Setting::Rho),
        tuple_budget.map(Setting::TupleBudget),
        localization.map(|kind| Setting::Localization(kind.into())),
        selection.map(|kind| Setting::Selection(kind.into())),
        outliers.map(Setting::Outliers),
        refine.map(Setting::Refine),
        min_cluster_size.map(Setting::MinClusterSize),
        crease_angle.map(Setting::CreaseAngle),
        resolution.map(Setting::Resolution),
        expansion.map(|kind| Setting::Expansion(kind.into())),
        max_gap.map(Setting::MaxGap),
        (metric != Metric::Euclidean).then(|| Setting::Metric(metric.into())),
        standardize.then_some(Setting::Standardize),
        Some(Setting::Seed(seed)),
    ];
    let stages = stages::store(stages).into_iter().map(Setting::Stage);
    let primitives = primitives.list().iter().map(|primitive| match primitive.as_built_in() {
        Some(known) => Setting::Primitive(known.into()),
        None => Setting::OwnPrimitive(primitive.name().to_owned()),
    });
    set.into_iter().flatten().chain(stages).chain(primitives).collect()
}

/// The user's own stages and primitives are taken from `handed`.
pub(super) fn restore(stored: Vec<Setting>, handed: &Settings) -> Result<Settings> {
    let mut s = Settings::default();
    for setting in stored {
        match setting {
            Setting::Method(method) => s.method = method.into(),
            Setting::Clusters(count) => s.clusters = Some(count),
            Setting::MaxClusters(count) => s.max_clusters = Some(count),
            Setting::Dim(dim) => s.dim = Some(dim),
            Setting::Order(order) => s.order = Some(order),
            Setting::Neighbors(count) => s.neighbors = Some(count),
            Setting::Radius(radius) => s.radius = Some(radius),
            Setting::Thickness(thickness) => s.thickness = Some(thickness),
            Setting::Rho(rho) => s.rho = Some(rho),
            Setting::TupleBudget(count) => s.tuple_budget = Some(count),
            Setting::Localization(kind) => s.localization = Some(kind.into()),
            Setting::Selection(kind) => s.selection = Some(kind.into()),
            Setting::Outliers(StoredOutliers::Fraction(share)) => s.outliers = Some(Outliers::Fraction(share)),
            Setting::Outliers(StoredOutliers::Auto) => s.outliers = Some(Outliers::Auto),
            Setting::Outliers(StoredOutliers::RelativeDegree) => s.outliers = Some(Outliers::RelativeDegree),
            Setting::Outliers(StoredOutliers::AbsoluteDegree) => s.outliers = Some(Outliers::AbsoluteDegree),
            Setting::Refine(refine) => s.refine = Some(refine),
            Setting::MinClusterSize(rows) => s.min_cluster_size = Some(rows),
            Setting::CreaseAngle(degrees) => s.crease_angle = Some(degrees),
            Setting::Resolution(length) => s.resolution = Some(length),
            Setting::Expansion(kind) => s.expansion = Some(kind.into()),
            Setting::Primitive(kind) => s.primitives.add(Arc::new(Bounded::from(kind))),
            Setting::OwnPrimitive(name) => {
                let own = handed.primitives.list().iter().find(|own| own.as_built_in().is_none() && own.name() == name);
                s.primitives.add(Arc::clone(own.ok_or(Error::StageNotLoaded { stage: "Primitive" })?));
            }
            Setting::MaxGap(length) => s.max_gap = Some(length),
            Setting::Metric(metric) => s.metric = metric.into(),
            Setting::Standardize => s.standardize = true,
            Setting::Seed(seed) => s.seed = seed,
            Setting::Stage(stage) => stage.plug_into(&mut s.stages, &handed.stages)?,
        }
    }
    s.check().map_err(|_| invalid("the settings"))?;
    Ok(s)
}
