//! The candidate graphs.

use rayon::prelude::*;

use super::probe::{Probe, probe};
use crate::affinity::patches::{HIGH_ORDER, Patches};
use crate::affinity::{GraphSettings, local_scaling};
use crate::error::Result;
use crate::graph::Graph;
use crate::lab::knob;
use crate::options::Method;
use crate::progress::Monitor;
use crate::settings::Settings;
use crate::sheet::Shape;
use crate::space::Space;

/// Neighbour counts of the pairwise graphs.
const PAIRWISE: [usize; 4] = [4, 8, 16, 32];
/// Neighbour counts and degrees of the patch graphs: for sparse bends, the usual case, curved
/// surfaces, and noisy flats.
const FAMILIES: [(usize, usize); 5] = [(16, 1), (40, 1), (40, 2), (120, 1), (120, 2)];
/// Thicknesses tried, over the one that fits best.
const WIDENINGS: [f64; 3] = [0.5, 1.0, 2.0];

/// How to build one graph.
#[derive(Clone)]
pub(super) struct Recipe {
    /// The points, or a whitened view of them.
    pub space: Space,
    pub whitened: bool,
    pub kind: Kind,
    pub evidence: f64,
    /// Takes no point for clutter at first, though outliers are looked for.
    pub trusting: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Kind {
    Pairwise { neighbors: usize },
    Patches(Patches),
}

impl Recipe {
    pub(super) fn neighbors(&self) -> usize {
        match self.kind {
            Kind::Pairwise { neighbors } | Kind::Patches(Patches { neighbors, .. }) => neighbors,
        }
    }

