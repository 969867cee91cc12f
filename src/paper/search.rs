//! Tries the graphs of a plan, and keeps one by the paper's rules (section 3).

use std::ops::ControlFlow;

use super::outliers::{self, Flagged};
use super::plan::PaperPlan;
use super::split::{Split, split};
use super::trials::{self, Trial};
use crate::affinity::candidate::Candidate;
use crate::affinity::curvature::Factor;
use crate::affinity::outcome::Outcome;
use crate::affinity::spectral;
use crate::base::error::{Error, Result};
use crate::base::warning::Warning;
use crate::geometry::space::Space;
use crate::geometry::surfaces::Surfaces;
use crate::search;
use crate::stages::flatness::LeastSquares;
use crate::stages::job::Job;

/// The nats that a unit of spectral gap is worth. The likelihood barely notices a cut through a surface.
const GAP_WEIGHT: f64 = 0.1;
/// Scores closer than this tie, and the more connected graph is kept. It is the variance that the
/// eigensolver's tolerance leaves in separate clusters.
const TIE: f64 = 1e-10;
/// The share of the points that a graph may cut off before a search for K stops at it.
const MOST_LOOSE: f64 = 0.05;
/// Divided by N: smaller eigenvalues of the Laplacian are rounding errors, and make no gap.
const GAP_FLOOR: f64 = 0.1;

/// The graph in the lead.
struct Leader {
    trial: Trial,
    flags: Option<Vec<bool>>,
    /// `None` while it was judged by its degrees alone.
    split: Option<Split>,
    place: usize,
}

struct ScaleSearch<'a> {
    job: Job<'a>,
    plan: &'a PaperPlan,
    /// Present where graphs are compared by likelihood.
    space: Option<&'a Space>,
    candidates: Vec<Candidate>,
    leader: Option<Leader>,
    /// Why the first graph that could not be cut could not.
    failure: Option<Error>,
}

pub(super) fn run(job: Job, plan: &PaperPlan, space: Option<&Space>) -> Result<(Outcome, Option<Factor>)> {
    let mut search = ScaleSearch { job, plan, space, candidates: Vec::new(), leader: None, failure: None };
    trials::for_each(job, plan, &mut |trial| search.consider(trial))?;
    search.finish()
}

impl ScaleSearch<'_> {
    fn consider(&mut self, trial: Trial) -> Result<ControlFlow<()>> {
        let (job, wanted) = (self.job, self.job.settings.clusters);
        let flagged = job.settings.outliers.map(|rule| outliers::flag(job, self.plan, &trial, rule));
        let (flags, gap) = flagged.map_or((None, None), |Flagged { flags, gap }| (Some(flags), gap));
        if let (Some(gap), None) = (gap, self.space) {
            self.record(trial, flags, None, gap);
            return Ok(ControlFlow::Continue(()));
        }
        let mut split = match split(job, self.plan, &trial, flags.as_deref()) {
            Ok(split) => split,
            Err(error @ (Error::EmptyGraph | Error::TooManyClusters { .. } | Error::NotConverged { .. })) => {
                self.failure.get_or_insert(error);
                return Ok(ControlFlow::Continue(()));
            }
            Err(error) => return Err(error),
        };
        // Graphs only lose links from here on, so one that has fallen apart ends the search.
        let clusters = split.cut.clusters;
        let mut last = split.components > clusters;
        let score = if let Some(space) = self.space {
            let cut = &mut split.cut;
            cut.attach(job, &trial.graph, flags.as_deref())?;
            let gap = spectral::gap(&cut.eigenvalues, clusters, GAP_FLOOR / job.points.len() as f64);
            let surfaces =
                Surfaces::fit(space, cut.labels.clone(), clusters, &search::plausible_dims(space, job.settings)?)?;
            search::likelihood(&surfaces, job.settings, job.monitor)? + GAP_WEIGHT * gap
        } else if wanted.is_some() {
            // A point that is cut off has a row of zeros, one away from every centre.
            -(split.cut.variance + split.loose) - f64::from(last)
        } else {
            // Any graph is cut without variance at its own count, so a count must show at two scales.
            last |= split.loose > MOST_LOOSE;
            let repeated = self.candidates.last().is_some_and(|earlier| earlier.clusters == clusters);
            let settled = clusters > 1 && repeated && !last;
            last |= settled;
            f64::from(settled) - 1.0 - split.loose
        };
        self.record(trial, flags, Some(split), score);
        Ok(if last { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    }

    fn record(&mut self, trial: Trial, flags: Option<Vec<bool>>, split: Option<Split>, score: f64) {
        let place = self.candidates.len();
        let clusters = split.as_ref().map(|split| split.cut.clusters).or(self.job.settings.clusters);
        self.candidates.push(Candidate::new(trial.settings.clone(), clusters.unwrap_or(0), score, false));
        if self.leader.as_ref().is_none_or(|leader| score > self.candidates[leader.place].score + TIE) {
            self.leader = Some(Leader { trial, flags, split, place });
        }
    }

    fn finish(mut self) -> Result<(Outcome, Option<Factor>)> {
        let job = self.job;
        let Leader { trial, flags, split: found, place } =
            self.leader.ok_or(self.failure.unwrap_or(Error::EmptyGraph))?;
        let Split { mut cut, components, .. } = match found {
            Some(split) => split,
            None => split(job, self.plan, &trial, flags.as_deref())?,
        };
        cut.attach(job, &trial.graph, flags.as_deref())?;

        let (clusters, limit) = (cut.clusters, job.settings.max_clusters());
        let mut warnings = Vec::new();
        if job.settings.clusters.is_none() && clusters == limit {
            warnings.push(Warning::ClusterLimit { limit });
        } else if components > clusters {
            warnings.push(Warning::MoreComponents { components, clusters });
        }
        if job.settings.stages.flatness.is_some() {
            warnings.extend(trials::measure(job, self.plan, &LeastSquares).warning(job)?);
        }
        (self.candidates[place].chosen, self.candidates[place].clusters) = (true, clusters);
        if trial.alone {
            self.candidates.clear();
        }
        Ok((
            Outcome { graph: trial.graph, settings: trial.settings, cut, candidates: self.candidates, warnings },
            trial.factor,
        ))
    }
}
