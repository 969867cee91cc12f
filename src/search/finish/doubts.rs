//! Reasons to doubt a result.

use ndarray::Axis;

use crate::base::error::Result;
use crate::base::options::Outliers;
use crate::base::sample::spread;
use crate::base::warning::Warning;
use crate::data::labels::OUTLIER;
use crate::geometry::space::Space;
use crate::search::link::Linked;
use crate::search::prepare::level::Level;
use crate::search::select::choice::Choice;

/// Charts that are not this much denser than an even spread, in nats, are no structure at all.
const LEAST_CONTRAST: f64 = 0.15;
/// Below this log ratio of eigenvalues, the graph has no preference for the number of clusters.
const CLEAR_GAP: f64 = 0.2;
/// A column so many times as wide as the others leaves them no weight.
const UNEQUAL: f64 = 10.0;
/// A doubt about a smaller share of the points is not worth a warning.
const NOTABLE: f64 = 0.1;
/// Points that give the columns' widths.
const SAMPLE: usize = 1024;

/// The doubts about the choice. If nothing stands out from an even spread, it becomes one cluster.
pub(crate) fn weigh(level: &Level, linked: &Linked, space: &Space, choice: &mut Choice) -> Result<Vec<Warning>> {
    let (settings, clusters) = (level.settings, choice.best.clusters);
    let even = level.space.ln_volume() - level.ln_len;
    let saved = linked.atlas.charts.iter().map(|chart| (even * chart.size as f64 - chart.length.total()).max(0.0));
    let is_even = saved.sum::<f64>() < LEAST_CONTRAST * level.len() as f64;
    if settings.clusters.is_none() && is_even && (clusters == 1 || level.space.background > 0.5) {
        let keeps_outliers = settings.outliers.is_some_and(|rule| rule != Outliers::Auto);
        choice
            .best
            .labels
            .iter_mut()
            .filter(|label| !(keeps_outliers && **label == OUTLIER))
            .for_each(|label| *label = 0);
        (choice.best.clusters, choice.best.is_even) = (1, true);
        return Ok([vec![Warning::NoSurfaces], of_input(level, linked, space)?].concat());
    }
    let mut warnings = Vec::new();
    if settings.clusters.is_none() && clusters >= settings.max_clusters() {
        warnings.push(Warning::ClusterLimit { limit: clusters });
    }
    if settings.outliers.is_none() && settings.min_cluster_size.is_none() && linked.unforced > clusters {
        let components = level.parts().len();
        warnings.extend((components > clusters).then_some(Warning::MoreComponents { components, clusters }));
    }
    let is_forced = settings.clusters.is_some() && (linked.unforced < clusters || linked.unforced > 2 * clusters + 1);
    if is_forced && clusters > 1 && choice.best.gap < CLEAR_GAP {
        warnings.push(Warning::NoClearGap { clusters });
    }
    let disagreement = choice.rival.max(linked.undecided);
    if disagreement > NOTABLE {
        warnings.push(Warning::Tie { disagreement });
    }
    if settings.clusters.is_none() && linked.patchwork > 1.0 - NOTABLE && clusters == 1 {
        warnings.push(Warning::PoorFit { share: linked.patchwork });
    }
    warnings.extend(of_input(level, linked, space)?);
    Ok(warnings)
}

/// The doubts about the points themselves, which a setting would meet.
fn of_input(level: &Level, linked: &Linked, space: &Space) -> Result<Vec<Warning>> {
    let (settings, mut warnings) = (level.settings, Vec::new());
    let on_surfaces =
        linked.thin * linked.atlas.members.iter().map(Vec::len).sum::<usize>() as f64 / level.len() as f64;
    if settings.outliers.is_none() && (NOTABLE..1.0 - NOTABLE).contains(&on_surfaces) {
        let share = space.even_share(settings.seed, &level.monitor)?;
        warnings.extend((NOTABLE..1.0 - NOTABLE).contains(&share).then_some(Warning::Clutter { share }));
    }
    let sample: Vec<u32> = spread(space.len(), SAMPLE).map(|point| point as u32).collect();
    let mut deviations = space.source.subset(&sample).view().std_axis(Axis(0), 0.0).to_vec();
    deviations.sort_by(|a, b| b.total_cmp(a));
    if let [widest, next, ..] = deviations[..]
        && next > 0.0
        && widest > UNEQUAL * next
        && (linked.unforced == 1 || on_surfaces < 1.0 - NOTABLE)
    {
        warnings.push(Warning::UnequalColumns { ratio: widest / next });
    }
    Ok(warnings)
}
