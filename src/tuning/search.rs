//! Tries every candidate graph, and improves the best partition.

use rayon::prelude::*;

use super::Context;
use super::count::count_clusters;
use super::labels::disagreement;
use super::recipe::recipes;
use super::refine::{Rated, refine};
use super::trial::Trial;
use crate::error::{Error, Result};
use crate::outcome::Candidate;
use crate::progress::Stage;
use crate::surfaces::Surfaces;
use crate::warning::Warning;

/// Distinct partitions that are merged and scored again when the number of clusters is open.
const FINALISTS: usize = 3;
/// Improvement seldom makes up more nats than this.
const HOPELESS: f64 = 0.5;
/// Partitions that differ on a smaller share of the points are the same.
const SAME: f64 = 0.05;
/// Scores closer than this are within the noise of their sample.
const TIE: f64 = 0.02;
/// The most sweeps of refinement. A wrong border retreats only a neighbourhood in each.
const SWEEPS: usize = 12;

pub(super) struct Found {
    pub trial: Trial,
    pub surfaces: Surfaces,
    pub candidates: Vec<Candidate>,
    pub warnings: Vec<Warning>,
}

pub(super) fn search(context: Context) -> Result<Found> {
    let mut trials = run_trials(context)?;
    let monitor = &context.monitor.start(Stage::Refinement, 0)?.nested();
    let context = context.with(monitor);
    let finalists = finalists(&trials);
    let rate = |&place: &usize| match context.settings.clusters {
        None => count_clusters(context, &trials[place]),
        // Refinement flatters any partition, so it comes after the choice.
        Some(_) => Ok(Rated { surfaces: trials[place].surfaces.clone(), likelihood: trials[place].likelihood }),
    };
    let improved: Vec<Result<Rated>> = finalists.par_iter().map(rate).collect();

    let describe = |trial: &Trial| Candidate {
        settings: trial.settings.clone(),
        clusters: trial.surfaces.clusters(),
        score: trial.score(),
        chosen: false,
    };
    let mut candidates: Vec<Candidate> = trials.iter().map(describe).collect();
    let mut ranked = Vec::new();
    for (place, rated) in finalists.into_iter().zip(improved) {
        let Rated { surfaces, likelihood } = rated?;
        let score = trials[place].score_of(likelihood, surfaces.clusters());
        (candidates[place].score, candidates[place].clusters) = (score, surfaces.clusters());
        ranked.push((score, place, surfaces));
    }
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut warnings = Vec::new();
    if let [(best, _, first), (next, _, second), ..] = &ranked[..] {
        let disagreement = disagreement(&first.labels, &second.labels);
        if best - next < TIE && disagreement > 2.0 * SAME {
            warnings.push(Warning::Tie { disagreement });
        }
    }
    let (_, place, mut surfaces) = ranked.into_iter().next().ok_or(Error::EmptyGraph)?;
    if context.settings.clusters.is_some() && !context.settings.stages.any() {
        surfaces = refine(context, surfaces, SWEEPS)?.surfaces;
    }
    candidates[place].chosen = true;
    // Pieces that even the widest pairwise graph leaves apart, as a patch graph's may be chance gaps.
    let pairwise = trials.iter().filter(|trial| trial.settings.dim.is_none() && trial.settings.whitened_axes.is_none());
    let components = pairwise.map(|trial| trial.core.components).min().unwrap_or(trials[place].core.components);
    if components > surfaces.clusters() {
        warnings.push(Warning::MoreComponents { components, clusters: surfaces.clusters() });
    }
    Ok(Found { trial: trials.swap_remove(place), surfaces, candidates, warnings })
}

/// Every candidate graph, best first.
fn run_trials(context: Context) -> Result<Vec<Trial>> {
    let recipes = recipes(context.with(&context.monitor.start(Stage::Tuning, 0)?.nested()))?;
    let tuning = context.monitor.start(Stage::Tuning, recipes.len())?;
    let run = |recipe| {
        let trial = Trial::run(context.with(&tuning.nested()), recipe)?;
        tuning.advance(1).map(|()| trial)
    };
    // Collected in two steps, so that the first error does not depend on the threads.
    let trials: Vec<Result<Trial>> = recipes.par_iter().with_max_len(1).map(run).collect();
    let mut trials = trials.into_iter().collect::<Result<Vec<Trial>>>()?;
    trials.sort_by(|a, b| b.score().total_cmp(&a.score()));
    Ok(trials)
}

fn finalists(trials: &[Trial]) -> Vec<usize> {
    let mut finalists: Vec<usize> = Vec::new();
    for (place, trial) in trials.iter().enumerate() {
        if finalists.len() == FINALISTS || trial.score() < trials[0].score() - HOPELESS {
            break;
        }
        if finalists.iter().all(|&other| disagreement(&trials[other].surfaces.labels, &trial.surfaces.labels) > SAME) {
            finalists.push(place);
        }
    }
    finalists
}
