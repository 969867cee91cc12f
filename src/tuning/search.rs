//! The search on a set small enough to try every candidate graph.

use rayon::prelude::*;

use super::Context;
use super::labels::{disagreement, renumbered};
use super::merge::{Goal, merge};
use super::neck::split_at_necks;
use super::prune::prune;
use super::recipe::recipes;
use super::refine::{Rated, refine};
use super::trial::Trial;
use crate::error::{Error, Result};
use crate::lab;
use crate::outcome::Candidate;
use crate::progress::Stage;
use crate::scene::OUTLIER;
use crate::settings::Settings;
use crate::space::HORIZON;
use crate::surfaces::{Surfaces, members_by_label};
use crate::warning::Warning;

/// Partitions that differ on fewer points than this share are the same.
const SAME: f64 = 0.05;

pub(super) struct Found {
    pub trial: Trial,
    pub surfaces: Surfaces,
    pub candidates: Vec<Candidate>,
    pub warnings: Vec<Warning>,
}

/// Tries every graph, improves the best few partitions, and keeps the best of those.
pub(super) fn search(context: Context) -> Result<Found> {
    let Context {
        space, settings, ..
    } = context;
    let recipes = recipes(Context {
        monitor: &context.monitor.start(Stage::Tuning, 0)?.nested(),
        ..context
    })?;
    let tuning = context.monitor.start(Stage::Tuning, recipes.len())?;
    let run = |recipe| {
        let trial = Trial::run(
            Context {
                monitor: &tuning.nested(),
                ..context
            },
            recipe,
        )?;
        tuning.advance(1).map(|()| trial)
    };
    let trials: Vec<Result<Trial>> = recipes.par_iter().with_max_len(1).map(run).collect();
    let context = Context {
        monitor: &context.monitor.start(Stage::Refinement, 0)?.nested(),
        ..context
    };
    let mut trials = trials.into_iter().collect::<Result<Vec<Trial>>>()?;
    trials.sort_by(|a, b| b.score(b.likelihood).total_cmp(&a.score(a.likelihood)));
    let mut finalists: Vec<usize> = Vec::new();
    for (place, trial) in trials.iter().enumerate() {
        let is_new = |&other: &usize| {
            disagreement(&trials[other].surfaces.labels, &trial.surfaces.labels) > SAME
        };
        let hopeful = trial.score(trial.likelihood)
            > trials[0].score(trials[0].likelihood) - lab::knob("HOPE", 0.5);
        if finalists.len() < *lab::FIN as usize
            && (place == 0 || hopeful)
            && finalists.iter().all(is_new)
        {
            finalists.push(place);
        }
    }
    let improved: Vec<Result<Rated>> = finalists
        .par_iter()
        .map(|&place| improve(context, &trials[place]))
        .collect();
    let mut ranked: Vec<(f64, usize, Surfaces)> = Vec::new();
    for (&place, rated) in finalists.iter().zip(improved) {
        let rated = rated?;
        if lab::on() {
            eprintln!(
                "FINAL {place} K {} L {:.3} gap {:.2} e {:.1} {:?}",
                rated.surfaces.clusters(),
                rated.likelihood,
                trials[place].gap,
                lab::err(&rated.surfaces.labels),
                rated
                    .surfaces
                    .models
                    .iter()
                    .take(5)
                    .map(|m| (
                        m.size,
                        m.blob_share,
                        m.dim_and_noise(99).0,
                        m.form.members()
                    ))
                    .collect::<Vec<_>>()
            );
        }
        let score = if settings.clusters.is_some() {
            trials[place].score(rated.likelihood)
        } else {
            rated.likelihood
                - lab::knob("KC", 1.0)
                    * (rated.surfaces.clusters() as f64)
                    * (space.len() as f64).ln()
                    / space.len() as f64
        };
        ranked.push((score, place, rated.surfaces));
    }
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut candidates: Vec<Candidate> = (trials.iter())
        .map(|trial| Candidate {
            settings: trial.settings.clone(),
            clusters: trial.surfaces.clusters(),
            score: trial.score(trial.likelihood),
            chosen: false,
        })
        .collect();
    for (score, place, surfaces) in &ranked {
        (candidates[*place].score, candidates[*place].clusters) = (*score, surfaces.clusters());
    }
    let mut warnings = Vec::new();
    if let [first, second, ..] = &ranked[..] {
        let disagreement = disagreement(&first.2.labels, &second.2.labels);
        if first.0 - second.0 < 0.02 && disagreement > 2.0 * SAME {
            warnings.push(Warning::Tie { disagreement });
        }
    }
    let (_, place, surfaces) = ranked.into_iter().next().ok_or(Error::EmptyGraph)?;
    candidates[place].chosen = true;
    Ok(Found {
        trial: trials.swap_remove(place),
        surfaces,
        candidates,
        warnings,
    })
}

