//! The eigenproblem on one level: L x = μ M x, with L = D − W and a diagonal M.
//!
//! On the finest level M = D, so μ = 1 − λ and the eigenvector of Z is D^(1/2) x.

use std::borrow::Cow;

use super::aggregation::{self, NO_AGGREGATE};
use super::panel::WideLanes;
use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::data::graph::Graph;

/// The damping of Jacobi's method. Below 1, so that it also damps modes that alternate in sign.
const DAMPING: f64 = 0.8;

pub(super) struct Laplacian<'a> {
    graph: Cow<'a, Graph>,
    masses: Vec<f64>,
    /// The damped inverse of the diagonal of L + shift · M; zero for a point without links.
    steps: Vec<f64>,
    /// The preconditioner inverts L + shift · M, which bounds it however weak a link is.
    shift: f64,
}

impl<'a> Laplacian<'a> {
    pub(super) fn finest(graph: &'a Graph, degrees: Vec<f64>, shift: f64) -> Self {
        Self::new(Cow::Borrowed(graph), degrees.clone(), degrees, shift)
    }

    fn new(graph: Cow<'a, Graph>, degrees: Vec<f64>, masses: Vec<f64>, shift: f64) -> Self {
        let mut steps = degrees;
        for (point, (step, mass)) in steps.iter_mut().zip(&masses).enumerate() {
            let linked = !graph.row(point).0.is_empty();
            *step = f64::from(linked) * DAMPING / (*step + shift * mass);
        }
        Self { graph, masses, steps, shift }
    }

    /// The same problem for vectors that are constant on aggregates, and each point's aggregate.
    pub(super) fn coarsen(&self, monitor: &Monitor) -> Result<(Self, Vec<u32>)> {
        let (aggregate_of, count) = aggregation::aggregate(&self.graph, monitor)?;
        let graph = aggregation::contract(&self.graph, &aggregate_of, count, monitor)?;
        let mut masses = vec![0.0; count];
        for (point, &aggregate) in aggregate_of.iter().enumerate() {
            if aggregate != NO_AGGREGATE {
                masses[aggregate as usize] += self.masses[point];
            }
        }
        let degrees = graph.degrees();
        let coarse = Self::new(Cow::Owned(graph), degrees, masses, self.shift);
        Ok((coarse, aggregate_of))
    }

    pub(super) fn len(&self) -> usize {
        self.masses.len()
    }

    pub(super) fn graph(&self) -> &Graph {
        &self.graph
    }

    pub(super) fn masses(&self) -> &[f64] {
        &self.masses
    }

    pub(super) fn steps(&self) -> &[f64] {
        &self.steps
    }

    pub(super) fn shift(&self) -> f64 {
        self.shift
    }

    /// One entry of L x. Summing differences keeps smooth vectors accurate, whose product is ten
    /// orders of magnitude below its terms.
    #[inline(always)]
    pub(super) fn product(&self, point: usize, x: &[WideLanes]) -> WideLanes {
        let (targets, weights) = self.graph.row(point);
        let own = x[point];
        let (mut even, mut odd) = (WideLanes::default(), WideLanes::default());
        let ((target_pairs, last_target), (weight_pairs, last_weight)) =
            (targets.as_chunks::<2>(), weights.as_chunks::<2>());
        for (targets, weights) in target_pairs.iter().zip(weight_pairs) {
            even += (own - x[targets[0] as usize]) * f64::from(weights[0]);
            odd += (own - x[targets[1] as usize]) * f64::from(weights[1]);
        }
        if let ([target], [weight]) = (last_target, last_weight) {
            even += (own - x[*target as usize]) * f64::from(*weight);
        }
        even + odd
    }

    /// One entry of (L + shift · M) x.
    #[inline(always)]
    pub(super) fn shifted_product(&self, point: usize, x: &[WideLanes]) -> WideLanes {
        self.product(point, x) + x[point] * (self.shift * self.masses[point])
    }
}
