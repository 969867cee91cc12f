//! Drops clusters that explain too little.

use super::Context;
use super::labels::renumbered;
use super::refine::refine;
use crate::base::error::Result;
use crate::base::options::Outliers;
use crate::data::labels::OUTLIER;
use crate::geometry::surfaces::Surfaces;

/// A cluster must gain this many times log N to stand.
const COST: f64 = 4.0;
/// The most nats that one point can count for, so that a few strays cannot make a cluster.
const MOST_SAY: f64 = 3.5;

/// Dissolves clusters whose points the others, or the clutter, predict almost as well. With
/// `target`, dissolves the least useful ones until so many are left.
pub(super) fn prune(context: Context, mut surfaces: Surfaces, target: Option<usize>) -> Result<Surfaces> {
    while surfaces.clusters() > target.unwrap_or(1) {
        let verdicts = surfaces.judge_members(context.monitor)?;
        let mut worths = vec![0.0; surfaces.clusters()];
        for (verdict, &label) in verdicts.iter().zip(&surfaces.labels).filter(|(_, label)| **label != OUTLIER) {
            // Once dissolved, its points would add to the clutter.
            let swollen =
                verdict.clutter + (surfaces.models[label as usize].size as f64 / surfaces.clutter.count).ln_1p();
            let alternative = if context.settings.outliers == Some(Outliers::Auto) {
                verdict.rival.max(swollen)
            } else {
                verdict.rival
            };
            worths[label as usize] += (verdict.own - alternative).clamp(-MOST_SAY, MOST_SAY);
        }
        // A lone point has nothing to be predicted by.
        worths
            .iter_mut()
            .zip(&surfaces.models)
            .filter(|(_, model)| model.size == 1)
            .for_each(|(worth, _)| *worth = 0.0);
        let cost = COST * (verdicts.len() as f64).ln();
        let mut weakest_first: Vec<usize> = (0..worths.len()).collect();
        weakest_first.sort_by(|&a, &b| worths[a].total_cmp(&worths[b]));
        let spare =
            target.map_or_else(|| worths.iter().filter(|&&worth| worth < cost).count(), |target| worths.len() - target);
        if spare == 0 {
            break;
        }
        // Half at a time: two clusters may each be spare only because of the other.
        let doomed = &weakest_first[..spare.div_ceil(2)];
        let labels =
            surfaces.labels.iter().map(|&label| if doomed.contains(&(label as usize)) { OUTLIER } else { label });
        surfaces = refine(context, renumbered(context, labels.collect())?, 1)?.surfaces;
    }
    Ok(surfaces)
}
