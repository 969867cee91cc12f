//! Reasons to doubt a result.

use ndarray::Axis;

use crate::base::error::Result;
use crate::base::sample::spread;
use crate::base::warning::Warning;
use crate::data::points::Points;
use crate::geometry::space::{Space, share_of_clutter};
use crate::search::charts::clutter::ln_around_sheets;
use crate::search::charts::sharpness::BLUNT;
use crate::search::link::Linked;
use crate::search::prepare::level::Level;
use crate::search::select::choice::Choice;

/// Below this log ratio of eigenvalues, the graph has no preference for the number of clusters.
const CLEAR_GAP: f64 = 0.2;
/// A column so many times as wide as the others leaves them no weight.
const UNEQUAL: f64 = 10.0;
/// Several thin surfaces show that the narrow columns do count, but not past this ratio: any trace is then a thin curve.
const WILDLY_UNEQUAL: f64 = 100.0;
/// A rival that differs on a smaller share of the points mostly draws the same clusters with other borders.
const RIVAL: f64 = 0.15;
/// Every real scan has some faces that meet at a faint crease. Only this share of the points at stake is news.
const FAINT_CREASES: f64 = 0.25;
/// One point in so many at either end of a column is among its few extreme ones. The rest span about `SPAN` deviations.
const EXTREME_SHARE: usize = 100;
const SPAN: f64 = 4.0;
/// A doubt about a smaller share of the points is not worth a warning.
const NOTABLE: f64 = 0.1;
/// Points that give the columns' widths.
const SAMPLE: usize = 1024;

/// The doubts about the choice.
pub(crate) fn weigh(level: &Level, linked: &Linked, space: &Space, choice: &Choice) -> Result<Vec<Warning>> {
    let (settings, clusters) =
        (level.settings, level.settings.clusters.unwrap_or(choice.best.clusters.min(level.settings.max_clusters())));
    if choice.best.is_even {
        return Ok([vec![Warning::NoSurfaces], of_input(level, linked, space)?].concat());
    }
    let mut warnings = Vec::new();
    let unforced = linked.tree.found();
    if settings.outliers.is_none() && settings.min_cluster_size.is_none() && unforced > clusters {
        let components = level.parts().len();
        warnings.extend((components > clusters).then_some(Warning::MoreComponents { components, clusters }));
    }
    let is_forced = settings.clusters.is_some() && (unforced < clusters || unforced > 2 * clusters + 1);
    if is_forced && clusters > 1 && choice.best.gap < CLEAR_GAP {
        warnings.push(Warning::NoClearGap { clusters });
    }
    warnings.extend(of_close_calls(level, linked, choice));
    if settings.clusters.is_none() && clusters == 1 && patchwork(linked) > 1.0 - NOTABLE {
        warnings.push(Warning::PoorFit { share: patchwork(linked) });
    }
    warnings.extend(of_input(level, linked, space)?);
    Ok(warnings)
}

/// The share of the points in blobs, if those are more than two.
fn patchwork(linked: &Linked) -> f64 {
    if linked.sharpness.iter().filter(|&&nats| nats < BLUNT).count() > 2 { 1.0 - linked.thin } else { 0.0 }
}

/// The doubt about a rival that nearly won, or about seams that might have gone the other way.
fn of_close_calls(level: &Level, linked: &Linked, choice: &Choice) -> Option<Warning> {
    let on_sheets = linked.atlas.share(|chart| linked.atlas.charts[chart].dim() == 2);
    let has_faces = level.is_spatial() && on_sheets > 0.5 && linked.thin > 0.5;
    if has_faces && choice.best.undecided > FAINT_CREASES && level.settings.crease_angle.is_none() {
        return Some(Warning::FaintCreases { share: choice.best.undecided });
    }
    let undecided = if has_faces { 0.0 } else { choice.best.undecided };
    (choice.rival > RIVAL || undecided > 0.5 * NOTABLE)
        .then_some(Warning::Tie { disagreement: choice.rival.max(undecided) })
}

/// The doubts about the points themselves, which a setting would meet.
fn of_input(level: &Level, linked: &Linked, space: &Space) -> Result<Vec<Warning>> {
    let (settings, mut warnings) = (level.settings, Vec::new());
    let on_surfaces =
        linked.thin * linked.atlas.members.iter().map(Vec::len).sum::<usize>() as f64 / level.len() as f64;
    if settings.outliers.is_none() && (NOTABLE..1.0 - NOTABLE).contains(&on_surfaces) {
        let ln_clutter = ln_around_sheets(level, &linked.atlas, &linked.sharpness)?;
        let share = share_of_clutter(&level.space, ln_clutter)?;
        warnings.extend((NOTABLE..1.0 - NOTABLE).contains(&share).then_some(Warning::Clutter { share }));
    }
    let sample: Vec<u32> = spread(space.len(), SAMPLE).map(|point| point as u32).collect();
    let mut deviations = space.source.subset(&sample).view().std_axis(Axis(0), 0.0).to_vec();
    deviations.sort_by(|a, b| b.total_cmp(a));
    if let [widest, next, ..] = deviations[..]
        && next > 0.0
        && widest > UNEQUAL * next
        && (widest > WILDLY_UNEQUAL * next || linked.tree.found() == 1 || on_surfaces < 1.0 - NOTABLE)
    {
        warnings.push(Warning::UnequalColumns { ratio: widest / next });
    }
    Ok(warnings)
}

/// The doubt about standardised points that a few of them give a column its deviation.
pub(crate) fn of_scales(points: &Points) -> Option<Warning> {
    let sample: Vec<usize> = spread(points.len(), SAMPLE).collect();
    let extreme = sample.len().div_ceil(EXTREME_SHARE);
    let shrinkage = |column: usize| {
        let mut values: Vec<f64> = sample.iter().map(|&point| points.row(point)[column]).collect();
        values.sort_unstable_by(f64::total_cmp);
        let rest = values.get(extreme..values.len() - extreme)?;
        // The whole column has a deviation of 1 in the user's units.
        let deviation = (rest.last()? - rest.first()?) * points.unit() / SPAN;
        (deviation > 0.0 && UNEQUAL * deviation < 1.0).then(|| (column, deviation.recip().min(f64::MAX)))
    };
    let (column, ratio) = (0..points.columns()).filter_map(shrinkage).max_by(|a, b| a.1.total_cmp(&b.1))?;
    Some(Warning::FewRowsSetScale { column, ratio })
}
