//! One candidate graph: built, cut and scored.

use super::Context;
use super::core::{Core, core, plausible_inliers, strong_components};
use super::labels::{SAME, disagreement, keep_largest};
use super::merge::merge;
use super::recipe::Recipe;
use super::refine::likelihood;
use super::union::Goal;
use crate::affinity::GraphSettings;
use crate::affinity::outcome::Candidate;
use crate::affinity::spectral::{Embedded, gap};
use crate::base::error::Result;
use crate::data::graph::Graph;
use crate::geometry::surfaces::{ClusterModel, Surfaces};
use crate::stages::embedding::Accuracy;

/// Points on which every candidate is scored.
pub(super) const JURY: usize = 300;
/// Eigenvalues examined past the components when the number of clusters is open.
const LOOKAHEAD: usize = 8;
/// Times neighbours over points, which is how a surface's eigenvalues scale: below it they are
/// as good as zero.
const EIGENVALUE_FLOOR: f64 = 0.02;
/// A curve's eigenvalues scale as the square of that share, and this is their floor.
const CURVE_FLOOR: f64 = 0.1;
/// With fewer neighbours, chance gaps in a curve give eigenvalues as small as separate curves do.
const STEPS_OVER_GAPS: usize = 32;
/// The nats that a unit of gap is worth. The likelihood barely notices a cut through a surface.
pub(crate) const GAP_WEIGHT: f64 = 0.1;

/// A graph with more components than this for each cluster is in shreds, not worth mending.
const PIECES_PER_CLUSTER: usize = 4;

/// A graph whose clusters hold a smaller share of its points is in shreds.
const WHOLE: f64 = 0.7;

pub(super) struct Trial {
    pub graph: Graph,
    pub settings: GraphSettings,
    pub core: Core,
    pub surfaces: Surfaces,
    pub likelihood: f64,
    /// How clearly the spectrum shows this many clusters.
    gap: f64,
}

impl Trial {
    pub(super) fn run(context: Context, recipe: &Recipe) -> Result<Self> {
        let Context { space, settings, monitor, dims } = context;
        let (graph, described) = recipe.build(settings, monitor)?;
        let most = settings.clusters.unwrap_or(settings.max_clusters());
        let core = core(&graph, plausible_inliers(&graph, recipe, settings)?, settings.clusters, most, monitor)?;
        let mendable = settings.clusters.is_some()
            && !settings.stages.any()
            && (most + 1..=PIECES_PER_CLUSTER * (most + 1)).contains(&core.components);
        let share = recipe.neighbors() as f64 / space.len() as f64;
        let (labels, clusters, eigenvalues) = if mendable {
            (mended(context, &graph, &core, most)?, most, Vec::new())
        } else {
            let count = settings.clusters.unwrap_or((core.components + LOOKAHEAD).min(most));
            let embedded = Embedded::new(context.job(), &graph, core.points.clone(), count + 1, Accuracy::Rough)?;
            let values = embedded.eigenvalues();
            let clusters = settings
                .clusters
                .unwrap_or_else(|| last_wide_gap(values, core.components.clamp(1, most), EIGENVALUE_FLOOR * share));
            (embedded.cut(context.job(), clusters)?.labels, clusters, values.to_vec())
        };
        let surfaces = Surfaces::fit(space, labels, clusters, dims)?;
        let curves = settings.clusters.is_some() && surfaces.models.iter().all(ClusterModel::is_curve);
        let unbroken = curves && recipe.neighbors() >= STEPS_OVER_GAPS;
        let floor = share * if unbroken { EIGENVALUE_FLOOR.min(CURVE_FLOOR * share) } else { EIGENVALUE_FLOOR };
        // Any connected graph has a gap after one cluster.
        let gap = if core.components > clusters || clusters == 1 { 0.0 } else { gap(&eigenvalues, clusters, floor) };
        let likelihood = likelihood(context, &surfaces, JURY)?;
        Ok(Self { graph, settings: described, core, surfaces, likelihood, gap })
    }

    /// Whether the graph holds most of the points in about as many parts as there are clusters.
    pub(super) fn holds_together(&self) -> bool {
        self.core.points.len() as f64 >= WHOLE * self.core.eligible.len() as f64
    }

    pub(super) fn describe(&self) -> Candidate {
        Candidate {
            settings: self.settings.clone(),
            clusters: self.surfaces.clusters(),
            score: self.score(),
            chosen: false,
        }
    }

    /// The score of the graph's own partition.
    pub(super) fn score(&self) -> f64 {
        self.score_of(self.likelihood, &self.surfaces)
    }

    /// The score of a partition made from this graph. Each cluster costs log N, as in the BIC.
    pub(super) fn score_of(&self, likelihood: f64, surfaces: &Surfaces) -> f64 {
        let (points, clusters) = (self.graph.len() as f64, surfaces.clusters());
        // The gap speaks only for the partition that the graph itself shows.
        let shown =
            clusters == self.surfaces.clusters() && disagreement(&surfaces.labels, &self.surfaces.labels) <= 2.0 * SAME;
        let gap = if shown { self.gap } else { 0.0 };
        likelihood + GAP_WEIGHT * gap - clusters as f64 * points.ln() / points
    }

    /// The graph cut into `pieces`, or as many as it has points.
    pub(super) fn cut(&self, context: Context, pieces: usize) -> Result<Surfaces> {
        let kept = core(&self.graph, self.core.eligible.clone(), None, pieces, context.monitor)?.points;
        let pieces = pieces.min(kept.len());
        let embedded = Embedded::new(context.job(), &self.graph, kept, pieces, Accuracy::Rough)?;
        Surfaces::fit(context.space, embedded.cut(context.job(), pieces)?.labels, pieces, context.dims)
    }
}

/// The components joined into `clusters`: chance gaps break a curve into several.
fn mended(context: Context, graph: &Graph, core: &Core, clusters: usize) -> Result<Vec<u32>> {
    let mut labels = strong_components(graph, &core.eligible, context.monitor)?.0;
    keep_largest(&mut labels, 1, core.components);
    let pieces = Surfaces::fit(context.space, labels, core.components, context.dims)?;
    let mut labels = merge(context, pieces, Goal::Count(clusters))?.labels;
    keep_largest(&mut labels, 1, clusters);
    Ok(labels)
}

/// The largest number of clusters, from `least`, whose gap rivals the widest. Too many clusters
/// are merged later, while too few would hide what the graph can tell apart.
fn last_wide_gap(eigenvalues: &[f64], least: usize, floor: f64) -> usize {
    let gaps = (least..eigenvalues.len()).map(|clusters| (clusters, gap(eigenvalues, clusters, floor)));
    let widest = gaps.clone().fold(0.0, |widest: f64, (_, gap)| widest.max(gap));
    let last = gaps.rev().find(|&(_, gap)| gap >= (0.5 * widest).min(1.0));
    last.map_or(least.min(eigenvalues.len()), |(clusters, _)| clusters)
}
