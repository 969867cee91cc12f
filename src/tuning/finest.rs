//! The one graph that is built on all the points of a large set.

use super::Context;
use super::menu::{FAINT, THIN, WIDENING, probes};
use super::probe::Probe;
use super::recipe::{Kind, Recipe};
use crate::affinity::patches::Patches;
use crate::base::error::Result;

const PATCH_NEIGHBORS: usize = 40;
const PAIRWISE_NEIGHBORS: usize = 16;
/// No patch is thinner than this share of its neighbourhood's radius, so that rounding cannot break the graph.
const THINNEST: f64 = 0.003;
/// More evidence than this, in nats for each neighbour, tells no family from another.
const AMPLE: f64 = 2.0;
/// Flat patches cost less, and serve if they have this share of the best evidence.
const NEARLY: f64 = 0.95;
/// Thin patches with this much evidence are trusted without trying thicker ones too.
const CLEAR: f64 = 0.5;
/// A lone surface holds nearly all of a neighbourhood, and one of two about half.
const CROWDED: f64 = 0.7;

/// The graph, and whether its surfaces look thin at this density.
pub(super) fn finest_recipe(context: Context) -> Result<(Recipe, bool)> {
    let Context { space, settings, .. } = context;
    let mut best = best_probe(context, PATCH_NEIGHBORS)?;
    // Beside another curve, some point in 100,000 has no neighbour of its own to one side, and the curve breaks.
    if best.as_ref().is_some_and(is_crowded_curve) {
        let wider = best_probe(context, 2 * PATCH_NEIGHBORS)?;
        best = wider.filter(|probe| is_crowded_curve(probe) && probe.patches.basis.degree == 1).or(best);
    }
    let thin = best.is_some_and(|probe| probe.relative_thickness <= THIN && probe.evidence >= 2.0 * FAINT);
    let kind = match best.filter(|_| thin || settings.needs_patches()) {
        Some(probe) => {
            let thickness = probe.patches.thickness * WIDENING.max(THINNEST / probe.relative_thickness);
            Kind::Patches(Patches {
                thickness: settings.thickness.map_or(thickness, |given| given / space.unit()),
                ..probe.patches
            })
        }
        None => Kind::Pairwise { neighbors: settings.neighbors.unwrap_or(PAIRWISE_NEIGHBORS) },
    };
    Ok((Recipe::new(space.clone(), kind), thin))
}

fn best_probe(context: Context, neighbors: usize) -> Result<Option<Probe>> {
    let mut probes = probes(context, &[(neighbors, 1), (neighbors, 2)])?;
    let dim = probes.first().map(|probe| probe.patches.basis.dim);
    probes.retain(|probe| Some(probe.patches.basis.dim) == dim);
    // Two close surfaces have more evidence as one thick one.
    if probes.iter().any(is_crowded) {
        probes.retain(is_crowded);
    }
    // A curved patch can bend from one curve over to the next.
    let serves = |flat: &&Probe| flat.evidence > probes[0].evidence.min(AMPLE) * NEARLY || is_crowded_curve(flat);
    Ok(probes.iter().filter(|probe| probe.patches.basis.degree == 1).find(serves).or(probes.first()).copied())
}

/// Whether thin patches plainly fit, and leave much of their neighbourhood to other surfaces.
fn is_crowded(probe: &Probe) -> bool {
    probe.relative_thickness <= THIN && probe.evidence >= CLEAR && probe.share < CROWDED
}

fn is_crowded_curve(probe: &Probe) -> bool {
    probe.patches.basis.dim == 1 && is_crowded(probe)
}
