//! The one way to a model's W and its spectrum, which may have to be computed first.

use ndarray::Array2;

use super::fit::{Fit, PointSource, Source, cached};
use crate::affinity::curvature::Factor;
use crate::api::pipeline::{self, Solved};
use crate::api::precomputed::{Matrix, Spectral};
use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::data::graph::Graph;
use crate::data::points::Points;

/// W, in the form in which it is held.
pub(super) enum Weights<'a> {
    Graph(&'a Points, &'a Graph),
    Factor(&'a Points, &'a Factor),
    Given(&'a Matrix),
}

impl Fit {
    pub(super) fn weights(&self) -> Result<Weights<'_>> {
        Ok(match &self.source {
            Source::Points(source) => match self.solved(source)? {
                Solved { factor: Some(factor), .. } => Weights::Factor(&source.points, factor),
                Solved { outcome, .. } => Weights::Graph(&source.points, &outcome.graph),
            },
            Source::Matrix(source) => Weights::Given(&source.matrix),
        })
    }

    /// The eigenvalues, and the embedding with a row for each distinct point.
    pub(super) fn spectrum(&self) -> Result<(&[f64], &Array2<f64>)> {
        match &self.source {
            Source::Points(source) => {
                let outcome = &self.solved(source)?.outcome;
                Ok((&outcome.cut.eigenvalues, &outcome.cut.embedding))
            }
            Source::Matrix(source) => {
                let solve = || Spectral::beside(&self.summary, &source.matrix.graph, &self.settings);
                cached(&source.spectral, solve).map(|spectral| (&spectral.eigenvalues[..], &spectral.embedding))
            }
        }
    }

    /// A loaded model fits again for its W. It keeps its own labels, whatever this release would find.
    pub(super) fn solved<'a>(&self, source: &'a PointSource) -> Result<&'a Solved> {
        cached(&source.solved, || {
            let mut solved = pipeline::solve(&source.points, &self.settings, &Monitor::silent())?;
            if solved.outcome.cut.clusters != self.summary.clusters {
                solved = solved.recut(&source.points, &self.settings, self.summary.clusters)?;
            }
            solved.outcome.cut.labels.clone_from(&self.summary.labels);
            Ok(solved)
        })
    }
}
