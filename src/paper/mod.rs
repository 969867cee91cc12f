//! The estimators and prescribed settings of *Spectral Clustering Based on Local Linear
//! Approximations* (Arias-Castro, Chen and Lerman).
//!
//! The paper's algorithms are [`Method`]s of the builder. What is left unset takes these values,
//! with lengths as shares of the longest side of the points' bounding box:
//!
//! | method | localisation | searched | other defaults |
//! |---|---|---|---|
//! | `Tuples` | 20 neighbours | η, 0.0001 to 0.1 | m = d + 2; `tuple_budget` 5000 a point |
//! | `Pairwise` | range | ε, 0.001 to 0.5 | |
//! | `LocalScaling` | ℓ neighbours | ℓ, 5 to 15 | |
//! | `Curvature` | none | η, 0.0001 to 1 | polar curvature; `tuple_budget` 100 a cluster, 500 to 2000 |
//! | `TopDown` | 30 neighbours | η, at each step | m = d + 5; `dim` is the highest dimension, D − 1 or log₂ N if that is less; `tuple_budget` 10,000 over that, 500 to 5000 |
//!
//! Without `dim`, d comes from [`estimate`]. Without `clusters`, K comes from [`count_clusters`].
//! `docs/paper.md` maps each section and equation to the API.
//!
//! ```
//! use hosc::{Hosc, Method, metrics, synthetic::Shape};
//!
//! let sample = Shape::CrossingLines.scene().sample()?;
//! let model = Hosc::builder().method(Method::Tuples).dim(1).clusters(2).fit(&sample.points)?;
//! assert!(metrics::misclassification_rate(&sample.labels, model.labels())? < 0.01);
//! # Ok::<(), hosc::Error>(())
//! ```

mod correlation;
mod estimate;
mod outliers;
mod plan;
mod scales;
mod search;
mod split;
mod theory;
mod top_down;
mod trials;
mod unused;

pub use correlation::{Curve, multiway_correlation, pairwise_correlation};
pub use estimate::{Estimate, estimate};
pub use theory::{Theory, count_clusters, theory};

use self::plan::{Plan, Whole};
use crate::affinity::curvature::Factor;
use crate::affinity::outcome::Outcome;
use crate::affinity::spectral::Embedded;
use crate::base::error::Result;
use crate::base::options::{Method, Selection};
use crate::base::progress::Monitor;
use crate::data::points::Points;
use crate::geometry::space::Space;
use crate::stages::job::Job;
use crate::stages::neighbors::Index;
use crate::stages::settings::Settings;

/// Runs one of the paper's methods. The factor stands for W where the method never forms it.
pub(crate) fn fit(job: Job) -> Result<(Outcome, Option<Factor>)> {
    let settings = job.settings;
    unused::check(settings)?;
    if settings.method == Method::TopDown {
        return Ok((top_down::fit(job)?, None));
    }
    let plan = Plan::new(job, Whole::of(job)?)?;
    if settings.selection != Some(Selection::Likelihood) {
        return search::run(job, &plan, None);
    }
    // The likelihood compares graphs at one K, so the default method finds that first.
    let space = Space::new(job.points, settings, job.monitor)?;
    let clusters = match settings.clusters {
        Some(clusters) => clusters,
        None => {
            let (seed, dim, max_clusters) = (settings.seed, settings.dim, settings.max_clusters);
            let auto = Settings { seed, dim, max_clusters, ..Settings::default() };
            crate::search::fit(&space, &auto, job.monitor)?.summary.clusters
        }
    };
    let settings = &Settings { clusters: Some(clusters), ..settings.clone() };
    search::run(Job { settings, ..job }, &plan, Some(&space))
}

/// Cuts the curvature method's W into another number of clusters.
pub(crate) fn recut(
    points: &Points,
    factor: &Factor,
    old: &Outcome,
    settings: &Settings,
    clusters: usize,
) -> Result<Outcome> {
    let monitor = &Monitor::silent();
    let index = &Index::build(points, settings.stages.search.as_deref(), monitor)?;
    let job = Job { points, index, settings, monitor };
    let outliers = old.cut.outliers();
    let core = factor.linked_points(Some(&outliers));
    let mut cut = Embedded::of_factor(job, factor, core, clusters)?.cut(job, clusters)?;
    cut.attach(job, &old.graph, Some(&outliers))?;
    Ok(Outcome {
        graph: old.graph.clone(),
        settings: old.settings.clone(),
        cut,
        candidates: Vec::new(),
        warnings: Vec::new(),
    })
}
