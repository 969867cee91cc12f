//! Which graphs are worth building.

use rayon::prelude::*;

use super::Context;
use super::probe::{Probe, probe};
use super::recipe::{Kind, Recipe};
use crate::affinity::patches::Patches;
use crate::base::error::Result;
use crate::base::options::Outliers;
use crate::base::progress::Monitor;
use crate::geometry::sheet::Basis;
use crate::geometry::space::{HORIZON, Space};
use crate::stages::settings::Settings;

/// Neighbour counts of the pairwise graphs.
const PAIRWISE: [usize; 4] = [4, 8, 16, 32];
/// Neighbour counts and degrees of the patch graphs: the small ones for sparse bends, and the
/// large ones for noise.
const FAMILIES: [(usize, usize); 6] = [(16, 1), (40, 1), (40, 2), (120, 1), (120, 2), (20, 2)];
/// Each family is built at the thickness that fits best, and at this many times that.
pub(super) const WIDENING: f64 = 2.0;
/// Families of patches that are tried, by their evidence.
const PROMISING: usize = 3;
/// Up to this many points, two families more cost little and are needed more.
const FEW_POINTS: usize = 1500;

/// Patches up to this share of their neighbourhood's radius are thin.
pub(super) const THIN: f64 = 0.1;
/// Thinner ones may fit at a few points only.
const BRITTLE: f64 = 0.015;

/// Less evidence than this, in nats for each neighbour, means that the points fill their space.
pub(super) const FAINT: f64 = 0.1;
/// A surface also lies in surfaces of higher dimension, so one more must multiply the evidence by this.
const WORTH_A_DIMENSION: f64 = 1.25;
/// What the evidence of thick patches counts for: they see little that pairwise graphs do not.
const THICK_DISCOUNT: f64 = 0.25;

/// Every graph worth trying on the context's space.
pub(super) fn recipes(context: Context) -> Result<Vec<Recipe>> {
    let settings = context.settings;
    let mut recipes = Vec::new();
    for (whitened, view) in views(context.space, settings, context.monitor)? {
        let recipe = |kind| Recipe { whitened, ..Recipe::new(view.clone(), kind) };
        for neighbors in pairwise_counts(settings, view.len(), whitened) {
            recipes.push(recipe(Kind::Pairwise { neighbors }));
            if settings.outliers == Some(Outliers::Auto) && !whitened {
                recipes.push(Recipe { trusting: true, ..recipe(Kind::Pairwise { neighbors }) });
            }
        }
        for Probe { patches, relative_thickness, .. } in promising(Context { space: &view, ..context }, whitened)? {
            let at = |thickness| recipe(Kind::Patches(Patches { thickness, ..patches }));
            match settings.thickness {
                Some(given) => recipes.push(at(given / view.unit())),
                None => {
                    let wide = Recipe { brittle: relative_thickness < BRITTLE, ..at(WIDENING * patches.thickness) };
                    recipes.extend([at(patches.thickness), wide]);
                }
            }
        }
    }
    Ok(recipes)
}

fn pairwise_counts(settings: &Settings, points: usize, whitened: bool) -> Vec<usize> {
    let counts = if whitened { &PAIRWISE[1..2] } else { &PAIRWISE };
    let wanted = counts.iter().filter(|_| !settings.needs_patches());
    let mut counts: Vec<usize> = wanted.map(|&count| settings.neighbors.unwrap_or(count).min(points - 1)).collect();
    counts.dedup();
    counts
}

/// The families of patches to build.
fn promising(context: Context, whitened: bool) -> Result<Vec<Probe>> {
    let mut probes = probes(context, &FAMILIES)?;
    if context.settings.dim.is_none() && !context.settings.needs_patches() {
        probes.retain(|probe| probe.evidence >= FAINT);
    }
    let most = if context.space.len() > FEW_POINTS || whitened { PROMISING } else { PROMISING + 2 };
    // Each dimension keeps its best families: two curves side by side also make one fine sheet.
    let leads = |rank: usize| {
        let rivals = probes[..rank].iter().filter(|other| other.patches.basis.dim == probes[rank].patches.basis.dim);
        rivals.count() < PROMISING && probes[rank].relative_thickness <= THIN
    };
    // Two close surfaces have more evidence as one thick one, so the best inner peak is always tried.
    let inner = probes.iter().position(|probe| probe.inner);
    let kept = (0..probes.len()).filter(|&rank| rank < most || leads(rank) || Some(rank) == inner);
    Ok(kept.map(|rank| probes[rank]).collect())
}

/// The best thickness of each family in the dimensions that the neighbourhoods support, best first.
pub(super) fn probes(context: Context, families: &[(usize, usize)]) -> Result<Vec<Probe>> {
    let Context { space, dims, settings, monitor } = context;
    let mut shapes = Vec::new();
    for &dim in dims.iter().filter(|&&dim| dim < space.columns()) {
        for &(count, degree) in families {
            let basis = Basis { columns: space.columns(), dim, degree };
            // Higher dimensions need more neighbours, which the large families have already.
            let scaled = (count * dim.div_ceil(2).min(1 + FAMILIES[1].0 / count)).max(settings.least_order(dim));
            let neighbors = settings.neighbors.unwrap_or(scaled).min(space.len() - 1);
            if (degree == 1 || neighbors >= 3 * basis.terms()) && !shapes.contains(&(basis, neighbors)) {
                shapes.push((basis, neighbors));
            }
        }
    }
    let all: Vec<Result<Vec<Probe>>> =
        shapes.into_par_iter().map(|(basis, neighbors)| probe(space, basis, neighbors, settings, monitor)).collect();
    let all = all.into_iter().collect::<Result<Vec<Vec<Probe>>>>()?.concat();

    let of_dim = |dim: usize| {
        all.iter().filter(|probe| probe.patches.basis.dim == dim).fold(0.0, |best: f64, probe| best.max(probe.evidence))
    };
    let adds = |dim: usize| dim == dims[0] || of_dim(dim) > WORTH_A_DIMENSION * of_dim(dim - 1);
    let mut probes: Vec<Probe> = all.iter().copied().filter(|probe| adds(probe.patches.basis.dim)).collect();

    let promise = |probe: &Probe| probe.evidence * if probe.relative_thickness <= THIN { 1.0 } else { THICK_DISCOUNT };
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
