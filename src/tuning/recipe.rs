//! The candidate graphs.

use rayon::prelude::*;

use super::Context;
use super::probe::{Probe, probe};
use crate::affinity::patches::{HIGH_ORDER, Patches};
use crate::affinity::{GraphSettings, local_scaling};
use crate::error::Result;
use crate::graph::Graph;
use crate::options::{Method, Outliers};
use crate::progress::Monitor;
use crate::settings::Settings;
use crate::sheet::Shape;
use crate::space::{HORIZON, Space};

/// Neighbour counts of the pairwise graphs.
const PAIRWISE: [usize; 4] = [4, 8, 16, 32];
/// Neighbour counts and degrees of the patch graphs: the small ones for sparse bends, and the
/// large ones for noise.
const FAMILIES: [(usize, usize); 6] = [(16, 1), (40, 1), (40, 2), (120, 1), (120, 2), (20, 2)];
/// Thicknesses tried, over the one that fits best.
const WIDENINGS: [f64; 2] = [1.0, 2.0];

/// Thinner patches than this share of their neighbourhood's radius may fit at a few points only.
const BRITTLE: f64 = 0.015;
/// If they leave the graph in shreds, they are widened up to this many times, by this factor.
const RETRIES: usize = 2;
const RETRY_WIDENING: f64 = 4.0;

/// Patches up to this share of their neighbourhood's radius are thin.
const THIN: f64 = 0.1;

/// A lone graph gets no thinner patches than this share, so that rounding cannot break it.
const THINNEST: f64 = 0.003;
/// Less evidence than this, in nats for each neighbour, means that the points fill their space.
const FAINT: f64 = 0.1;
/// Families of patches that are tried, by their evidence.
const PROMISING: usize = 3;
/// Up to this many points, two families more cost little.
const FEW_POINTS: usize = 1500;

/// How to build one graph.
#[derive(Clone)]
pub(super) struct Recipe {
    /// The points, or a whitened view of them.
    pub space: Space,
    pub whitened: bool,
    pub kind: Kind,

    /// Takes no more points for clutter at first than the even background holds.
    pub trusting: bool,
    /// How often the thickness may be raised, while the graph is in shreds.
    pub retries: usize,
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

    /// Ever thicker patches, to try if these leave the graph in shreds.
    pub(super) fn fallbacks(&self) -> impl Iterator<Item = Self> {
        (1..=self.retries).filter_map(|retry| match self.kind {
            Kind::Patches(patches) => {
                let thickness = patches.thickness * (0..retry).map(|_| RETRY_WIDENING).product::<f64>();
                Some(Self { kind: Kind::Patches(Patches { thickness, ..patches }), ..self.clone() })
            }
            Kind::Pairwise { .. } => None,
        })
    }

