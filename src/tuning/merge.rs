//! Joins the pieces of one surface, and drops clusters that explain too little.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::Context;
use super::trial::gap;
use crate::affinity::local_scaling;
use crate::embedding::{Accuracy, solve};
use crate::error::Result;
use crate::kernel::Heat;
use crate::neighbors::Index;
use crate::options::Outliers;
use crate::scene::OUTLIER;
use crate::space::{HORIZON, spread};
use crate::surfaces::{ClusterModel, Form, Query, Scratch, Surfaces, members_by_label};

/// A point is on the seam of two clusters when both are among this many of their nearest points.
const SEAM_NEIGHBORS: usize = 24;
/// The most points of a seam that are judged.
const SEAM_JURY: usize = 150;

/// Merges neighbouring clusters that continue each other, best first, but keeps `least`.
pub(super) fn merge(context: Context, surfaces: Surfaces, least: usize, spare_necks: bool) -> Result<Surfaces> {
    let (mut labels, mut alive) = (surfaces.labels.clone(), surfaces.clusters());
    let mut models = surfaces.models.clone();
    let mut groups = members_by_label(&labels, alive);
    let mut known: BTreeMap<(u32, u32), Option<Union>> = BTreeMap::new();
    while alive > least {
        let fresh: Vec<_> = seams(context, &labels)?
            .into_iter()
            .filter(|(pair, _)| !known.contains_key(pair))
            .collect();
        let judged = fresh.into_par_iter().map(|(pair, seam)| {
            Ok((
                pair,
                Union::judge(context, &labels, &models, &groups, pair, &seam, spare_necks)?,
            ))
        });
        known.extend(judged.collect::<Result<Vec<_>>>()?);
        let mut willing: Vec<((u32, u32), Union)> = known
            .iter_mut()
            .filter_map(|(&pair, union)| Some((pair, union.take()?)))
            .collect();
        if willing.is_empty() {
            break;
        }
        willing.sort_by(|a, b| b.1.gain.total_cmp(&a.1.gain));
        let mut changed = Vec::new();
        for ((kept, gone), union) in willing {
            if alive > least && !changed.contains(&kept) && !changed.contains(&gone) {
                union
                    .members
                    .iter()
                    .for_each(|&point| labels[point as usize] = kept);
                (
                    groups[kept as usize],
                    groups[gone as usize],
                    models[kept as usize],
                ) = (union.members, Vec::new(), union.model);
                changed.extend([kept, gone]);
                alive -= 1;
            }
        }
        known.retain(|(a, b), _| !changed.contains(a) && !changed.contains(b));
    }
    if alive == surfaces.clusters() {
        Ok(surfaces)
    } else {
        renumbered(context, labels)
    }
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
        met.iter().for_each(|&other| {
            seams
                .entry((label.min(other), label.max(other)))
                .or_default()
                .push(point)
        });
    }
    Ok(seams)
}

/// Two clusters that are better off as one.
struct Union {
    members: Vec<u32>,
    model: ClusterModel,
    /// What a point on their seam gains, in log likelihood.
    gain: f64,
}

impl Union {
    /// They must touch, not disturb each other's fits, and have no neck between them.
    fn judge(
        context: Context,
        labels: &[u32],
        models: &[ClusterModel],
        groups: &[Vec<u32>],
        (a, b): (u32, u32),
        seam: &[u32], spare_necks: bool) -> Result<Option<Self>> {
        context.monitor.check()?;
        let space = context.space;
        let in_union = |point: u32| [a, b].contains(&labels[point as usize]);
        let mut members = [&groups[a as usize][..], &groups[b as usize]].concat();
        members.sort_unstable();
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
            touch = touch.max(alone(a + b - own, models[(a + b - own) as usize].form) - apart);
            let used = query
                .near
                .iter()
                .filter(|&&point| in_union(point))
                .take(model.form.members());
            if used
                .map(|&point| labels[point as usize])
                .any(|label| label != own)
            {
                gain += model.ln_local(space, model.form, query, in_union, &mut scratch) - apart;
                affected += 1;
            }
        }
        let gain = gain / f64::from(affected + 2);
        let joins = touch > *crate::lab::TOUCH && gain > *crate::lab::CONF;
        let neck = if joins && spare_necks {
            neck(context, &members, |point| labels[point as usize] == a)?
        } else {
            0.0
        };
        if crate::lab::on() {
            let t = crate::lab::truth();
            let m = |g: &Vec<u32>| {
                let mut c = BTreeMap::new();
                for &p in g {
                    *c.entry(t.get(p as usize).map_or(-1, |&l| l as i32))
                        .or_insert(0) += 1;
                }
                c.into_iter().max_by_key(|e| e.1).unwrap().0
            };
            let (x, y) = (m(&groups[a as usize]), m(&groups[b as usize]));
            eprintln!(
                "PAIR {} n {} {} seam {} aff {} touch {:.2} gain {:.2} neck {:.1} {:?}",
                if x == y { "same" } else { "diff" },
                groups[a as usize].len(),
                groups[b as usize].len(),
                seam.len(),
                affected,
                touch,
                gain,
                neck.exp(),
                model.form
            );
        }
        Ok((joins && neck < crate::lab::NECK.ln()).then_some(Self {
            members,
            model,
            gain,
        }))
    }
}

