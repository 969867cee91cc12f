//! The default method.

mod core;
mod dimension;
mod probe;
mod recipe;
mod refine;
pub(crate) use dimension::plausible_dims;
use rayon::prelude::*;
use crate::options::Outliers;
use crate::embedding::Accuracy;
use crate::error::Result;
use crate::neighbors::Index;
use crate::outcome::Outcome;
use crate::points::Points;
use crate::progress::Monitor;
use crate::scene::{OUTLIER, Scene};
use crate::settings::Settings;
use crate::space::{Space, spread};
use crate::spectral::{Embedded, linked_points};
use crate::surfaces::Surfaces;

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

pub(crate) fn fit(points: &Points, space: &Space, settings: &Settings, monitor: &Monitor) -> Result<Outcome> {
    crate::lab::map(points);
    let monitor = &monitor.nested();
    let space = &space.clone().with_table(crate::space::HORIZON, monitor)?;
    let dims = plausible_dims(space, settings)?;
    let recipes = recipe::recipes(space, &dims, settings, monitor)?;
    let scene = space.scene(settings, monitor);
    let k = settings.clusters.unwrap_or(2);
    let clutter = if let Some(Outliers::Fraction(f)) = settings.outliers { f } else { 0.0 };
    let mut all = recipes.par_iter().map(|recipe| {
        let t0 = std::time::Instant::now();
        let (graph, described) = recipe.build(settings, monitor)?;
        let t1 = t0.elapsed().as_secs_f64();
        let core = core::core(&graph, recipe, settings, clutter, k)?;
        let aside = 1.0 - core.points.len() as f64 / space.len() as f64;
        let embedded = Embedded::new(scene, &graph, core.points, k + 1, Accuracy::Rough)?;
        let mut cut = embedded.cut(scene, k)?;
        let t2 = t0.elapsed().as_secs_f64();
        let s = Surfaces::fit(space, cut.labels.clone(), k, &dims)?;
        let l0 = refine::likelihood(&s, settings.outliers, 400, monitor)?;
        let t3 = t0.elapsed().as_secs_f64();
        let lam = |i: usize| 1.0 - cut.eigenvalues.get(i).copied().unwrap_or(0.0);
        let (a, b) = (lam(k - 1), if core.components > k { 0.0 } else { lam(k) });
        cut.attach(scene, &graph, None)?;
        let e0 = crate::lab::err(&cut.labels);
        let s = refine::refine(s, &dims, settings.outliers, crate::lab::knob("SW", 4.0) as usize, monitor)?;
        let l1 = refine::likelihood(&s, settings.outliers, 800, monitor)?;
        let t4 = t0.elapsed().as_secs_f64();
        if crate::lab::on() { eprintln!("CAND {} {} {} {} {:.3e} {:.3} {} {:.3} {:.3e} {:.3e} {:.4} {:.4} {:.1} {:.1} {:.4} {:.4} {:.4} {:.4} {}", described.whitened_axes.unwrap_or(0), described.dim.unwrap_or(0), described.degree.unwrap_or(0), recipe.neighbors(), described.thickness.unwrap_or(0.0), recipe.evidence, core.components, aside, a, b, l0, l1, e0, crate::lab::err(&s.labels), t1, t2-t1, t3-t2, t4-t3, s.models.iter().filter(|m| m.form == crate::surfaces::Form::Blob).count()); }
        if !settings.stages.any() { cut.labels = s.labels; }
        Ok((l1 + 0.05 * ((b + 1e-3) / (a + 1e-3)).ln(), Outcome { graph, settings: described, cut, candidates: Vec::new(), warnings: Vec::new() }))
    }).collect::<Result<Vec<_>>>()?;
    if crate::lab::on() {
        let s = Surfaces::fit(space, crate::lab::truth(), k, &dims)?;
        let l0 = refine::likelihood(&s, settings.outliers, 800, monitor)?;
        let s = refine::refine(s, &dims, settings.outliers, 4, monitor)?;
        eprintln!("TRUE {} {:.4} {:.4} {:.1} {:?}", space.columns(), l0, refine::likelihood(&s, settings.outliers, 800, monitor)?, crate::lab::err(&s.labels), s.models.iter().take(4).map(|m| match m.form { crate::surfaces::Form::Sheet{shape, members} => format!("d{}g{}m{}", shape.dim, shape.degree, members), f => format!("{f:?}") }).collect::<Vec<_>>());
    }
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(all.pop().unwrap().1)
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