    pub(super) fn build(&self, settings: &Settings, monitor: &Monitor) -> Result<(Graph, GraphSettings)> {
        let (space, neighbors) = (&self.space, self.neighbors());
        let stored = space.table.clone().filter(|table| table.count() >= neighbors);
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
                local_scaling::build(space.searched(), &table, neighbors, settings.stages.kernel(), monitor)?,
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

/// Every graph worth trying on the context's space.
pub(super) fn recipes(context: Context) -> Result<Vec<Recipe>> {
    let settings = context.settings;
    let mut recipes = Vec::new();
    for (whitened, view) in views(context.space, settings, context.monitor)? {
        let recipe = |kind| Recipe { space: view.clone(), whitened, kind, trusting: false, retries: 0 };
        if !settings.needs_patches() {
            let counts = if whitened { &PAIRWISE[1..2] } else { &PAIRWISE };
            let mut counts: Vec<usize> =
                counts.iter().map(|&count| settings.neighbors.unwrap_or(count).min(view.len() - 1)).collect();
            counts.dedup();
            for neighbors in counts {
                recipes.push(recipe(Kind::Pairwise { neighbors }));
                if settings.outliers == Some(Outliers::Auto) && !whitened {
                    recipes.push(Recipe { trusting: true, ..recipe(Kind::Pairwise { neighbors }) });
                }
            }
        }
        let mut probes = probes(Context { space: &view, ..context }, &FAMILIES)?;
        // Small sets can afford more families, and need them more.
        let most = if view.len() > FEW_POINTS || whitened { PROMISING } else { PROMISING + 2 };
        if settings.dim.is_none() && !settings.needs_patches() {
            probes.retain(|probe| probe.evidence >= FAINT);
        }
        // Each dimension keeps its best families: two curves side by side also make one fine sheet.
        let leads = |rank: usize| {
            probes[..rank].iter().filter(|other| other.patches.shape.dim == probes[rank].patches.shape.dim).count()
                < PROMISING
                && probes[rank].relative_thickness <= THIN
        };
        let inner = probes.iter().position(|probe| probe.inner);
        for (_, probe) in
            probes.iter().enumerate().filter(|&(rank, _)| rank < most || leads(rank) || Some(rank) == inner)
        {
            let thicknesses = match settings.thickness {
                Some(given) => vec![given / view.unit()],
                None => WIDENINGS.map(|factor| factor * probe.patches.thickness).to_vec(),
            };
            recipes.extend(thicknesses.into_iter().map(|thickness| Recipe {
                retries: if thickness > probe.patches.thickness
                    && settings.thickness.is_none()
                    && probe.relative_thickness < BRITTLE
                {
                    RETRIES
                } else {
                    0
                },
                ..recipe(Kind::Patches(Patches { thickness, ..probe.patches }))
            }));
        }
    }
    Ok(recipes)
}

/// The one graph for a large set, and whether its surfaces look thin at this density.
pub(super) fn finest_recipe(context: Context) -> Result<(Recipe, bool)> {
    let Context { space, settings, .. } = context;
    let probes = probes(context, &FAMILIES[1..3])?;
    // Flat patches cost less, and lose nothing where neighbourhoods are this small.
    let flat_enough = |probe: &&Probe| {
        probe.patches.shape.degree == 1
            && probe.patches.shape.dim == probes[0].patches.shape.dim
            && probe.evidence > probes[0].evidence.min(2.0) * 0.95
    };
    let best = probes.iter().find(flat_enough).or(probes.first());
    let thin = best.is_some_and(|probe| probe.relative_thickness <= THIN && probe.evidence >= 2.0 * FAINT);
    let kind = match best.filter(|_| thin || settings.needs_patches()) {
        Some(probe) => {
            let thickness = probe.patches.thickness * WIDENINGS[1].max(THINNEST / probe.relative_thickness);
            Kind::Patches(Patches {
                thickness: settings.thickness.map_or(thickness, |given| given / space.unit()),
                ..probe.patches
            })
        }
        None => Kind::Pairwise { neighbors: settings.neighbors.unwrap_or(PAIRWISE[2]) },
    };
    Ok((Recipe { space: space.clone(), whitened: false, kind, trusting: false, retries: 0 }, thin))
}

/// The best thickness of each family in the dimensions that the neighbourhoods support, best first.
fn probes(context: Context, families: &[(usize, usize)]) -> Result<Vec<Probe>> {
    let Context { space, dims, settings, monitor } = context;
    let mut shapes = Vec::new();
    for &dim in dims.iter().filter(|&&dim| dim < space.columns()) {
        for &(count, degree) in families {
            let shape = Shape { columns: space.columns(), dim, degree };
            let neighbors = settings
                .neighbors
                .unwrap_or((count * dim.div_ceil(2).min(1 + 40 / count)).max(settings.least_order(dim)))
                .min(space.len() - 1);
            if (degree == 1 || neighbors >= 3 * shape.terms()) && !shapes.contains(&(shape, neighbors)) {
                shapes.push((shape, neighbors));
            }
        }
    }
    let all: Vec<Result<Vec<Probe>>> =
        shapes.into_par_iter().map(|(shape, neighbors)| probe(space, shape, neighbors, settings, monitor)).collect();
    let all = all.into_iter().collect::<Result<Vec<Vec<Probe>>>>()?.concat();
    // A surface also lies in surfaces of higher dimension: keep only dimensions that add evidence.
    let of_dim = |dim: usize| {
        all.iter().filter(|probe| probe.patches.shape.dim == dim).fold(0.0, |best: f64, probe| best.max(probe.evidence))
    };
    let adds = |dim: usize| dim == dims[0] || of_dim(dim) > 1.25 * of_dim(dim - 1);
    let mut probes: Vec<Probe> = all.iter().copied().filter(|probe| adds(probe.patches.shape.dim)).collect();
    // Thin patches see what pairwise graphs cannot, so they go first.
    let promise = |probe: &Probe| probe.evidence * if probe.relative_thickness <= THIN { 1.0 } else { 0.25 };
    probes.sort_by(|a, b| promise(b).total_cmp(&promise(a)));
    Ok(probes)
}

/// The points, then views in which directions of low variance count as much as the others.
fn views(space: &Space, settings: &Settings, monitor: &Monitor) -> Result<Vec<(bool, Space)>> {
    let mut views = vec![(false, space.clone())];
    let own_terms =
        settings.stages.search.is_some() || settings.stages.flatness.is_some() || settings.thickness.is_some();
    if let Some(dim) = settings.dim.filter(|dim| !own_terms && dim + 2 <= space.columns()) {
        for count in [dim + 1, dim + 2] {
            if let Some(view) = space.whitened(count, settings, monitor)? {
                views.push((true, view.with_table(settings.neighbors.unwrap_or(HORIZON), monitor)?));
            }
        }
    }
    Ok(views)
}
