//! Sets too large to try every graph on.
//!
//! Coarse structure, such as a crossing, shows in a sample, where the whole search is affordable.
//! Structure as fine as the points' spacing shows only in a graph of all of them, and one graph is
//! built with the scales that a few neighbourhoods suggest. The likelihood decides between the two.

use rand::RngExt;

use super::core::{core, plausible_inliers, strong_components};
use super::extend::extend;
use super::finest::finest_recipe;
use super::labels::{disagreement, keep_largest, renumbered};
use super::merge::merge;
use super::recipe::Recipe;
use super::refine::likelihood;
use super::union::Goal;
use super::{Context, Solution, small};
use crate::affinity::outcome::Candidate;
use crate::affinity::spectral::Embedded;
use crate::base::error::{Error, Result};
use crate::base::progress::Stage;
use crate::base::random;
use crate::data::labels::OUTLIER;
use crate::geometry::space::{HORIZON, Space};
use crate::geometry::surfaces::Surfaces;
use crate::stages::embedding::Accuracy;
use crate::stages::settings::Settings;

/// Each thinning keeps one point in so many.
const THINNING: usize = 4;
/// A smaller component of the graph is a stray group, not a piece of a surface.
const LEAST_PIECE: usize = 30;
/// A cluster has at least this share of the points, times the number of clusters looked for.
const LEAST_CLUSTER: f64 = 0.02;
/// Likelihoods closer than this are a tie.
const TIE: f64 = 0.15;
/// Partitions that differ on a smaller share of the points are the same.
const AGREED: f64 = 0.001;
const JURY: usize = 1000;

pub(super) fn solve(context: Context) -> Result<Solution> {
    let Context { space, settings, .. } = context;
    if settings.stages.any() {
        return through_stages(context);
    }
    let (kept, level, recipe) = finest_level(context)?;
    let whole = on_one_graph(Context { space: &level, ..context }, &recipe)?;
    // A surface does not break by chance, so its components can be taken at their word. A curve does.
    let settled = whole
        .as_ref()
        .is_some_and(|(whole, separate)| *separate && whole.settings.dim != Some(1) && settings.clusters.is_some());
    let whole = whole.map(|(solution, _)| extend(context, &level, kept.as_deref(), solution)).transpose()?;
    if let (true, Some(whole)) = (settled, &whole) {
        return Ok(whole.clone());
    }
    let (kept, sample) = sampled(context, sample_size(context))?;
    let sample = sample.with_table(HORIZON, &context.monitor.nested())?;
    let coarse = extend(context, &sample, Some(&kept), small::solve(Context { space: &sample, ..context })?)?;
    let Some(whole) = whole else {
        return Ok(coarse);
    };

    if whole.clusters == coarse.clusters
        && disagreement(&whole.labels, &coarse.labels) < AGREED
        && settings.outliers.is_none()
    {
        return Ok(whole);
    }
    let open = Settings { clusters: None, ..settings.clone() };
    let quiet = Context { monitor: &context.monitor.nested(), settings: &open, ..context };
    let rate = |solution: &Solution| {
        likelihood(quiet, &Surfaces::fit(space, solution.labels.clone(), solution.clusters, context.dims)?, JURY)
    };
    let (of_whole, of_coarse) = (rate(&whole)?, rate(&coarse)?);
    // The likelihood cannot see a missed separation, so a tie goes to more clusters.
    let whole_wins = if (of_whole - of_coarse).abs() > TIE {
        of_whole > of_coarse
    } else {
        whole.clusters > coarse.clusters && settings.outliers.is_none()
    };
    let entry = |solution: &Solution, score, chosen| Candidate {
        settings: solution.settings.clone(),
        clusters: solution.clusters,
        score,
        chosen,
    };
    let candidates = vec![entry(&whole, of_whole, whole_wins), entry(&coarse, of_coarse, !whole_wins)];
    Ok(Solution { candidates, ..if whole_wins { whole } else { coarse } })
}

/// Enough for some tens of points in each cluster, at a cost that stays small beside the rest.
fn sample_size(context: Context) -> usize {
    let clutter = if context.settings.outliers.is_some() { 2 } else { 1 };
    let size = clutter * (context.space.len() / 100).clamp(2000, 5000);
    size.max(40 * context.settings.clusters.unwrap_or(0)).min(context.space.len())
}

