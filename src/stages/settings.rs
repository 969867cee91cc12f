//! The builder's choices, and the checks that hold for every method.

use std::fmt;
use std::sync::Arc;

use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::options::{Expansion, Localization, Method, Metric, Outliers, Selection};
use crate::data::points::Points;
use crate::stages::built_in::BuiltInStage;
use crate::stages::embedding::Embedding;
use crate::stages::flatness::Flatness;
use crate::stages::kernel::{Heat, Kernel};
use crate::stages::neighbors::NeighborSearch;
use crate::stages::partition::Partitioner;
use crate::stages::primitive::Primitives;

/// The most clusters that an eigenproblem looks for unless the user says otherwise.
pub(crate) const DEFAULT_MAX_CLUSTERS: usize = 64;
/// Faces that meet at less than this many degrees are one surface, unless the user says otherwise.
pub(crate) const DEFAULT_CREASE_ANGLE: f64 = 15.0;

/// What the user asked for. `None` leaves the choice to the fit. Lengths are in the user's units.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    pub method: Method,
    pub clusters: Option<usize>,
    pub max_clusters: Option<usize>,
    pub dim: Option<usize>,
    pub order: Option<usize>,
    pub neighbors: Option<usize>,
    pub radius: Option<f64>,
    pub thickness: Option<f64>,
    pub rho: Option<f64>,
    pub tuple_budget: Option<usize>,
    pub localization: Option<Localization>,
    pub expansion: Option<Expansion>,
    pub selection: Option<Selection>,
    pub outliers: Option<Outliers>,
    pub refine: Option<bool>,
    pub min_cluster_size: Option<usize>,
    /// In degrees.
    pub crease_angle: Option<f64>,
    pub primitives: Primitives,
    pub max_gap: Option<f64>,
    pub resolution: Option<f64>,
    pub metric: Metric,
    pub standardize: bool,
    pub seed: u64,
    pub stages: Stages,
}

/// The stages that the user plugged in.
#[derive(Clone, Default)]
pub(crate) struct Stages {
    pub search: Option<Arc<dyn NeighborSearch>>,
    pub flatness: Option<Arc<dyn Flatness>>,
    pub kernel: Option<Arc<dyn Kernel>>,
    pub embedding: Option<Arc<dyn Embedding>>,
    pub partitioner: Option<Arc<dyn Partitioner>>,
    /// Those of the user's own that a loaded model was fitted with, and no longer has.
    pub left_out: Vec<OwnStage>,
}

/// A stage of the user's own that a model can be saved without.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OwnStage {
    Flatness,
    Kernel,
    Embedding,
    Partitioner,
}

impl Stages {
    /// Fails if this stage was left out, so that the default never stands in for it unnoticed.
    pub(crate) fn require(&self, needed: OwnStage) -> Result<()> {
        let stage = match needed {
            OwnStage::Flatness => "Flatness",
            OwnStage::Kernel => "Kernel",
            OwnStage::Embedding => "Embedding",
            OwnStage::Partitioner => "Partitioner",
        };
        if self.left_out.contains(&needed) { Err(Error::StageNotLoaded { stage }) } else { Ok(()) }
    }

    pub(crate) fn require_all(&self) -> Result<()> {
        self.left_out.iter().try_for_each(|&stage| self.require(stage))
    }

    pub(crate) fn kernel(&self) -> &dyn Kernel {
        self.kernel.as_deref().unwrap_or(&Heat)
    }

    /// The neighbour search, if it is the user's own.
    pub(crate) fn own_search(&self) -> Option<&dyn NeighborSearch> {
        self.search.as_deref().filter(|search| search.built_in().is_none())
    }

    /// The measure of flatness, unless it is the default.
    pub(crate) fn other_flatness(&self) -> Option<&dyn Flatness> {
        self.flatness.as_deref().filter(|measure| !measure.built_in().is_some_and(BuiltInStage::is_default))
    }

    pub(crate) fn has_other_kernel(&self) -> bool {
        !self.kernel().built_in().is_some_and(BuiltInStage::is_default)
    }

    /// Whether the embedding or the partitioner is not the default.
    pub(crate) fn has_other_cut(&self) -> bool {
        let named = [
            self.embedding.as_ref().map(|stage| stage.built_in()),
            self.partitioner.as_ref().map(|stage| stage.built_in()),
        ];
        named.into_iter().flatten().any(|stage| !stage.is_some_and(BuiltInStage::is_default))
    }

    /// Whether any stage is the user's own.
    pub(crate) fn any_own(&self) -> bool {
        self.has_own_cut()
            || self.own_search().is_some()
            || self.flatness.as_ref().is_some_and(|stage| stage.built_in().is_none())
            || self.kernel.as_ref().is_some_and(|stage| stage.built_in().is_none())
    }

