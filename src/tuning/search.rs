//! Tries every candidate graph, and improves the best partition.

use rayon::prelude::*;

use super::Context;
use super::count::{count_clusters, joined, settle};
use super::crease::as_faces;
use super::hidden::with_hidden;
use super::labels::{SAME, disagreement};
use super::menu::recipes;
use super::recipe::Recipe;
use super::refine::{Rated, refine};
use super::trial::Trial;
use crate::affinity::outcome::Candidate;
use crate::base::error::{Error, Result};
use crate::base::options::Outliers;
use crate::base::progress::Stage;
use crate::base::warning::Warning;
use crate::geometry::surfaces::Surfaces;

/// Distinct partitions that go on to the last round.
const FINALISTS: usize = 2;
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
    if let Some((Finalist(best, _, first), others)) = ranked.split_first() {
        let close = others.iter().filter(|other| best - other.0 < TIE);
        let disagreement = close.map(|other| disagreement(&first.labels, &other.2.labels)).fold(0.0, f64::max);
        if disagreement > 2.0 * SAME {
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
        // The score cannot see creases, so faces that pass their own tests overrule it.
        if let Some(faces) = as_faces(context, &surfaces)?
            && disagreement(&faces.labels, &surfaces.labels) > SAME
        {
            (surfaces, warnings) = (faces, Vec::new());
        }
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

/// How a trial's partition is improved for the last round.
#[derive(Clone, Copy)]
enum Route {
    /// Not at all.
    AsCut,
    /// Its clusters are merged where they continue each other.
    Merged,
    /// The same, from a finer cut that can show more clusters than the spectrum does.
    Recounted,
    /// The points that it left out are searched too.
    WithHidden,
}

/// The partitions that compete in the end, best first.
fn last_round(context: Context, trials: &[Trial]) -> Result<Vec<Finalist>> {
    let settings = context.settings;
    let usual = if settings.clusters.is_some() { Route::AsCut } else { Route::Recounted };
    let mut entries: Vec<(usize, Route)> = distinct(trials).into_iter().map(|place| (place, usual)).collect();
    // Small pieces have short seams, and may merge where the whole clusters would not.
    entries.extend(entries.first().filter(|_| settings.clusters.is_none()).map(|&(best, _)| (best, Route::Merged)));
    // A given share of outliers accounts for the points left out, and a custom stage has the last word.
    if !matches!(settings.outliers, Some(Outliers::Fraction(_))) && !settings.stages.any() {
        entries.extend(
            trials.iter().position(|trial| trial.settings.dim.is_some()).map(|place| (place, Route::WithHidden)),
        );
    }
    let rate = |(place, route): (usize, Route)| {
        let trial = &trials[place];
        let rated = match route {
            Route::AsCut => Some(Rated { surfaces: trial.surfaces.clone(), likelihood: trial.likelihood }),
            Route::Merged => Some(settle(context, joined(context, trial.surfaces.clone())?)?),
            Route::Recounted => Some(count_clusters(context, trial)?),
            Route::WithHidden => with_hidden(context, trial)?,
        };
        Ok(rated.map(|rated| Finalist(trial.score_of(rated.likelihood, &rated.surfaces), place, rated.surfaces)))
    };
    let rated: Vec<Result<Option<Finalist>>> = entries.into_par_iter().map(rate).collect();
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
