//! Reasons to doubt a result.

use super::level::Level;
use super::proposals::{Charted, Choice};
use crate::base::options::Outliers;
use crate::base::warning::Warning;
use crate::data::labels::OUTLIER;
use crate::geometry::space::Space;

/// Charts that are not this much denser than an even spread, in nats, are no structure at all.
const LEAST_CONTRAST: f64 = 0.15;
/// Below this log ratio of eigenvalues, the graph has no preference for the number of clusters.
const CLEAR_GAP: f64 = 0.2;
/// A doubt about a smaller share of the points is not worth a warning.
const NOTABLE: f64 = 0.1;

/// The doubts about the choice. If nothing stands out from an even spread, it becomes one cluster.
pub(super) fn weigh(level: &Level, charted: &Charted, choice: &mut Choice) -> Vec<Warning> {
    let (settings, clusters) = (level.settings, choice.best.clusters);
    let even = level.space.ln_volume() - level.ln_len;
    let saved = charted.atlas.charts.iter().map(|chart| (even * chart.size as f64 - chart.length.total()).max(0.0));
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
        return vec![Warning::NoSurfaces];
    }
    let mut warnings = Vec::new();
    if settings.clusters.is_none() && clusters >= settings.max_clusters() {
        warnings.push(Warning::ClusterLimit { limit: clusters });
    }
    if settings.outliers.is_none() && charted.unforced > clusters {
        let components = level.parts().len();
        warnings.extend((components > clusters).then_some(Warning::MoreComponents { components, clusters }));
    }
    if charted.unforced < clusters && choice.best.gap < CLEAR_GAP {
        warnings.push(Warning::NoClearGap { clusters });
    }
    let disagreement = choice.rival.max(charted.undecided);
    if disagreement > NOTABLE {
        warnings.push(Warning::Tie { disagreement });
    }
    if std::env::var("FEAT").is_ok() {
        eprintln!(
            "feat {} {} {} {} {} {} {} {} {}",
            clusters,
            charted.unforced,
            choice.best.gap,
            choice.rival,
            charted.undecided,
            charted.thin,
            charted.atlas.loose().len() as f64 / level.len() as f64,
            choice.best.charted as u8,
            choice.margin
        );
    }
    warnings
}

/// The doubts about the points themselves.
pub(super) fn of_input(_level: &Level, _charted: &Charted, _space: &Space) -> Vec<Warning> {
    Vec::new()
}
