//! Steps 2 to 6 of Algorithm 1 on one graph, with K from the eigenvalues if it is not given.

use super::plan::PaperPlan;
use super::theory::count_clusters;
use super::trials::Trial;
use crate::affinity::spectral::{Cut, Embedded, linked_points};
use crate::base::error::{Error, Result};
use crate::base::options::Selection;
use crate::stages::embedding::Accuracy;
use crate::stages::job::Job;

/// Eigenvalues asked for beyond the graph's components when K is unknown. Doubled while all count.
const SPARE_EIGENVALUES: usize = 3;

/// Up to this many points, one eigenvalue more than K costs little, and shows the gap.
const GAP_POINTS: usize = 10_000;

pub(super) struct Split {
    pub cut: Cut,
    /// Of the part of the graph that was embedded.
    pub components: usize,
    /// The share of the points that are no outliers, yet were left out of that part.
    pub loose: f64,
}

pub(super) fn split(job: Job, plan: &PaperPlan, trial: &Trial, outliers: Option<&[bool]>) -> Result<Split> {
    let (len, wanted) = (job.points.len(), job.settings.clusters);
    let inliers = outliers.map_or(len, |flags| flags.iter().filter(|flag| !**flag).count());
    if inliers == 0 && trial.degrees().iter().any(|&degree| degree > 0.0) && trial.alone {
        let expected = "such that some degree passes the outlier threshold: lower it for O2, or raise it for O1";
        return Err(Error::invalid("rho", plan.whole.rho, expected));
    }
    let (core, components) = match &trial.factor {
        Some(factor) => (factor.linked_points(outliers), 1),
        None if trial.graph.entries() == 0 => return Err(Error::EmptyGraph),
        None => core(job, plan, trial, outliers, wanted)?,
    };
    let embed = |count: usize| match &trial.factor {
        Some(factor) => Embedded::of_factor(job, factor, core.clone(), count),
        None => Embedded::new(job, &trial.graph, core.clone(), count, Accuracy::Full),
    };
    let with_gap = len <= GAP_POINTS || job.settings.selection == Some(Selection::Likelihood);
    let cut = match wanted {
        Some(clusters) => embed(clusters + usize::from(with_gap))?.cut(job, clusters)?,
        None => {
            let most = job.settings.max_clusters().min(core.len());
            let mut count = (components + SPARE_EIGENVALUES).min(most);
            loop {
                let embedded = embed(count)?;
                let clusters = count_clusters(embedded.eigenvalues(), plan.whole.points, Some(plan.whole.rho))?;
                if clusters < count || count == most {
                    break embedded.cut(job, clusters.max(1))?;
                }
                count = (2 * count).min(most);
            }
        }
    };
    Ok(Split { cut, components, loose: (inliers - core.len()) as f64 / len as f64 })
}

/// The points to embed, and the number of components that they form.
fn core(
    job: Job,
    plan: &PaperPlan,
    trial: &Trial,
    outliers: Option<&[bool]>,
    wanted: Option<usize>,
) -> Result<(Vec<u32>, usize)> {
    let (graph, needed) = (&trial.graph, wanted.unwrap_or(1));
    let linked = linked_points(graph, outliers, needed);
    let components = if linked.len() == graph.len() {
        graph.components(job.monitor)?
    } else {
        graph.subgraph(&linked, job.monitor)?.components(job.monitor)?
    };
    // A piece of a tuple or two would take an eigenvector from a cluster.
    let large = components.sizes.partition_point(|&size| size > 2 * plan.order);
    if large < needed || large == components.sizes.len() {
        return Ok((linked, components.sizes.len()));
    }
    let kept = linked.iter().zip(&components.of_point).filter(|(_, piece)| (**piece as usize) < large);
    Ok((kept.map(|(&point, _)| point).collect(), large))
}
