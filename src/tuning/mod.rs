//! The default method.

use crate::affinity::{GraphSettings, local_scaling};
use crate::embedding::Accuracy;
use crate::error::Result;
use crate::neighbors::Index;
use crate::options::Method;
use crate::outcome::Outcome;
use crate::points::Points;
use crate::progress::Monitor;
use crate::scene::{OUTLIER, Scene};
use crate::settings::Settings;
use crate::space::{Space, spread};
use crate::spectral::{Embedded, linked_points};
use crate::surfaces::Surfaces;

pub(crate) fn plausible_dims(space: &Space, settings: &Settings) -> Result<Vec<usize>> {
    Ok(settings
        .dim
        .map_or_else(|| (1..space.columns().min(6)).collect(), |dim| vec![dim]))
}

/// The mean log intensity of the points under their own clusters. Higher is better.
pub(crate) fn likelihood(
    space: &Space,
    settings: &Settings,
    labels: &[u32],
    clusters: usize,
) -> Result<f64> {
    let surfaces = Surfaces::fit(
        space,
        labels.to_vec(),
        clusters,
        &plausible_dims(space, settings)?,
    )?;
    let sample: Vec<u32> = spread(space.len(), 400).map(|point| point as u32).collect();
    let own = surfaces.map_members(&sample, &Monitor::silent(), |query, scratch| {
        surfaces.judge(query, scratch).own
    })?;
    Ok(own.iter().sum::<f64>() / own.len() as f64)
}

pub(crate) fn fit(
    _points: &Points,
    space: &Space,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Outcome> {
    let scene = Scene {
        points: &space.points,
        index: &space.index,
        settings,
        monitor,
    };
    let neighbors = space.index.all_nearest(10, monitor)?;
    let graph = local_scaling::build(
        &space.points,
        &neighbors,
        10,
        settings.stages.kernel(),
        monitor,
    )?;
    let clusters = settings
        .clusters
        .unwrap_or_else(|| graph.components().sizes.len());
    let core = linked_points(&graph, None, clusters);
    let mut cut =
        Embedded::new(scene, &graph, core, clusters, Accuracy::Full)?.cut(scene, clusters)?;
    cut.attach(scene, &graph, None)?;
    Ok(Outcome {
        graph,
        settings: GraphSettings::new(Method::LocalScaling),
        cut,
        candidates: Vec::new(),
        warnings: Vec::new(),
    })
}

pub(crate) fn recut(
    points: &Points,
    _space: Option<&Space>,
    old: &Outcome,
    settings: &Settings,
    clusters: usize,
) -> Result<Outcome> {
    let monitor = &Monitor::silent();
    let index = &Index::build(points, settings.stages.search.as_deref(), monitor)?;
    let scene = Scene {
        points,
        index,
        settings,
        monitor,
    };
    let outliers: Vec<bool> = old
        .cut
        .labels
        .iter()
        .map(|&label| label == OUTLIER)
        .collect();
    let core = linked_points(&old.graph, Some(&outliers), clusters);
    let mut cut =
        Embedded::new(scene, &old.graph, core, clusters, Accuracy::Full)?.cut(scene, clusters)?;
    cut.attach(scene, &old.graph, Some(&outliers))?;
    Ok(Outcome {
        graph: old.graph.clone(),
        settings: old.settings.clone(),
        cut,
        candidates: Vec::new(),
        warnings: Vec::new(),
    })
}