    pub(super) fn build(
        &self,
        settings: &Settings,
        monitor: &Monitor,
    ) -> Result<(Graph, GraphSettings)> {
        let (space, neighbors) = (&self.space, self.neighbors());
        let stored = space
            .table
            .clone()
            .filter(|table| table.count() >= neighbors);
        let table = match stored {
            Some(table) => table,
            None => space.index.all_nearest(neighbors, monitor)?.into(),
        };
        let common = GraphSettings {
            neighbors: Some(neighbors),
            whitened_axes: self.whitened.then(|| space.columns()),
            ..GraphSettings::new(Method::LocalScaling)
        };
        let Kind::Patches(patches) = self.kind else {
            return Ok((
                local_scaling::build(
                    space.searched(),
                    &table,
                    neighbors,
                    settings.stages.kernel(),
                    monitor,
                )?,
                common,
            ));
        };
        let (graph, thickness) = patches.build(space, &table, settings, monitor)?;
        let Shape { dim, degree, .. } = patches.shape;
        let described = GraphSettings {
            method: Method::Patches,
            dim: Some(dim),
            order: Some(settings.order.unwrap_or(dim + HIGH_ORDER)),
            thickness: Some(settings.thickness.unwrap_or(thickness * space.unit())),
            degree: Some(degree),
            ..common
        };
        Ok((graph, described))
    }
}

/// Every graph worth trying on `space`, which has a table of neighbours.
pub(super) fn recipes(
    space: &Space,
    dims: &[usize],
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Vec<Recipe>> {
    let mut recipes = Vec::new();
    for (whitened, view) in views(space, settings, monitor)? {
        let recipe = |kind, evidence| Recipe {
            space: view.clone(),
            whitened,
            kind,
            evidence,
            trusting: false,
        };
        if !settings.needs_patches() {
            let mut counts = PAIRWISE
                .map(|count| settings.neighbors.unwrap_or(count).min(view.len() - 1))
                .to_vec();
            counts.dedup();
            recipes.extend(
                counts
                    .into_iter()
                    .map(|neighbors| recipe(Kind::Pairwise { neighbors }, 0.0)),
            );
        }
        let mut probes = probes(&view, dims, settings, monitor)?;
        probes.sort_by(|a, b| b.evidence.total_cmp(&a.evidence));
        probes.truncate(knob(if whitened { "WF" } else { "NF" }, 99.0) as usize);
        for probe in probes {
            let thicknesses = match settings.thickness {
                Some(given) => vec![given / view.unit()],
                None => WIDENINGS
                    .iter()
                    .skip(knob("W0", 0.0) as usize)
                    .map(|factor| knob("WID", 1.0) * factor * probe.patches.thickness)
                    .collect(),
            };
            recipes.extend(thicknesses.into_iter().map(|thickness| {
                recipe(
                    Kind::Patches(Patches {
                        thickness,
                        ..probe.patches
                    }),
                    probe.evidence,
                )
            }));
        }
    }
    if settings.outliers == Some(crate::options::Outliers::Auto) {
        let pairwise = recipes
            .iter()
            .filter(|recipe| !recipe.whitened && matches!(recipe.kind, Kind::Pairwise { .. }));
        recipes.extend(
            pairwise
                .map(|recipe| Recipe {
                    trusting: true,
                    ..recipe.clone()
                })
                .collect::<Vec<_>>(),
        );
    }
    Ok(recipes)
}

/// The best thickness of each family, for the dimensions that the neighbourhoods support.
pub(super) fn probes(
    space: &Space,
    dims: &[usize],
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Vec<Probe>> {
    let mut families = Vec::new();
    for &dim in dims.iter().filter(|&&dim| dim < space.columns()) {
        for (count, degree) in FAMILIES {
            let shape = Shape {
                columns: space.columns(),
                dim,
                degree,
            };
            let neighbors = settings
                .neighbors
                .unwrap_or(count.max(settings.least_order(dim)))
                .min(space.len() - 1);
            if (degree == 1 || neighbors >= 3 * shape.terms())
                && !families.contains(&(shape, neighbors))
            {
                families.push((shape, neighbors));
            }
        }
    }
    let mut probes: Vec<Probe> = families
        .into_par_iter()
        .map(|(shape, neighbors)| probe(space, shape, neighbors, settings.seed, monitor))
        .collect::<Result<_>>()?;
    if crate::lab::on() {
        for p in &probes {
            eprintln!(
                "PROBE c{} d{} deg{} l{} rel {:.4} ev {:.3}",
                space.columns(),
                p.patches.shape.dim,
                p.patches.shape.degree,
                p.patches.neighbors,
                p.relative_thickness,
                p.evidence
            );
        }
    }
    // A surface also lies in every surface of higher dimension: keep those that add evidence.
    let of_dim = |probes: &[Probe], dim: usize| {
        probes
            .iter()
            .filter(|probe| probe.patches.shape.dim == dim)
            .fold(0.0, |best: f64, probe| best.max(probe.evidence))
    };
    let all = probes.clone();
    let top = all
        .iter()
        .fold(0.0, |best: f64, probe| best.max(probe.evidence));
    probes.retain(|probe| {
        let dim = probe.patches.shape.dim;
        let adds = of_dim(&all, dim) > 1.25 * of_dim(&all, dim - 1) || dim == dims[0];
        adds && of_dim(&all, dim) >= 0.4 * top
    });
    Ok(probes)
}

/// The points, then views in which directions of low variance count as much as the others.
fn views(space: &Space, settings: &Settings, monitor: &Monitor) -> Result<Vec<(bool, Space)>> {
    let mut views = vec![(false, space.clone())];
    let own_terms = settings.stages.search.is_some()
        || settings.stages.flatness.is_some()
        || settings.thickness.is_some();
    if let Some(dim) = settings.dim.filter(|_| !own_terms) {
        for count in [dim + 1, dim + 2] {
            if count <= space.columns() && space.columns() >= dim + 2 {
                if let Some(view) = space.whitened(count, settings, monitor)? {
                    views.push((
                        true,
                        view.with_table(settings.neighbors.unwrap_or(120), monitor)?,
                    ));
                }
            }
        }
    }
    Ok(views)
}