/// The spectral gap after two clusters in a pairwise graph of `members`, if the weakest cut is
/// the one between the two sides. An even rod has log 4, and any rounder shape less.
pub(super) fn neck(
    context: Context,
    members: &[u32],
    first_side: impl Fn(u32) -> bool,
) -> Result<f64> {
    let (points, monitor) = (context.space.points.subset(members), context.monitor);
    let first = members.iter().filter(|&&point| first_side(point)).count();
    let count = SEAM_NEIGHBORS.min(first.min(members.len() - first).max(8));
    if members.len() < 4 {
        return Ok(0.0);
    }
    let neighbors = Index::build(&points, None, monitor)?.all_nearest(count, monitor)?;
    let graph = local_scaling::build(&points, &neighbors, count, &Heat, monitor)?;
    let components = graph.components();
    let spectrum = solve(
        &graph,
        3,
        Accuracy::Rough,
        context.settings.seed,
        None,
        monitor,
    )?;
    let side = |place: usize| {
        if components.sizes.len() > 1 {
            components.of_point[place] == 0
        } else {
            spectrum.vectors[[place, 1]] > 0.0
        }
    };
    let agreeing = (0..members.len())
        .filter(|&place| side(place) == first_side(members[place]))
        .count();
    let astray = agreeing.min(members.len() - agreeing);
    let width = if components.sizes.len() > 1 {
        f64::MAX
    } else {
        gap(&spectrum.values, 2, 1e-9)
    };
    Ok(if 2 * astray < first.min(members.len() - first) {
        width
    } else {
        0.0
    })
}

/// Dissolves clusters whose points the others, or the clutter, predict almost as well. With
/// `target`, dissolves the least useful ones until so many are left.
pub(super) fn prune(
    context: Context,
    mut surfaces: Surfaces,
    target: Option<usize>,
) -> Result<Surfaces> {
    while surfaces.clusters() > target.unwrap_or(1) {
        let verdicts = surfaces.judge_members(context.monitor)?;
        let mut worths = vec![0.0; surfaces.clusters()];
        for (verdict, &label) in verdicts
            .iter()
            .zip(&surfaces.labels)
            .filter(|(_, label)| **label != OUTLIER)
        {
            // Once dissolved, its points would add to the clutter.
            let swollen = verdict.clutter
                + (surfaces.models[label as usize].size as f64 / surfaces.clutter.count).ln_1p();
            let alternative = if context.settings.outliers == Some(Outliers::Auto) {
                verdict.rival.max(swollen)
            } else {
                verdict.rival
            };
            worths[label as usize] += (verdict.own - alternative).clamp(-3.0, 10.0) - 0.3;
        }
        let cost = *crate::lab::COST * (verdicts.len() as f64).ln();
        if crate::lab::on() {
            eprintln!(
                "WORTH {:?}",
                worths
                    .iter()
                    .zip(&surfaces.models)
                    .map(|(w, m)| (m.size, *w as i64))
                    .collect::<Vec<_>>()
            );
        }
        let mut weakest_first: Vec<usize> = (0..worths.len()).collect();
        weakest_first.sort_by(|&a, &b| worths[a].total_cmp(&worths[b]));
        let spare = target.map_or_else(
            || worths.iter().filter(|&&worth| worth < cost).count(),
            |target| worths.len() - target,
        );
        if spare == 0 {
            break;
        }
        // Half at a time: two clusters may each be spare only because of the other.
        let doomed = &weakest_first[..spare.div_ceil(2)];
        let labels = surfaces.labels.iter().map(|&label| {
            if doomed.contains(&(label as usize)) {
                OUTLIER
            } else {
                label
            }
        });
        surfaces =
            super::refine::refine(context, renumbered(context, labels.collect())?, 1)?.surfaces;
    }
    Ok(surfaces)
}

/// The surfaces of a partition whose labels have gaps.
pub(super) fn renumbered(context: Context, mut labels: Vec<u32>) -> Result<Surfaces> {
    let mut numbers = BTreeMap::new();
    for label in labels.iter_mut().filter(|label| **label != OUTLIER) {
        let next = numbers.len() as u32;
        *label = *numbers.entry(*label).or_insert(next);
    }
    Surfaces::fit(context.space, labels, numbers.len(), context.dims)
}
