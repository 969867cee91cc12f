//! Clusters that are each one primitive as a whole.
//!
//! - A *kind* is one of the primitives that the user named, and a *shape* is a kind with its parameters and noise.
//! - The *layout* is all the shapes, and the points on each. A point on none is *loose*.
//!
//! A shape is a kind of [`chart`] that may span gaps. The level's own charts become the first shapes, the charts'
//! moves settle them, and [`sprout`] starts new ones. Last, [`faces`] cuts the shapes at slots, [`count`] meets the
//! number of clusters, and [`rows`] labels the input at its full density.

mod balls;
mod chart;
mod count;
mod faces;
mod gaps;
mod in_line;
mod kinds;
mod length;
mod rounds;
mod rows;
mod scene;
mod seeds;
mod shape;
mod sprout;
mod union;

pub(crate) use rows::Labelled;

use self::kinds::Kinds;
use self::scene::UserLevel;
use crate::base::error::Result;
use crate::base::warning::Warning;
use crate::geometry::space::Space;
use crate::search::charts::atlas::Atlas;
use crate::search::prepare::level::Level;
use crate::stages::settings::Settings;

/// The settings under which charts are grown: of the primitives' dimension, and as many and as thin as the points show.
pub(crate) fn settings_of_charts(settings: &Settings, space: &Space) -> Settings {
    let dim = settings.primitives.common_dim(space.source.columns()).filter(|dim| (1..space.columns()).contains(dim));
    Settings { dim, clusters: None, max_clusters: None, min_cluster_size: None, thickness: None, ..settings.clone() }
}

/// Labels every point of `space` by primitives, which are sought on the level with its charts.
/// `whole` starts with the same points, in the level's coordinates.
pub(crate) fn find(
    level: &Level,
    atlas: &Atlas,
    whole: &Space,
    space: &Space,
    settings: &Settings,
) -> Result<Labelled> {
    let kinds = Kinds::new(&settings.primitives, space.source.columns());
    // The nearer neighbours' larger votes keep a chart from crossing gaps, which a shape may.
    let level = &level.with_even_votes();
    let scene = UserLevel::new(level, &kinds, settings.max_gap);
    let sheets = atlas.members.iter().zip(&atlas.charts).filter(|(_, chart)| chart.dim() > 0);
    let mut layout = rounds::search(&scene, sheets.map(|(members, _)| &members[..]).collect())?;
    // A thickness joins the shapes that the points show. Among points far denser than it, none would be found.
    let mut scene = scene.finishing(settings.thickness.unwrap_or(0.0));
    rounds::finish(&scene, &mut layout)?;
    kinds.check()?;

    let mut warnings = Vec::new();
    if layout.charts.is_empty() {
        layout = count::all_in_one(&scene)?;
        warnings.push(Warning::NoSurfaces);
    }
    if settings.clusters.is_none() && layout.charts.len() > settings.max_clusters() {
        warnings.push(Warning::ClusterLimit { limit: settings.max_clusters() });
    }
    // Where one shape must go, a gap is no reason to lose one that fits.
    scene.max_gap.get_or_insert(f64::INFINITY);
    count::at_most(&scene, &mut layout, settings.clusters.unwrap_or(settings.max_clusters()))?;
    count::at_least(&scene, &mut layout, settings.clusters.unwrap_or(1))?;

    let labelled = rows::label(&scene, &layout, whole, space, settings, warnings);
    kinds.check().and(labelled)
}
