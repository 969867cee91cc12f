//! One candidate graph: built, cut and scored.

use super::Context;
use super::core::{Core, core, plausible_inliers, strong_components};
use super::labels::keep_largest;
use super::merge::{Goal, merge};
use super::recipe::Recipe;
use super::refine::likelihood;
use crate::affinity::GraphSettings;
use crate::embedding::Accuracy;
use crate::error::Result;
use crate::graph::Graph;
use crate::scene::OUTLIER;
use crate::spectral::Embedded;
use crate::surfaces::Surfaces;

/// Points on which every candidate is scored.
pub(super) const JURY: usize = 300;
/// Eigenvalues examined past the components when the number of clusters is open.
const LOOKAHEAD: usize = 8;

pub(super) struct Trial {
    pub graph: Graph,
    pub settings: GraphSettings,
    pub core: Core,
    pub surfaces: Surfaces,
    /// How clearly the spectrum shows this many clusters.
    pub gap: f64,
    pub likelihood: f64,
}

impl Trial {
    pub(super) fn run(context: Context, recipe: &Recipe) -> Result<Self> {
        let Context {
            space,
            settings,
            monitor,
            dims,
        } = context;
        let t0 = std::time::Instant::now();
        let (graph, described) = recipe.build(settings, monitor)?;
        let t1 = t0.elapsed().as_secs_f64();
        let most = settings.clusters.unwrap_or(settings.max_clusters());
        let core = core(
            &graph,
            plausible_inliers(&graph, recipe, settings)?,
            settings.clusters,
            most,
        );
        let count = settings
            .clusters
            .unwrap_or((core.components + LOOKAHEAD).min(most));
        let embedded = Embedded::new(
            context.scene(),
            &graph,
            core.points.clone(),
            count + 1,
            Accuracy::Rough,
        )?;
        let values = embedded.eigenvalues();
        let floor = *crate::lab::GF * recipe.neighbors() as f64 / space.len() as f64;
        let clusters = settings
            .clusters
            .unwrap_or_else(|| widest_gap(values, core.components.clamp(1, most), 0.1 * floor));
        let gap = if core.components > clusters {
            0.0
        } else {
            gap(values, clusters, floor)
        };
        let t2 = t0.elapsed().as_secs_f64();
        let mendable = settings.clusters.is_some()
            && !settings.stages.any()
            && (clusters + 1..=4 * clusters + 4).contains(&core.components);
        let surfaces = if mendable {
            // Chance gaps break curves into more components than there are clusters.
            let mut labels = strong_components(&graph, &core.eligible).0;
            labels
                .iter_mut()
                .filter(|label| **label as usize >= core.components)
                .for_each(|label| *label = OUTLIER);
            let mut labels = merge(
                context,
                Surfaces::fit(space, labels, core.components, dims)?,
                Goal::Count(clusters),
            )?
            .labels;
            keep_largest(&mut labels, 1, clusters);
            Surfaces::fit(space, labels, clusters, dims)?
        } else {
            Surfaces::fit(
                space,
                embedded.cut(context.scene(), clusters)?.labels,
                clusters,
                dims,
            )?
        };
        let likelihood = likelihood(context, &surfaces, JURY)?;
        if crate::lab::on() {
            eprintln!(
                "CAND w{} d{} g{} l{} eta {:.2e} ev {:.2} comp {} aside {:.2} K {} gap {:.2} L {:.3} e {:.1} t {:.4} {:.4} {:.4}",
                described.whitened_axes.unwrap_or(0),
                described.dim.unwrap_or(0),
                described.degree.unwrap_or(0),
                recipe.neighbors(),
                described.thickness.unwrap_or(0.0),
                recipe.evidence,
                core.components,
                1.0 - core.points.len() as f64 / space.len() as f64,
                clusters,
                gap,
                likelihood,
                crate::lab::err(&surfaces.labels),
                t1,
                t2 - t1,
                t0.elapsed().as_secs_f64() - t2
            );
        }
        Ok(Self {
            graph,
            settings: described,
            core,
            surfaces,
            gap,
            likelihood,
        })
    }

    /// The score of a partition from this graph. The likelihood barely notices a cut through a
    /// surface, and the gap does.
    pub(super) fn score(&self, likelihood: f64) -> f64 {
        likelihood + *crate::lab::GW * self.gap.min(*crate::lab::GC)
            - crate::lab::knob("KT", 1.0)
                * self.surfaces.clusters() as f64
                * (self.graph.len() as f64).ln()
                / self.graph.len() as f64
    }

    /// The graph cut into `pieces`, or as many as it has points.
    pub(super) fn cut(&self, context: Context, pieces: usize) -> Result<Surfaces> {
        let kept = core(
            &self.graph,
            self.core.eligible.clone(),
            context.settings.clusters,
            pieces,
        )
        .points;
        let pieces = pieces.min(kept.len());
        let cut = Embedded::new(context.scene(), &self.graph, kept, pieces, Accuracy::Rough)?
            .cut(context.scene(), pieces)?;
        Surfaces::fit(context.space, cut.labels, pieces, context.dims)
    }
}

/// The log ratio of the Laplacian's eigenvalues on either side of `clusters`. Those under `floor`
/// all count as zero.
pub(crate) fn gap(eigenvalues: &[f64], clusters: usize, floor: f64) -> f64 {
    let lifted =
        |place: usize| (1.0 - eigenvalues.get(place).copied().unwrap_or(0.0)).max(0.0) + floor;
    (lifted(clusters) / lifted(clusters - 1)).ln()
}

/// The largest number of clusters, from `least`, whose gap rivals the widest. Too many clusters
/// are merged later, while too few would hide what the graph can tell apart.
fn widest_gap(eigenvalues: &[f64], least: usize, floor: f64) -> usize {
    let gaps =
        (least..eigenvalues.len()).map(|clusters| (clusters, gap(eigenvalues, clusters, floor)));
    let widest = gaps
        .clone()
        .fold(0.0, |widest: f64, (_, gap)| widest.max(gap));
    gaps.rev()
        .find(|&(_, gap)| gap >= (0.5 * widest).min(1.0))
        .map_or(least.min(eigenvalues.len()), |(clusters, _)| clusters)
}
