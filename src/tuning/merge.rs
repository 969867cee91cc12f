//! Joins the pieces of one surface.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::Context;
use super::labels::renumbered;
use super::union::{Bond, Goal, Pair, Union};
use crate::base::error::Result;
use crate::data::labels::OUTLIER;
use crate::data::labels::members_by_label;
use crate::geometry::space::HORIZON;
use crate::geometry::surfaces::Surfaces;

/// A point is on the seam of two clusters when both are among this many of their nearest points.
const SEAM_NEIGHBORS: usize = 24;

/// Merges neighbouring clusters, best first.
pub(super) fn merge(context: Context, surfaces: Surfaces, goal: Goal) -> Result<Surfaces> {
    let least = match goal {
        Goal::Open => 1,
        Goal::Touching(count) | Goal::Count(count) => count,
    };
    let (mut labels, mut alive) = (surfaces.labels.clone(), surfaces.clusters());
    let mut models = surfaces.models.clone();
    let mut groups = members_by_label(&labels, alive);
    let mut known: BTreeMap<(u32, u32), Option<Union>> = BTreeMap::new();
    while alive > least {
        let fresh: Vec<_> =
            seams(context, &labels)?.into_iter().filter(|(pair, _)| !known.contains_key(pair)).collect();
        let judged = fresh.into_par_iter().map(|((a, b), seam)| {
            let pair = Pair { labels: &labels, models: &models, clusters: [a, b], seam: &seam };
            let members = [&groups[a as usize][..], &groups[b as usize]].concat();
            Ok(((a, b), pair.union(context, members, goal)?))
        });
        known.extend(judged.collect::<Result<Vec<_>>>()?);
        let mut willing: Vec<((u32, u32), &Union)> =
            known.iter().filter_map(|(&pair, union)| Some((pair, union.as_ref()?))).collect();
        willing.sort_by(|a, b| b.1.merit.total_cmp(&a.1.merit));
        // A weaker bond counts only when no stronger one is left, and a doubtful pair goes alone.
        let strongest = willing.iter().map(|(_, union)| union.bond).max();
        willing.retain(|(_, union)| Some(union.bond) == strongest);
        willing.truncate(if strongest == Some(Bond::Doubtful) { 1 } else { usize::MAX });
        if willing.is_empty() {
            break;
        }
        let mut changed = Vec::new();
        for ((kept, gone), union) in willing {
            if alive > least && !changed.contains(&kept) && !changed.contains(&gone) {
                let moved = std::mem::take(&mut groups[gone as usize]);
                moved.iter().for_each(|&point| labels[point as usize] = kept);
                groups[kept as usize].extend(moved);
                models[kept as usize] = union.model.clone();
                changed.extend([kept, gone]);
                alive -= 1;
            }
        }
        known.retain(|(a, b), _| !changed.contains(a) && !changed.contains(b));
    }
    if alive == surfaces.clusters() { Ok(surfaces) } else { renumbered(context, labels) }
}

/// For each pair of clusters, the points of either that have the other among their neighbours.
fn seams(context: Context, labels: &[u32]) -> Result<BTreeMap<(u32, u32), Vec<u32>>> {
    let (mut seams, mut buffer) = (BTreeMap::<_, Vec<u32>>::new(), Vec::new());
    let mut met: Vec<u32> = Vec::new();
    let reach = context.space.table.as_ref().map_or(HORIZON, |table| table.count().min(HORIZON));
    for (point, &label) in (0..).zip(labels).filter(|(_, label)| **label != OUTLIER) {
        met.clear();
        let mut own = 0;
        for &other in context.space.near(point as usize, reach, &mut buffer)? {
            match labels[other as usize] {
                same if same == label => own += 1,
                other if other != OUTLIER && !met.contains(&other) => met.push(other),
                _ => {}
            }
            if own == SEAM_NEIGHBORS {
                break;
            }
        }
        met.iter().for_each(|&other| seams.entry((label.min(other), label.max(other))).or_default().push(point));
    }
    Ok(seams)
}
