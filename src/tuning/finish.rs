//! From a solution to what the model reports.

use std::sync::Arc;

use ndarray::Array2;

use super::refine::{flag, keep_clusters};
use super::{Context, Solution};
use crate::affinity::outcome::Outcome;
use crate::affinity::spectral::{Cut, Embedded, gap};
use crate::base::error::Result;
use crate::base::warning::Warning;
use crate::data::labels::OUTLIER;
use crate::geometry::surfaces::Surfaces;
use crate::stages::embedding::Accuracy;
use crate::stages::partition::normalize_rows;

/// Below this log ratio of eigenvalues, the graph has no preference for the number of clusters.
const CLEAR_GAP: f64 = 0.2;

/// Solves the chosen graph in full. With a custom stage that decides the labels too.
pub(super) fn finish(context: Context, solution: Solution) -> Result<Outcome> {
    let Context { space, settings, monitor, dims } = context;
    let Solution { graph, settings: described, mut core, embedded, labels, clusters, candidates, mut warnings } =
        solution;
    if core.len() < clusters {
        core = (0..space.len() as u32).collect();
    }
    // The eigenvalue after the last cluster's shows the gap, but on a large graph it is the only
    // one that costs anything.
    let count = clusters + usize::from(core.len() <= super::SMALL);
    let embedded = match embedded {
        Some(embedded) => embedded,
        None => Embedded::new(context.job(), &graph, core.clone(), count, Accuracy::Full)?.into(),
    };
    let cut = if settings.stages.any() {
        let mut cut = embedded.cut(context.job(), clusters)?;
        let of_core = cut.labels.clone();
        cut.attach(context.job(), &graph, None)?;
        if settings.outliers.is_some() {
            let verdicts = Surfaces::fit(space, of_core.clone(), clusters, dims)?.judge_members(&monitor.nested())?;
            flag(&mut cut.labels, &verdicts, settings.outliers, space.source.repeats());
            keep_clusters(&mut cut.labels, &of_core, clusters);
        }
        cut
    } else {
        labelled(&embedded, &core, labels, clusters)
    };
    // Two eigenvalues of 1 are components, which have a warning of their own.
    let next = cut.eigenvalues.get(clusters).filter(|&&next| next < 1.0 - 1e-9);
    if clusters > 1 && next.is_some() && gap(&cut.eigenvalues, clusters, 1e-9) < CLEAR_GAP {
        warnings.push(Warning::NoClearGap { clusters });
    }
    let graph = if core.len() < space.len() { graph.restricted(&core, monitor)? } else { Arc::unwrap_or_clone(graph) };
    let mut outcome = Outcome { graph, settings: described, cut, candidates, warnings };
    for (mut row, _) in
        outcome.cut.embedding.rows_mut().into_iter().zip(&outcome.cut.labels).filter(|(_, label)| **label == OUTLIER)
    {
        row.fill(0.0);
    }
    Ok(outcome)
}

/// The embedding beside labels that are already known. A point outside the core gets the mean row
/// of its cluster.
fn labelled(embedded: &Embedded, core: &[u32], labels: Vec<u32>, clusters: usize) -> Cut {
    let rows = embedded.rows(clusters);
    // The diagonal gives a row to a cluster with no point in the core.
    let mut means = Array2::<f64>::eye(clusters) * 1e-9;
    for (&point, row) in core.iter().zip(rows.rows()).filter(|(point, _)| labels[**point as usize] != OUTLIER) {
        means.row_mut(labels[point as usize] as usize).scaled_add(1.0, &row);
    }
    normalize_rows(&mut means);
    let mut embedding = Array2::from_shape_fn((labels.len(), clusters), |(point, axis)| {
        means[[(labels[point] as usize).min(clusters - 1), axis]]
    });
    for (&point, row) in core.iter().zip(rows.rows()).filter(|(_, row)| row.iter().any(|&x| x != 0.0)) {
        embedding.row_mut(point as usize).assign(&row);
    }
    Cut { labels, clusters, eigenvalues: embedded.eigenvalues().to_vec(), embedding, variance: 0.0 }
}
