//! The one way to a model's W and its spectrum, which may have to be computed first.

use ndarray::Array2;

use super::fit::{Fit, MatrixSource, PointSource, Source};
use crate::affinity::curvature::Factor;
use crate::api::pipeline::{self, Solved};
use crate::api::precomputed::{Matrix, Spectral};
use crate::base::error::Result;
use crate::base::lazy::cached;
use crate::base::progress::Monitor;
use crate::data::graph::Graph;
use crate::data::points::Points;
use crate::stages::settings::OwnStage;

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
                Solved::Paper(_, Some(factor)) => Weights::Factor(&source.points, factor),
                Solved::Paper(outcome, None) => Weights::Graph(&source.points, &outcome.graph),
                Solved::Search(found) => Weights::Graph(&source.points, found.graph()?),
            },
            Source::Matrix(source) => Weights::Given(&source.matrix),
        })
    }

    pub(super) fn eigenvalues(&self) -> Result<&[f64]> {
        match &self.source {
            Source::Points(source) => match self.solved(source)? {
                Solved::Paper(outcome, _) => Ok(&outcome.cut.eigenvalues),
                Solved::Search(found) => found.eigenvalues(&self.settings),
            },
            Source::Matrix(source) => Ok(&self.of_matrix(source)?.eigenvalues),
        }
    }

    /// With a row for each distinct point.
    pub(super) fn embedding(&self) -> Result<&Array2<f64>> {
        match &self.source {
            Source::Points(source) => match self.solved(source)? {
                Solved::Paper(outcome, _) => Ok(&outcome.cut.embedding),
                Solved::Search(found) => found.embedding(&self.settings),
            },
            Source::Matrix(source) => Ok(&self.of_matrix(source)?.embedding),
        }
    }

    fn of_matrix<'a>(&self, source: &'a MatrixSource) -> Result<&'a Spectral> {
        self.settings.stages.require(OwnStage::Embedding)?;
        cached(&source.spectral, || Spectral::beside(&self.summary, &source.matrix.graph, &self.settings))
    }

    /// A loaded model fits again for its W. It keeps its own labels, whatever this release would find.
    pub(super) fn solved<'a>(&self, source: &'a PointSource) -> Result<&'a Solved> {
        self.settings.stages.require_all()?;
        cached(&source.solved, || {
            let (points, clusters) = (&source.points, self.summary.clusters);
            let mut solved = pipeline::solve(points, &self.settings, &Monitor::silent())?;
            if solved.summary().clusters != clusters {
                solved = solved.cut_again(points, &pipeline::with_clusters(&self.settings, clusters)?, clusters)?;
            }
            match &mut solved {
                Solved::Paper(outcome, _) => outcome.cut.labels.clone_from(&self.summary.labels),
                Solved::Search(found) => found.summary.clone_from(&self.summary),
            }
            Ok(solved)
        })
    }
}
