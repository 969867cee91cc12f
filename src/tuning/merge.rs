//! Joins the pieces of one surface.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::Context;
use super::ends::end_to_end;
use super::labels::renumbered;
use super::neck::has_neck_between;
use crate::error::Result;
use crate::scene::OUTLIER;
use crate::sheet::Shape;
use crate::space::{HORIZON, spread};
use crate::surfaces::{ClusterModel, Form, Query, Scratch, Surfaces, members_by_label};

/// A point is on the seam of two clusters when both are among this many of their nearest points.
const SEAM_NEIGHBORS: usize = 24;
/// The most points of a seam that are judged.
const SEAM_JURY: usize = 150;

/// Two clusters touch when one predicts some point of the other within this many nats of its own.
const TOUCH: f64 = 3.5;
/// The nats that merging may cost a point of the seam. A crossing costs one or two.
const MEAN_LOSS: f64 = 0.5;
/// The nats that it may cost the whole seam. A shallow crease costs each point little, but is long.
const SEAM_LOSS: f64 = 9.0;
/// They also touch when merging gains their seam this many nats.
const BRIDGING: f64 = 6.0;

/// Which clusters are merged.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Goal {
    /// All that continue each other and have no neck between them.
    Open,
    /// Those that continue each other, until this many are left.
    Touching(usize),
    /// The same, then those that come nearest to it.
    Count(usize),
}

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
        let judged = fresh
            .into_par_iter()
            .map(|(pair, seam)| Ok((pair, Union::judge(context, &labels, &models, &groups, pair, &seam, goal)?)));
        known.extend(judged.collect::<Result<Vec<_>>>()?);
        let mut willing: Vec<((u32, u32), &Union)> =
            known.iter().filter_map(|(&pair, union)| Some((pair, union.as_ref()?))).collect();
        willing.sort_by(|a, b| b.1.merit.total_cmp(&a.1.merit));
        // A doubtful pair goes only when no sure one is left, and alone.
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

/// Why two clusters are one, weakest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Bond {
    /// They only do not conflict.
    Doubtful,
    /// One curve ends where the other begins.
    EndToEnd,
    /// Each one's surface runs on into the other's points.
    Touching,
}

/// Two clusters that are better off as one.
struct Union {
    model: ClusterModel,
    bond: Bond,
    /// Higher for a likelier pair.
    merit: f64,
}

impl Union {
    /// They must touch, not disturb each other's fits, and have no neck between them.
    fn judge(
        context: Context,
        labels: &[u32],
        models: &[ClusterModel],
        groups: &[Vec<u32>],
        (a, b): (u32, u32),
        seam: &[u32],
        goal: Goal,
    ) -> Result<Option<Self>> {
        context.monitor.check()?;
        let space = context.space;
        let in_union = |point: u32| [a, b].contains(&labels[point as usize]);
        let mut members = [&groups[a as usize][..], &groups[b as usize]].concat();
        members.sort();
        let model = ClusterModel::fit(space, &members, in_union, context.dims)?;
        let (mut scratch, mut buffer) = (Scratch::default(), Vec::new());
        let (mut gain, mut affected, mut touch) = (0.0, 0, f64::MIN);
        for place in spread(seam.len(), SEAM_JURY) {
            let query = Query::member(space, seam[place], &mut buffer)?;
            let own = labels[seam[place] as usize];
            let mut alone = |label: u32, form: Form| {
                models[label as usize].ln_local(
                    space,
                    form,
                    query,
                    |point| labels[point as usize] == label,
                    &mut scratch,
                )
            };
            let apart = alone(own, models[own as usize].form);
            let other = a + b - own;
            for form in [models[other as usize].form, smallest(models[other as usize].form)] {
                touch = touch.max(alone(other, form) - apart);
            }
            let used = query.near.iter().filter(|&&point| in_union(point)).take(model.form.members());
            if used.map(|&point| labels[point as usize]).any(|label| label != own) {
                gain += model.ln_local(space, model.form, query, in_union, &mut scratch) - apart;
                affected += 1;
            }
        }
        let total = gain * seam.len() as f64 / seam.len().min(SEAM_JURY) as f64;
        // Two imagined points that gain a nat each keep a short seam from deciding by chance.
        let gain = (gain + 2.0) / f64::from(affected + 2);
        // Without noise every extrapolation misses, but a fit across the gap still gains.
        let touches = touch > -TOUCH || total > BRIDGING;
        let joins = gain > -MEAN_LOSS
            && total > -SEAM_LOSS
            && match goal {
                Goal::Open => touches && !has_neck_between(context, &members, |point| labels[point as usize] == a)?,
                Goal::Touching(_) => touches,
                Goal::Count(_) => true,
            };
        let merit = gain + 0.2 * touch.min(0.0);
        if !(joins && touches)
            && let Some(gap) = end_to_end(context, labels, models, seam)?
            && (gap < 1.0 || matches!(goal, Goal::Count(_)))
        {
            return Ok(Some(Self { model, bond: Bond::EndToEnd, merit: -gap }));
        }
        Ok(joins.then_some(Self { model, bond: if touches { Bond::Touching } else { Bond::Doubtful }, merit }))
    }
}

/// The flat through the fewest members, which extrapolates round a sharp bend best.
fn smallest(form: Form) -> Form {
    match form {
        Form::Sheet { shape, .. } => Form::Sheet { shape: Shape { degree: 1, ..shape }, members: 3 * (shape.dim + 1) },
        Form::Cloud => form,
    }
}