    /// Whether a stage on the way from W to the labels is the user's own.
    pub(crate) fn has_own_cut(&self) -> bool {
        self.embedding.as_ref().is_some_and(|stage| stage.built_in().is_none())
            || self.partitioner.as_ref().is_some_and(|stage| stage.built_in().is_none())
    }

    fn custom(&self) -> impl Iterator<Item = &'static str> {
        [
            ("neighbor_search", self.search.is_some()),
            ("flatness", self.flatness.is_some()),
            ("kernel", self.kernel.is_some()),
            ("embedding", self.embedding.is_some()),
            ("partitioner", self.partitioner.is_some()),
        ]
        .into_iter()
        .filter_map(|(name, set)| set.then_some(name))
    }
}

impl fmt::Debug for Stages {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.custom()).finish()
    }
}

impl Settings {
    pub(crate) fn max_clusters(&self) -> usize {
        self.max_clusters.unwrap_or(if self.is_bottom_up() { limits::CLUSTERS } else { DEFAULT_MAX_CLUSTERS })
    }

    /// Whether the method is the default one or a part of it, and none of the paper's.
    pub(crate) fn is_bottom_up(&self) -> bool {
        matches!(self.method, Method::Auto | Method::Patches | Method::SelfExpression)
    }

    /// Whether the winning proposal's labels stand, without a last cut of its W. A user's own embedding
    /// or partitioner has the last word unless asked otherwise.
    pub(crate) fn refines(&self) -> bool {
        self.refine.unwrap_or(!self.stages.has_own_cut())
    }

    /// Refuses the settings that belong to the paper's methods, and those that `distinct` points cannot meet.
    pub(crate) fn check_bottom_up(&self, distinct: usize) -> Result<()> {
        let context = match self.method {
            Method::Auto => "Method::Auto",
            Method::Patches => "Method::Patches",
            _ => "Method::SelfExpression",
        };
        if self.method == Method::SelfExpression {
            reject(self.dim.is_some(), "dim", context)?;
            reject(self.order.is_some(), "order", context)?;
            reject(self.thickness.is_some(), "thickness", context)?;
            reject(self.crease_angle.is_some(), "crease_angle", context)?;
            reject(self.resolution.is_some(), "resolution", context)?;
            reject(self.stages.flatness.is_some(), "flatness", context)?;
            reject(self.stages.search.is_some(), "neighbor_search", context)?;
        }
        reject(self.radius.is_some(), "radius", context)?;
        reject(self.rho.is_some(), "rho", context)?;
        reject(self.expansion.is_some(), "expansion", context)?;
        reject(self.tuple_budget.is_some(), "tuple_budget", context)?;
        reject(self.localization.is_some_and(|kind| kind != Localization::Neighbors), "localization", context)?;
        reject(self.selection == Some(Selection::Variance), "Selection::Variance", context)?;
        reject(self.outliers == Some(Outliers::RelativeDegree), "Outliers::RelativeDegree", context)?;
        reject(self.outliers == Some(Outliers::AbsoluteDegree), "Outliers::AbsoluteDegree", context)?;
        // A measure gets its tuples from one neighbourhood.
        if let (Some(order), Some(neighbors), Some(_)) = (self.order, self.neighbors, self.stages.other_flatness())
            && order > neighbors
        {
            return Err(Error::invalid("order", order, "at most neighbors, for a flatness to get tuples of that size"));
        }
        match (self.clusters, self.outliers) {
            (Some(clusters), Some(Outliers::Fraction(share))) => {
                check_clusters(clusters, distinct - (share * distinct as f64).round() as usize, 0)
            }
            _ => Ok(()),
        }
    }

    /// The smallest order that tells flat from bent in `dim` dimensions.
    pub(crate) fn least_order(&self, dim: usize) -> usize {
        let of_measure = self.stages.flatness.as_ref().map_or(0, |measure| measure.min_points(dim));
        of_measure.max(dim.saturating_add(2))
    }

    /// The fewest points on which the default method can meet these settings.
    pub(crate) fn fewest_points(&self) -> usize {
        let for_surfaces =
            if self.dim.is_some() || self.needs_patches() { self.order_for(self.dim.unwrap_or(1)) } else { 1 };
        for_surfaces.max(self.clusters.unwrap_or(1)).max(self.neighbors.map_or(1, |count| count + 1))
    }

    /// The size of a patch's tuples.
    pub(crate) fn order_for(&self, dim: usize) -> usize {
        self.order.unwrap_or(0).max(self.least_order(dim))
    }

