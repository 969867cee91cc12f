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
//!
//! # What is computed
//!
//! With F = φ(Λ / η) for a tuple and F = 1 for a pair:
//!
//! | localisation | weight of a pair or tuple | W | chosen by |
//! |---|---|---|---|
//! | `Range` | φ(diameter / ε) · F | equation 4 | `radius` alone; the default of `Pairwise` |
//! | `Neighbors` | F, within the first point's ℓ neighbours; times φ(diameter / ε) for pairs, or if `radius` is set | that sum plus its transpose | `neighbors`; the default of `Tuples` |
//! | `LocalScaling` | as `Range`, with ε the geometric mean of the ε_i | equation 4 | setting `localization` to it |
//!
//! That is `Expansion::Clique`, the default. With `Expansion::Product`, W = AAᵀ without its diagonal, as in the same
//! authors' spectral curvature clustering. A has a row for each point and a column for each set of m − 1 of its
//! neighbours, and holds the weight of that set joined by the point. Two points are then linked by the sets that are
//! flat with both. Each set is measured again with every point that shares it, which costs several times as much, and
//! far more with a wide `Range`. Rule O1 takes the mth root of its degrees, and rule O2 is refused.
//!
//! A point's tuples are summed exactly up to `tuple_budget`, by default 5000. Past that, only that many are drawn,
//! favouring those of small diameter, and weighted so that W stays unbiased; `settings().sampled_tuples` says so. For
//! `Method::Curvature` the budget counts the columns of A.
//!
//! Variants that visit every pair take at most [`DENSE_POINTS`](crate::limits::DENSE_POINTS) points.
//!
//! # Departures from the paper
//!
//! Where the paper leaves room:
//!
//! - Lengths that assume the unit cube are shares of the longest side of the points' bounding box.
//! - Equal rows count as one point, in N too.
//! - Searches take 4 values of η to a decade and 8 of ε, from the widest down, and stop once the graph has more than K
//!   pieces. On dense points the searched ranges move to smaller values.
//! - Points without links, and pieces of up to 2m points, are left out of Z and join their nearest cluster. So that a
//!   search does not favour graphs that drop many points, their share is added to the variance that it minimises.
//! - With K unknown and the scale unknown too, the search keeps the first count above 1 that two successive scales
//!   agree on, or else one cluster.
//! - `Tuples` with `Range` and no `radius` takes the median distance to the 4m-th neighbour as ε.
//! - `Polynomial` measures residuals at right angles to the least-squares flat. `PolarCurvature` of more than d + 2
//!   points is the root mean square over their simplices.
//! - `Method::Curvature` draws its columns once. Its authors also redraw them within clusters.
//!
//! Where the crate does something else:
//!
//! - **Estimators.** Those of Propositions 1 and 2 need more scales than any real sample has, and the paper advises
//!   robust regression in their place. `paper::estimate` takes Theil–Sen slopes over an octave and a half. The flattest
//!   straight part gives d. The scale at which the curve falls to half that line gives τ; failing that, the η at which
//!   half the tuples of d + 2 points count. Both are converted to the radius of a uniform tube. Surfaces closer than
//!   their own points read as one thick surface.
//! - **Top down.** Equation 15 gives ε = 0.4 and η = 0.16 for 2400 points in space, which separates nothing close. So
//!   each step searches η on 30 neighbours with m = d + 5. `Localization::Range` or rule O2 gives the paper's scales.
//!   O2 is its only outlier rule. Without `dim` it starts at D − 1 or log₂ N, whichever is less, and its steps share
//!   10,000 tuples a point, each with 500 to 5000.
//! - **The thinnest tube** is exact where the points span d + 1 dimensions, as all tuples of d + 2 do. Elsewhere it is
//!   found by descent; on lines in space the tests hold it within 1%.
//! - **Precision.** Weights have 32 bits, so the heat kernel is zero past 9.3 η, and a range search stops at 4.5 ε.
//!   Where a weight would count over 10³⁰ tuples, all of W is divided by a constant.
//! - **Tubes** of the generative model end square at a surface's boundary, without caps.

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

use self::plan::{PaperPlan, Whole};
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
    let plan = PaperPlan::new(job, Whole::of(job)?)?;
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
