//! Tries every candidate graph, and improves the best partition.

use rayon::prelude::*;

use super::Context;
use super::count::count_clusters;
use super::hidden::with_hidden;
use super::labels::{SAME, disagreement};
use super::recipe::{Recipe, recipes};
use super::refine::{Rated, refine};
use super::trial::Trial;
use crate::error::{Error, Result};
use crate::outcome::Candidate;
use crate::progress::Stage;
use crate::surfaces::Surfaces;
use crate::warning::Warning;

/// Distinct partitions that go on to the last round.
const FINALISTS: usize = 3;
/// Improvement seldom makes up more nats than this.
const HOPELESS: f64 = 0.5;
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

/// A partition in the last round: its score, the place of its trial, and its surfaces.
struct Finalist(f64, usize, Surfaces);

pub(super) fn search(context: Context) -> Result<Found> {
    let mut trials = run_trials(context)?;
    let monitor = &context.monitor.start(Stage::Refinement, 0)?.nested();
    let context = context.with(monitor);
    let ranked = last_round(context, &trials)?;
    let mut warnings = Vec::new();
    if let [Finalist(best, _, first), Finalist(next, _, second), ..] = &ranked[..] {
        let disagreement = disagreement(&first.labels, &second.labels);
        if best - next < TIE && disagreement > 2.0 * SAME {
            warnings.push(Warning::Tie { disagreement });
        }
    }
    let mut candidates: Vec<Candidate> = trials.iter().map(Trial::describe).collect();
    for Finalist(score, place, surfaces) in ranked.iter().rev() {
        (candidates[*place].score, candidates[*place].clusters) = (*score, surfaces.clusters());
    }
    let Finalist(_, place, mut surfaces) = ranked.into_iter().next().ok_or(Error::EmptyGraph)?;
    candidates[place].chosen = true;
    // Refinement flatters any partition, so with the number of clusters given it comes after the choice.
    if context.settings.clusters.is_some() && !context.settings.stages.any() {
        surfaces = refine(context, surfaces, SWEEPS)?.surfaces;
    }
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
    let run = |recipe: &Recipe| {
        let quiet = &tuning.nested();
        let mut trial = Trial::run(context.with(quiet), recipe)?;
        for wider in recipe.fallbacks() {
            if !trial.holds_together() {
                trial = Trial::run(context.with(quiet), &wider)?;
            }
        }
        tuning.advance(1).map(|()| trial)
    };
    // Collected in two steps, so that the first error does not depend on the threads.
    let trials: Vec<Result<Trial>> = recipes.par_iter().with_max_len(1).map(run).collect();
    let mut trials = trials.into_iter().collect::<Result<Vec<Trial>>>()?;
    trials.sort_by(|a, b| b.score().total_cmp(&a.score()));
    Ok(trials)
}

/// The best distinct partitions, and one with the surfaces that the best patch graph hides. Best first.
fn last_round(context: Context, trials: &[Trial]) -> Result<Vec<Finalist>> {
    let settings = context.settings;
    // Points left out among outliers are clutter, and a custom stage has the last word.
    let searches_rest = settings.outliers.is_none() && !settings.stages.any();
    let hiding = trials.iter().position(|trial| searches_rest && trial.settings.dim.is_some());
    let entries = distinct(trials).into_iter().map(|place| (place, false)).chain(hiding.map(|place| (place, true)));
    let rate = |(place, hidden): (usize, bool)| {
        let trial = &trials[place];
        let rated = match settings.clusters {
            _ if hidden => with_hidden(context, trial)?,
            None => Some(count_clusters(context, trial)?),
            Some(_) => Some(Rated { surfaces: trial.surfaces.clone(), likelihood: trial.likelihood }),
        };
        Ok(rated.map(|rated| Finalist(trial.score_of(rated.likelihood, &rated.surfaces), place, rated.surfaces)))
    };
    let rated: Vec<Result<Option<Finalist>>> = entries.collect::<Vec<_>>().into_par_iter().map(rate).collect();
    let mut ranked = rated.into_iter().filter_map(Result::transpose).collect::<Result<Vec<Finalist>>>()?;
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    Ok(ranked)
}

/// The places of the best trials whose partitions differ.
fn distinct(trials: &[Trial]) -> Vec<usize> {
    let mut places: Vec<usize> = Vec::new();
    for (place, trial) in trials.iter().enumerate() {
        if places.len() == FINALISTS || trial.score() < trials[0].score() - HOPELESS {
            break;
        }
        if places.iter().all(|&other| disagreement(&trials[other].surfaces.labels, &trial.surfaces.labels) > SAME) {
            places.push(place);
        }
    }
    places
}