    /// Checks each value against its range, and those that exclude each other.
    pub(crate) fn check(&self) -> Result<()> {
        for (name, count, limit) in [
            ("clusters", self.clusters, limits::CLUSTERS),
            ("max_clusters", self.max_clusters, limits::CLUSTERS),
            ("dim", self.dim, limits::COLUMNS),
            ("order", self.order, limits::ORDER),
            ("neighbors", self.neighbors, limits::NEIGHBORS),
            ("min_cluster_size", self.min_cluster_size, limits::POINTS),
            ("tuple_budget", self.tuple_budget, usize::MAX),
        ] {
            if count == Some(0) {
                return Err(Error::invalid(name, 0, "at least 1"));
            }
            limits::check(name, count.unwrap_or(0), limit, "choose a smaller value")?;
        }
        let require = |name, value: Option<f64>, holds: fn(f64) -> bool, expected| match value {
            Some(value) if !holds(value) => Err(Error::invalid(name, value, expected)),
            _ => Ok(()),
        };
        require("radius", self.radius, |x| x > 0.0, "positive")?;
        require("thickness", self.thickness, |x| x > 0.0, "positive")?;
        require("max_gap", self.max_gap, |x| x > 0.0, "positive")?;
        self.check_beside_primitives()?;
        require("resolution", self.resolution, |x| x >= 0.0 && x.is_finite(), "finite and at least 0")?;
        require("rho", self.rho, |x| x >= 1.0 && x.is_finite(), "finite and at least 1")?;
        require("crease_angle", self.crease_angle, |x| x > 0.0 && x <= 90.0, "above 0 and at most 90 degrees")?;
        reject(self.clusters.and(self.min_cluster_size).is_some(), "min_cluster_size", "clusters")?;
        if let Some(Outliers::Fraction(share)) = self.outliers {
            require("the outlier fraction", Some(share), |x| (0.0..1.0).contains(&x), "at least 0 and below 1")?;
        }
        reject(self.standardize && self.metric != Metric::Euclidean, "standardize", "metric")?;
        reject(self.clusters.and(self.max_clusters).is_some(), "max_clusters", "clusters")?;
        if let Some(order) = self.order {
            let dim = self.dim.unwrap_or(1);
            let needed = self.least_order(dim);
            if order < needed {
                return Err(Error::OrderTooLow { order, dim, needed });
            }
        }
        Ok(())
    }

    /// Refuses what primitives would have to ignore, since they alone say what a cluster is.
    fn check_beside_primitives(&self) -> Result<()> {
        if self.primitives.is_empty() {
            return reject(self.max_gap.is_some(), "max_gap", "a fit that names no primitive");
        }
        let unused = [
            (!matches!(self.method, Method::Auto | Method::Patches), "method"),
            (self.selection.is_some(), "selection"),
            (self.refine == Some(false), "refine"),
            (self.crease_angle.is_some(), "crease_angle"),
            (self.metric != Metric::Euclidean, "metric"),
            (self.standardize, "standardize"),
            (self.stages.other_flatness().is_some(), "flatness"),
            (self.stages.embedding.as_ref().is_some_and(|stage| stage.built_in().is_none()), "embedding"),
            (self.stages.partitioner.as_ref().is_some_and(|stage| stage.built_in().is_none()), "partitioner"),
        ];
        unused.into_iter().try_for_each(|(given, setting)| reject(given, setting, "primitive"))
    }

    /// Checks the settings against the points.
    pub(crate) fn check_against(&self, points: &Points) -> Result<()> {
        let (distinct, columns) = (points.len(), points.columns());
        self.primitives.check(columns, self.dim, distinct)?;
        if let Some(clusters) = self.clusters {
            // Charts need no embedding of all the points.
            let embedded = if self.is_bottom_up() { 0 } else { distinct };
            check_clusters(clusters, distinct, embedded)?;
        }
        let multiway = match self.method {
            Method::Pairwise | Method::LocalScaling | Method::SelfExpression => false,
            Method::Auto => self.dim.is_some() || self.needs_patches() || self.stages.other_flatness().is_some(),
            _ => true,
        };
        let dim = self.dim.unwrap_or(1);
        if multiway && dim >= columns {
            return Err(Error::DimTooLarge { dim, columns });
        }
        let need = |what, needed: usize| {
            if distinct < needed { Err(Error::TooFewPoints { what, needed, found: distinct }) } else { Ok(()) }
        };
        need("neighbors", self.neighbors.map_or(0, |count| count + 1))?;
        need("order", self.order.unwrap_or(0))?;
        need("dim", if multiway { self.least_order(dim) } else { 0 })
    }

    /// Whether `auto` must leave pairwise graphs out, because they would ignore a setting.
    pub(crate) fn needs_patches(&self) -> bool {
        self.method == Method::Patches || self.thickness.is_some()
    }
}

/// Checks that `distinct` points can make this many clusters, and that their embedding fits.
pub(crate) fn check_clusters(clusters: usize, distinct: usize, rows: usize) -> Result<()> {
    if clusters > distinct {
        return Err(Error::TooManyClusters { clusters, distinct });
    }
    limits::check("points times clusters", rows.saturating_mul(clusters), limits::CELLS, "ask for fewer clusters")
}

/// Fails if a setting was given that `context` would have to ignore.
pub(crate) fn reject(given: bool, setting: &'static str, context: &'static str) -> Result<()> {
    if given { Err(Error::UnusedSetting { setting, context }) } else { Ok(()) }
}
