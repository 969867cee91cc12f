//! The graphs that a plan asks for, from the most connected down.

use std::ops::ControlFlow;

use super::plan::PaperPlan;
use super::scales;
use crate::affinity::curvature::{Curvatures, Factor};
use crate::affinity::locality::Locality;
use crate::affinity::measure::Measure;
use crate::affinity::multiway::Multiway;
use crate::affinity::product::Product;
use crate::affinity::tuples::Tuples;
use crate::affinity::{GraphSettings, local_scaling, pairwise};
use crate::base::error::Result;
use crate::base::options::{Expansion, Localization, Method};
use crate::data::graph::Graph;
use crate::stages::flatness::{Flatness, LeastSquares, PolarCurvature};
use crate::stages::job::Job;

/// Weights held at once for the graphs of several η: 400 MB.
const SHARED_WEIGHTS: usize = 100_000_000;
/// A product links points that share neighbours: about this many times as many as the neighbours themselves.
const PRODUCT_FILL: usize = 4;
/// A range search for tuples without a radius takes the distance to this neighbour, for each
/// point of a tuple.
const RANGE_NEIGHBORS_PER_MEMBER: usize = 4;

/// One graph of a search.
pub(super) struct Trial {
    pub settings: GraphSettings,
    /// Without edges where there is a factor.
    pub graph: Graph,
    pub factor: Option<Factor>,
    /// The logarithm of the paper's W over this one.
    pub log_divisor: f64,
    /// Whether no other graph will be tried.
    pub alone: bool,
}

impl Trial {
    fn new(settings: GraphSettings, graph: Graph, alone: bool) -> Self {
        Self { settings, graph, factor: None, log_divisor: 0.0, alone }
    }

    pub(super) fn degrees(&self) -> Vec<f64> {
        self.factor.as_ref().map_or_else(|| self.graph.degrees(), Factor::degrees)
    }
}

/// Takes a graph, and says whether to go on to the next.
type Visit<'a> = &'a mut dyn FnMut(Trial) -> Result<ControlFlow<()>>;

pub(super) fn for_each(job: Job, plan: &PaperPlan, visit: Visit) -> Result<()> {
    let base = GraphSettings { localization: plan.localization, ..GraphSettings::new(plan.method) };
    match (plan.method, plan.localization) {
        (Method::LocalScaling, _) | (Method::Pairwise, Localization::LocalScaling) => {
            locally_scaled_pairs(job, base, visit)
        }
        (Method::Pairwise, _) => pairs(job, plan, base, visit),
        (method, _) => {
            let base = GraphSettings { dim: Some(plan.dim), order: Some(plan.order), ..base };
            match method {
                Method::Curvature => curvatures(job, plan, base, visit),
                _ => tuples(job, plan, base, visit),
            }
        }
    }
}

fn locally_scaled_pairs(job: Job, base: GraphSettings, visit: Visit) -> Result<()> {
    let counts = scales::neighbor_counts(job);
    let neighbors = job.index.all_nearest(counts[0], job.monitor)?;
    let build = |count: usize| {
        let graph = if base.localization == Localization::Neighbors {
            local_scaling::build(job.points, &neighbors, count, job.settings.stages.kernel(), job.monitor)?
        } else {
            pairwise::build(job, &Locality::local_scaling(job, &neighbors, count, 2)?)?
        };
        Ok(Trial::new(GraphSettings { neighbors: Some(count), ..base.clone() }, graph, counts.len() == 1))
    };
    if let [count] = counts[..] {
        // The neighbour table is as large as the graph, and the eigensolver needs the room.
        let trial: Result<Trial> = build(count);
        drop(neighbors);
        return visit(trial?).map(drop);
    }
    until_break(counts.iter().copied().map(build), visit).map(drop)
}

fn pairs(job: Job, plan: &PaperPlan, base: GraphSettings, visit: Visit) -> Result<()> {
    let radii = scales::radii(job, plan)?;
    let count = (plan.localization == Localization::Neighbors).then_some(plan.neighbors);
    let neighbors = count.map(|count| job.index.all_nearest(count, job.monitor)).transpose()?;
    let build = |&radius: &f64| {
        let locality = match &neighbors {
            Some(neighbors) => Locality::nearest(job.points, neighbors, plan.neighbors, Some(radius)),
            None => Locality::range(job, radius)?,
        };
        let settings = GraphSettings { neighbors: count, radius: Some(radius * job.points.unit()), ..base.clone() };
        Ok(Trial::new(settings, pairwise::build(job, &locality)?, radii.len() == 1))
    };
    until_break(radii.iter().map(build), visit).map(drop)
}

