//! Which points are outliers.

use std::collections::HashSet;

use crate::base::options::Outliers;
use crate::data::labels::OUTLIER;
use crate::geometry::surfaces::Verdict;

/// Labels as outliers the points that the rule picks.
pub(crate) fn flag(labels: &mut [u32], verdicts: &[Verdict], rule: Outliers, repeats: &[u32]) {
    let Outliers::Fraction(share) = rule else {
        labels
            .iter_mut()
            .zip(verdicts)
            .filter(|(_, verdict)| verdict.threshold > verdict.total)
            .for_each(|(label, _)| *label = OUTLIER);
        return;
    };
    let mut worst_first: Vec<usize> = (0..repeats.len()).collect();
    let margin = |point: usize| verdicts[point].best - verdicts[point].clutter;
    worst_first.sort_by(|&a, &b| margin(a).total_cmp(&margin(b)));
    // Each cluster keeps its best point, so that none is emptied.
    let mut has_best = HashSet::new();
    worst_first.reverse();
    worst_first.retain(|&point| !has_best.insert(labels[point]));
    worst_first.reverse();
    let mut left = (share * repeats.iter().map(|&rows| f64::from(rows)).sum::<f64>()).round();
    for point in worst_first {
        // A row repeated more often than is left is passed over.
        if 2.0 * left >= f64::from(repeats[point]) {
            (labels[point], left) = (OUTLIER, left - f64::from(repeats[point]));
        }
    }
}
