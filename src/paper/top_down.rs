//! Clusters of mixed dimensions (section 4.3): HOSC for each d from the highest down, on each
//! cluster of the step before and on its bin of outliers.

use ndarray::Array2;

use super::plan::{PaperPlan, TUPLES_PER_POINT, Whole, highest_dim};
use super::search;
use crate::affinity::GraphSettings;
use crate::affinity::outcome::Outcome;
use crate::affinity::spectral::Cut;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::warning::Warning;
use crate::data::graph::Graph;
use crate::data::labels::OUTLIER;
use crate::stages::job::Job;
use crate::stages::neighbors::Index;
use crate::stages::settings::{Settings, check_clusters};

/// The steps that get the usual tuples of a point each: those of surfaces and curves in space.
const FULL_STEPS: usize = 2;
/// With fewer tuples than this, most of a point's thirty neighbours would be in no flat one.
const LEAST_TUPLES: usize = 500;

/// A part of the points, and what one step made of it.
struct PartOutcome {
    part: Vec<u32>,
    /// `None` where the part was too small or too sparse to build a graph on: it stays whole.
    outcome: Option<Outcome>,
}

pub(super) fn fit(job: Job) -> Result<Outcome> {
    let whole = Whole::of(job)?;
    // With fewer than two points along each of its axes, a surface cannot show.
    let top = job.settings.dim.unwrap_or_else(|| highest_dim(job, whole.points.ilog2() as usize));
    let budget = job.settings.tuple_budget.unwrap_or(shared_budget(top));
    let job = Job { settings: &Settings { tuple_budget: Some(budget), ..job.settings.clone() }, ..job };
    let mut clusters = vec![(0..whole.points as u32).collect::<Vec<_>>()];
    let (mut bin, mut steps) = (Vec::new(), Vec::new());
    for dim in (1..=top).rev() {
        steps.clear();
        let known = clusters.len();
        clusters.push(std::mem::take(&mut bin));
        let parts = std::mem::take(&mut clusters);
        for (place, part) in parts.into_iter().enumerate() {
            // Leave room under the limit for the parts still to come.
            let taken = clusters.len() + known.saturating_sub(place + 1);
            let room = job.settings.max_clusters().saturating_sub(taken);
            let outcome = step(job, whole, &part, dim, room)?;
            match &outcome {
                Some(outcome) => sort_into(&part, &outcome.cut, &mut clusters, &mut bin),
                None if place == known || job.settings.outliers.is_some() => {
                    bin.extend(part);
                    continue;
                }
                None => clusters.push(part.clone()),
            }
            steps.push(PartOutcome { part, outcome });
        }
        bin.sort_unstable();
    }
    join(job, whole, steps, clusters.len())
}

/// The tuples of a point in each of so many steps. More steps share the work of a few, since a
/// tuple also costs more with each dimension.
fn shared_budget(steps: usize) -> usize {
    (TUPLES_PER_POINT * FULL_STEPS / steps).clamp(LEAST_TUPLES, TUPLES_PER_POINT)
}

/// HOSC on one part, into at most `room` clusters.
fn step(job: Job, whole: Whole, part: &[u32], dim: usize, room: usize) -> Result<Option<Outcome>> {
    let neighbors = job.settings.neighbors.map(|count| count.min(part.len().saturating_sub(1)));
    let settings = Settings { dim: Some(dim), neighbors, max_clusters: Some(room), ..job.settings.clone() };
    if room == 0 || part.len() < settings.order.unwrap_or(settings.least_order(dim)) {
        return Ok(None);
    }
    let points = job.points.subset(part);
    let index = Index::build(&points, settings.stages.search.as_deref(), job.monitor)?;
    let job = Job { points: &points, index: &index, settings: &settings, monitor: job.monitor };
    match search::run(job, &PaperPlan::new(job, whole)?, None) {
        Ok((outcome, _)) => Ok(Some(outcome)),
        // No tuple is flat, or every point is an outlier.
        Err(Error::EmptyGraph | Error::InvalidSetting { setting: "rho", .. }) => Ok(None),
        Err(error) => Err(error),
    }
}

fn sort_into(part: &[u32], cut: &Cut, clusters: &mut Vec<Vec<u32>>, bin: &mut Vec<u32>) {
    let first = clusters.len();
    clusters.resize(first + cut.clusters, Vec::new());
    for (&point, &label) in part.iter().zip(&cut.labels) {
        match label {
            OUTLIER => bin.push(point),
            _ => clusters[first + label as usize].push(point),
        }
    }
}

/// The last step's results side by side: W is block diagonal, and its spectrum that of the blocks.
fn join(job: Job, whole: Whole, steps: Vec<PartOutcome>, clusters: usize) -> Result<Outcome> {
    let len = whole.points;
    let last = steps.iter().filter(|step| step.outcome.is_some()).max_by_key(|step| step.part.len());
    let settings: GraphSettings = match last.and_then(|step| step.outcome.as_ref()) {
        Some(outcome) => outcome.settings.clone(),
        None if job.settings.outliers.is_none() => return Err(Error::EmptyGraph),
        None => {
            return Err(Error::invalid("rho", whole.rho, "low enough that some degree passes the outlier threshold"));
        }
    };
    let mut of_steps = steps.iter().filter_map(|step| step.outcome.as_ref()).flat_map(|outcome| &outcome.warnings);
    let always_flat = of_steps.find(|warning| matches!(warning, Warning::AlwaysFlat { .. })).cloned();
    limits::check("the number of clusters", clusters, limits::CLUSTERS, "lower `max_clusters`")?;
    check_clusters(clusters, len, len)?;
    let mut cut = Cut {
        labels: vec![OUTLIER; len],
        clusters,
        eigenvalues: Vec::new(),
        embedding: Array2::zeros((len, clusters)),
        variance: 0.0,
    };
    let mut rows = vec![Vec::new(); len];
    for PartOutcome { part, outcome } in steps {
        let first = cut.eigenvalues.len();
        let Some(Outcome { graph, cut: inner, .. }) = outcome else {
            for &point in &part {
                cut.labels[point as usize] = first as u32;
                cut.embedding[[point as usize, first]] = 1.0;
            }
            // As for a point without links.
            cut.eigenvalues.push(1.0);
            continue;
        };
        for (place, &point) in part.iter().enumerate() {
            let (targets, weights) = graph.row(place);
            rows[point as usize] = targets.iter().map(|&t| part[t as usize]).zip(weights.iter().copied()).collect();
            cut.labels[point as usize] = inner.labels[place].saturating_add(first as u32);
            for (column, &value) in inner.embedding.row(place).iter().enumerate() {
                cut.embedding[[point as usize, first + column]] = value;
            }
        }
        cut.eigenvalues.extend(&inner.eigenvalues[..inner.clusters]);
        cut.variance += inner.variance * part.len() as f64 / len as f64;
    }
    cut.eigenvalues.sort_by(|a, b| b.total_cmp(a));
    let limit = job.settings.max_clusters();
    let warnings =
        (clusters >= limit).then_some(Warning::ClusterLimit { limit }).into_iter().chain(always_flat).collect();
    Ok(Outcome { graph: Graph::from_lists(rows), settings, cut, candidates: Vec::new(), warnings })
}