fn tuples(job: Job, plan: &PaperPlan, mut base: GraphSettings, visit: Visit) -> Result<()> {
    let (points, count) = (job.points, plan.neighbors);
    let mut radius = plan.radius;
    let neighbors;
    let locality = if plan.localization == Localization::Range {
        let typical = scales::neighbor_distance(job, RANGE_NEIGHBORS_PER_MEMBER * plan.order)?;
        Locality::range(job, *radius.get_or_insert(typical))?
    } else {
        neighbors = job.index.all_nearest(count, job.monitor)?;
        base.neighbors = Some(count);
        match plan.localization {
            Localization::Neighbors => Locality::nearest(points, &neighbors, count, radius),
            _ => Locality::local_scaling(job, &neighbors, count, plan.order)?,
        }
    };
    base.radius = radius.map(|radius| radius * points.unit());
    base.sampled_tuples = locality.exceeds(plan.order, plan.budget).then_some(plan.budget);

    let thicknesses = scales::thicknesses(job, plan)?;
    let entries: usize = (0..points.len()).map(|point| locality.of(point).len()).sum();
    let fill = if plan.expansion == Expansion::Product { PRODUCT_FILL } else { 1 };
    let input = Multiway { job, locality: &locality, measure: measure(job, plan, &LeastSquares), budget: plan.budget };
    for shared in thicknesses.chunks((SHARED_WEIGHTS / (fill * entries).max(1)).max(1)) {
        let mut visit_all = |graphs: &mut dyn Iterator<Item = Result<Graph>>, log_divisor: f64| {
            let trial = |(graph, thickness): (Result<Graph>, &f64)| {
                let settings = GraphSettings { thickness: Some(thickness * points.unit()), ..base.clone() };
                Ok(Trial { log_divisor, ..Trial::new(settings, graph?, thicknesses.len() == 1) })
            };
            until_break(graphs.zip(shared).map(trial), visit)
        };
        let flow = match plan.expansion {
            Expansion::Clique => {
                let tuples = Tuples::new(input);
                visit_all(&mut tuples.graphs(shared)?, tuples.log_divisor())?
            }
            Expansion::Product => {
                let product = Product::new(input);
                visit_all(&mut product.graphs(shared)?, product.log_divisor())?
            }
        };
        if flow.is_break() {
            break;
        }
    }
    Ok(())
}

fn curvatures(job: Job, plan: &PaperPlan, mut base: GraphSettings, visit: Visit) -> Result<()> {
    let curvatures = Curvatures::measure(job, measure(job, plan, &PolarCurvature), plan.budget)?;
    base.radius = Some(f64::INFINITY);
    base.sampled_tuples = curvatures.sampled.then_some(plan.budget);
    let thicknesses = scales::thicknesses(job, plan)?;
    let build = |&thickness: &f64| {
        let settings = GraphSettings { thickness: Some(thickness * job.points.unit()), ..base.clone() };
        let edgeless = Graph::edgeless(job.points.len());
        let factor = Some(curvatures.factor(job, thickness)?);
        Ok(Trial { factor, ..Trial::new(settings, edgeless, thicknesses.len() == 1) })
    };
    until_break(thicknesses.iter().map(build), visit).map(drop)
}

pub(super) fn measure<'a>(job: Job<'a>, plan: &PaperPlan, default: &'a dyn Flatness) -> Measure<'a> {
    let custom = job.settings.stages.flatness.as_deref();
    Measure { points: job.points, custom, default, dim: plan.dim, order: plan.order }
}

fn until_break(trials: impl Iterator<Item = Result<Trial>>, visit: Visit) -> Result<ControlFlow<()>> {
    for trial in trials {
        if visit(trial?)?.is_break() {
            return Ok(ControlFlow::Break(()));
        }
    }
    Ok(ControlFlow::Continue(()))
}
