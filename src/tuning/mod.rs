//! The default method.

mod core;
mod dimension;
mod merge;
mod probe;
mod recipe;
mod refine;
mod search;
mod trial;

pub(crate) use dimension::plausible_dims;

use crate::embedding::Accuracy;
use crate::error::Result;
use crate::neighbors::Index;
use crate::outcome::Outcome;
use crate::points::Points;
use crate::progress::Monitor;
use crate::scene::{OUTLIER, Scene};
use crate::settings::Settings;
use crate::space::{HORIZON, Space};
use crate::spectral::{Embedded, linked_points};
use crate::surfaces::Surfaces;

/// What the steps of the search share.
#[derive(Clone, Copy)]
struct Context<'a> {
    space: &'a Space,
    /// The dimensions that a cluster may have.
    dims: &'a [usize],
    settings: &'a Settings,
    monitor: &'a Monitor,
}

impl<'a> Context<'a> {
    fn scene(self) -> Scene<'a> {
        self.space.scene(self.settings, self.monitor)
    }
}

/// The mean log intensity of the points under their own clusters. Higher is better.
pub(crate) fn likelihood(
    space: &Space,
    settings: &Settings,
    labels: &[u32],
    clusters: usize,
) -> Result<f64> {
    let dims = &plausible_dims(space, settings)?;
    let context = Context {
        space,
        dims,
        settings,
        monitor: &Monitor::silent(),
    };
    refine::likelihood(
        context,
        &Surfaces::fit(space, labels.to_vec(), clusters, dims)?,
        400,
    )
}

pub(crate) fn fit(
    points: &Points,
    space: &Space,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Outcome> {
    crate::lab::map(points);
    let monitor = &monitor.nested();
    let space = &space.clone().with_table(HORIZON, monitor)?;
    let dims = &plausible_dims(space, settings)?;
    let context = Context {
        space,
        dims,
        settings,
        monitor,
    };
    let mut found = search::search(context)?;
    if settings.clusters.is_none()
        && settings.dim.is_none()
        && let Some(s) = search::split_by_dimension(context, &found)?
    {
        found.surfaces = s;
    }
    if crate::lab::on() {
        let t = crate::lab::truth();
        let k = t
            .iter()
            .filter(|&&l| l != OUTLIER)
            .max()
            .map_or(0, |&l| l as usize + 1);
        let s = Surfaces::fit(space, t, k, dims)?;
        let l0 = refine::likelihood(context, &s, 1500)?;
        let r = refine::refine(context, s, 4)?;
        eprintln!(
            "TRUE {} {:.3} {:.3} {:.1} {:?}",
            space.columns(),
            l0,
            r.likelihood,
            crate::lab::err(&r.surfaces.labels),
            r.surfaces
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
    let (k, graph) = (found.surfaces.clusters(), found.trial.graph);
    let mut cut = Embedded::new(
        context.scene(),
        &graph,
        found.trial.core.points,
        k,
        Accuracy::Rough,
    )?
    .cut(context.scene(), k)?;
    cut.attach(context.scene(), &graph, None)?;
    if !settings.stages.any() {
        cut.labels = found.surfaces.labels;
    }
    Ok(Outcome {
        graph,
        settings: found.trial.settings,
        cut,
        candidates: found.candidates,
        warnings: found.warnings,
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