/// The best partition that the likelihood can make of a trial's.
fn improve(context: Context, trial: &Trial) -> Result<Rated> {
    let (settings, sweeps) = (context.settings, *lab::SW as usize);
    let Some(clusters) = settings.clusters else {
        return count_clusters(context, trial);
    };
    if settings.stages.any() {
        return Ok(Rated {
            surfaces: trial.surfaces.clone(),
            likelihood: trial.likelihood,
        });
    }
    let plain = refine(context, trial.surfaces.clone(), sweeps)?;
    if *lab::OVER == 0.0
        || trial.gap > lab::knob("SURE", 2.0)
        || clusters == 1
        || (trial.settings.dim.is_none() && lab::knob("OP", 0.0) == 0.0)
    {
        return Ok(plain);
    }
    // A graph without a clear gap may still hold the surfaces, in more pieces.
    let pieces = (trial.core.components + 2)
        .max(clusters + 2 + (*lab::OVER * clusters as f64) as usize)
        .min(8 * clusters);
    let pieces = refine(context, trial.cut(context, pieces)?, 2)?.surfaces;
    let joined = prune(
        context,
        merge(context, pieces, Goal::Count(clusters))?,
        Some(clusters),
    )?;
    if joined.clusters() < clusters {
        return Ok(plain);
    }
    let joined = refine(context, joined, sweeps)?;
    if lab::on() {
        eprintln!(
            "OVER plain {:.3} {:.1} joined {:.3} {:.1}",
            plain.likelihood,
            lab::err(&plain.surfaces.labels),
            joined.likelihood,
            lab::err(&joined.surfaces.labels)
        );
    }
    Ok(if joined.likelihood > plain.likelihood + *lab::MARG {
        joined
    } else {
        plain
    })
}

/// Cuts the graph into too many pieces and merges them, with more pieces until some do merge.
fn count_clusters(context: Context, trial: &Trial) -> Result<Rated> {
    let most = context.settings.max_clusters();
    let mut pieces = trial.surfaces.clusters() + 2;
    loop {
        let cut = refine(context, trial.cut(context, pieces)?, 2)?.surfaces;
        let joined = prune(context, merge(context, cut, Goal::Open)?, None)?;
        if joined.clusters() + 2 <= pieces || pieces > most || 2 * pieces > context.space.len() {
            let joined = merge(context, refine(context, joined, 3)?.surfaces, Goal::Open)?;
            let joined = split_at_necks(context, joined)?;
            return refine(context, prune(context, joined, Some(most))?, 3);
        }
        pieces = (2 * pieces).min(most + 2);
    }
}

/// Searches again inside each cluster of another dimension than the graph's: two filaments side
/// by side lie in one sheet, and only a graph for curves tells them apart.
pub(super) fn split_by_dimension(context: Context, found: &Found) -> Result<Option<Surfaces>> {
    let (surfaces, space) = (&found.surfaces, context.space);
    let context = Context {
        monitor: &context.monitor.nested(),
        ..context
    };
    let dims: Vec<usize> = surfaces
        .models
        .iter()
        .map(|model| model.dim_and_noise(space.columns()).0)
        .collect();
    let graph_dim = found.trial.settings.dim.or(dims.iter().max().copied());
    let (mut labels, mut clusters) = (surfaces.labels.clone(), surfaces.clusters());
    for (members, &dim) in members_by_label(&surfaces.labels, clusters)
        .iter()
        .zip(&dims)
    {
        if Some(dim) == graph_dim
            || dim == space.columns()
            || members.len() < 40
            || clusters >= context.settings.max_clusters()
        {
            continue;
        }
        let settings = Settings {
            outliers: None,
            max_clusters: Some(context.settings.max_clusters() - clusters + 1),
            ..context.settings.clone()
        };
        let part = space
            .subset(members, &settings, context.monitor)?
            .with_table(HORIZON, context.monitor)?;
        let inner = search(Context {
            space: &part,
            settings: &settings,
            dims: &[dim],
            ..context
        })?
        .surfaces;
        for (&point, &label) in members
            .iter()
            .zip(&inner.labels)
            .filter(|(_, label)| (1..OUTLIER).contains(label))
        {
            labels[point as usize] = clusters as u32 + label - 1;
        }
        clusters += inner.clusters() - 1;
    }
    if clusters == surfaces.clusters() {
        return Ok(None);
    }
    let joined = merge(
        context,
        refine(context, renumbered(context, labels)?, 3)?.surfaces,
        Goal::Open,
    )?;
    Ok(Some(
        refine(context, prune(context, joined, None)?, 2)?.surfaces,
    ))
}