/// One point from each of `count` runs of the points' order, which is even in space.
fn sampled(context: Context, count: usize) -> Result<(Vec<u32>, Space)> {
    let (len, mut random) = (context.space.len(), random::stream(context.settings.seed, count as u64));
    let kept: Vec<u32> =
        (0..count).map(|run| random.random_range(run * len / count..(run + 1) * len / count) as u32).collect();
    let space = context.space.subset(&kept, context.settings, &context.monitor.nested())?;
    Ok((kept, space))
}

/// The densest sample in which surfaces look thin, and the graph for it. Where noise is wider than
/// the spacing, neighbourhoods of all the points see only noise.
fn finest_level(context: Context) -> Result<(Option<Vec<u32>>, Space, Recipe)> {
    let monitor = context.monitor.start(Stage::Tuning, 0)?.nested();
    let context = Context { monitor: &monitor, ..context };
    let (recipe, thin) = finest_recipe(context)?;
    let mut count = context.space.len() / THINNING;
    while !thin && count > 2 * sample_size(context) {
        let (kept, space) = sampled(context, count)?;
        if let (recipe, true) = finest_recipe(Context { space: &space, ..context })? {
            return Ok((Some(kept), space, recipe));
        }
        count /= THINNING;
    }
    Ok((None, context.space.clone(), recipe))
}

/// The clusters of one graph, and whether they are its separate parts. `None` if it cannot be cut.
fn on_one_graph(context: Context, recipe: &Recipe) -> Result<Option<(Solution, bool)>> {
    let Context { settings, monitor, .. } = context;
    let space = &context.space.clone().with_table(recipe.neighbors(), monitor)?;
    let recipe = &Recipe { space: space.clone(), ..recipe.clone() };
    let (graph, described) = recipe.build(settings, monitor)?;
    let quiet = Context { space, monitor: &monitor.start(Stage::Partition, 0)?.nested(), ..context };
    let eligible = plausible_inliers(&graph, recipe, settings)?;
    let (mut labels, sizes) = strong_components(&graph, &eligible, quiet.monitor)?;
    let pieces = sizes.iter().take_while(|&&size| size >= LEAST_PIECE).count();
    if pieces == 0 || 2 * sizes[..pieces].iter().sum::<usize>() < eligible.len() {
        return Ok(None);
    }
    labels.iter_mut().filter(|label| **label as usize >= pieces).for_each(|label| *label = OUTLIER);
    let linked: Vec<u32> = (0..).zip(&labels).filter(|(_, label)| **label != OUTLIER).map(|(point, _)| point).collect();
    // Chance gaps break a long curve into pieces.
    if pieces > settings.clusters.unwrap_or(1) {
        labels = merge(quiet, renumbered(quiet, labels)?, Goal::Touching(settings.clusters.unwrap_or(1)))?.labels;
    }
    let most = settings.clusters.unwrap_or(settings.max_clusters());
    let found = keep_largest(&mut labels, (LEAST_CLUSTER * linked.len() as f64 / most as f64) as usize, usize::MAX);
    if found == 0 || found > most {
        return Ok(None);
    }
    let separate = settings.clusters.is_none_or(|clusters| clusters == found);
    let core: Vec<u32> = linked.into_iter().filter(|&point| labels[point as usize] != OUTLIER).collect();
    let mut solution = Solution::new(graph, described, core, labels, found);
    if !separate {
        let embedded = match Embedded::new(context.job(), &solution.graph, solution.core.clone(), most, Accuracy::Full)
        {
            Err(Error::NotConverged { .. }) => return Ok(None),
            embedded => embedded?,
        };
        (solution.labels, solution.clusters) = (embedded.cut(context.job(), most)?.labels, most);
        solution.embedded = Some(embedded.into());
    }
    Ok(Some((solution, separate)))
}

/// With a custom stage every point goes through it: the sample only chooses the number of clusters.
fn through_stages(context: Context) -> Result<Solution> {
    let Context { space, settings, monitor, .. } = context;
    let quiet = Context { monitor: &monitor.nested(), ..context };
    let (clusters, warnings) = match settings.clusters {
        Some(clusters) => (clusters, Vec::new()),
        None => {
            let sample = sampled(context, sample_size(context))?.1.with_table(HORIZON, quiet.monitor)?;
            let found = small::solve(Context { space: &sample, ..context })?;
            (found.clusters, found.warnings)
        }
    };
    let recipe = finest_recipe(quiet)?.0;
    let (graph, described) = recipe.build(settings, monitor)?;
    let core = core(&graph, plausible_inliers(&graph, &recipe, settings)?, Some(clusters), clusters, monitor)?.points;
    Ok(Solution { warnings, ..Solution::new(graph, described, core, vec![OUTLIER; space.len()], clusters) })
}
