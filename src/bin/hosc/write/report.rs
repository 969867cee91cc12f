//! The JSON of `--report`.

use std::time::{Duration, Instant};

use hosc::{GraphSettings, Hosc};
use serde_json::{Map, Value, json};

use super::cluster;
use crate::args::ClusterArgs;
use crate::progress::StageTimes;
use crate::read::Table;
use crate::truth::Score;

pub struct Report<'a> {
    pub args: &'a ClusterArgs,
    pub table: &'a Table,
    pub model: &'a Hosc,
    /// The fit's warnings, in the command's terms.
    pub doubts: &'a [String],
    pub score: Option<&'a Score>,
    pub reading: Duration,
    pub fitting: Duration,
    pub stages: StageTimes,
    pub started: Instant,
}

impl Report<'_> {
    pub fn json(&self) -> hosc::Result<Value> {
        let Self { args, table, model, .. } = self;
        let clusters =
            model.clusters()?.iter().enumerate().map(|(label, found)| cluster::json(label, found, &table.space));
        let candidates = model.candidates().iter().map(|candidate| {
            json!({
                "settings": settings(&candidate.settings),
                "clusters": candidate.clusters,
                "score": number(candidate.score),
                "held_out_score": candidate.held_out_score.map(number),
                "origin": candidate.origin.map(|origin| origin.to_string()),
                "chosen": candidate.chosen,
            })
        });
        let truth = self.score.map(|score| {
            json!({
                "column": score.column,
                "points": score.points,
                "misclassified": score.misclassified,
                "outlier_recall": score.outlier_recall,
            })
        });
        let stages = self.stages.iter().map(|(stage, time)| (stage.to_string(), time.as_secs_f64().into()));
        Ok(json!({
            "version": env!("CARGO_PKG_VERSION"),
            "input": {
                "file": args.input.file.to_string_lossy(),
                "points": table.points.nrows(),
                "skipped_rows": table.skipped.len(),
                "where": args.input.conditions.iter().map(|condition| &condition.text).collect::<Vec<_>>(),
                "columns": columns(table),
            },
            "seed": args.run.seed,
            "metric": args.fit.metric.to_string(),
            "standardize": args.fit.standardize,
            "settings": settings(model.settings()),
            "clusters": clusters.collect::<Vec<_>>(),
            "outliers": sizes(model).1,
            "truth": truth,
            "warnings": table.warnings.iter().chain(self.doubts).collect::<Vec<_>>(),
            "eigenvalues": if args.fit.is_spectral(model) { model.eigenvalues()? } else { &[] },
            "candidates": candidates.collect::<Vec<_>>(),
            "seconds": {
                "reading": self.reading.as_secs_f64(),
                "fitting": self.fitting.as_secs_f64(),
                "stages": stages.collect::<Map<_, _>>(),
                "total": self.started.elapsed().as_secs_f64(),
            },
        }))
    }
}

/// The size of each cluster, and the number of outliers.
pub fn sizes(model: &Hosc) -> (Vec<usize>, usize) {
    let (mut sizes, mut outliers) = (vec![0; model.n_clusters()], 0);
    for label in model.labels() {
        *label.map_or(&mut outliers, |label| &mut sizes[label]) += 1;
    }
    (sizes, outliers)
}

/// Each coordinate's name and range, by which a user can check how the file was read.
fn columns(table: &Table) -> Vec<Value> {
    let count = table.points.nrows() as f64;
    let mut summaries = vec![(f64::INFINITY, 0.0, f64::NEG_INFINITY); table.names.len()];
    for row in table.points.rows() {
        for ((min, mean, max), &value) in summaries.iter_mut().zip(row) {
            (*min, *mean, *max) = (value.min(*min), *mean + value / count, value.max(*max));
        }
    }
    for (at, factor) in table.space.conversions() {
        let (min, mean, max) = summaries[at];
        summaries[at] = (min / factor, mean / factor, max / factor);
    }
    let column = |(name, (min, mean, max))| json!({ "name": name, "min": min, "mean": mean, "max": max });
    table.names.iter().zip(summaries).map(column).collect()
}

fn settings(settings: &GraphSettings) -> Value {
    json!({
        "method": settings.method.to_string(),
        "localization": settings.localization.to_string(),
        "dim": settings.dim,
        "order": settings.order,
        "neighbors": settings.neighbors,
        "radius": settings.radius.map(number),
        "thickness": settings.thickness.map(number),
        "degree": settings.degree,
        "whitened_axes": settings.whitened_axes,
        "sampled_tuples": settings.sampled_tuples,
        "sampled_points": settings.sampled_points,
        "resolution": settings.resolution,
    })
}

/// JSON has no infinity, and `null` would say that the setting is unused.
fn number(value: f64) -> Value {
    if value.is_infinite() { value.to_string().into() } else { value.into() }
}
