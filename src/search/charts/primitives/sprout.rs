//! The move that starts a shape: a seed grows over the points that it describes more briefly, loose or not.
//! So it also cuts a shape that ran over a smooth join.

use std::collections::BTreeMap;

use super::chart::{Layout, ShapeChart};
use super::length::{self, EVIDENCE};
use super::scene::UserLevel;
use super::seeds::{Seed, Seeds};
use super::shape::{FittedShape, Witnesses};
use crate::base::error::Result;
use crate::base::lanes::rough_ln;
use crate::base::parallel::Spare;
use crate::search::charts::energy::{self, Background};
use crate::search::charts::kind::ChartKind;

/// Seeds that grow side by side. Later ones are skipped where these have been.
const SEEDS_PER_BATCH: usize = 8;
/// The most times that a seed spreads by a neighbourhood. Once it is a shape, reassigning takes it farther.
const SPREADS: usize = 10;

/// A grown seed.
struct Sprout<'a> {
    chart: ShapeChart<'a>,
    members: Vec<u32>,
    /// The nats that it saves.
    gain: f64,
}

/// Marks on the points, all clear between uses.
struct Marks {
    is_taken: Vec<bool>,
    is_listed: Vec<bool>,
}

/// Says whether any shape was started.
pub(super) fn sprout<'a>(scene: &UserLevel<'a>, layout: &mut Layout<'a>, seeds: &mut Seeds) -> Result<bool> {
    let mut seeds = seeds.next(scene, layout)?.into_iter();
    let (old_labels, old_count) = (layout.chart_of.clone(), layout.charts.len());
    let (spare, mut is_spent) = (Spare::default(), vec![false; scene.len()]);
    let fresh = || Marks { is_taken: vec![false; scene.len()], is_listed: vec![false; scene.len()] };
    loop {
        let is_new = |seed: &Seed| {
            let spent = seed.members.iter().filter(|&&point| is_spent[point as usize]).count();
            !is_spent[seed.site as usize] || 2 * spent < seed.members.len()
        };
        let batch: Vec<Seed> = seeds.by_ref().filter(is_new).take(SEEDS_PER_BATCH).collect();
        if batch.is_empty() {
            break;
        }
        let grow = |seed: usize, (): &mut ()| spare.lend(fresh, |marks| grown(scene, layout, &batch[seed], marks));
        let mut sprouts: Vec<Sprout> = scene.level.map(batch.len(), grow)?.into_iter().flatten().collect();
        sprouts.sort_by(|a, b| b.gain.total_cmp(&a.gain));
        for Sprout { chart, members, gain: first_gain } in sprouts {
            members.iter().for_each(|&point| is_spent[point as usize] = true);
            // An earlier sprout may have taken the same points.
            if first_gain > 0.0 && spare.lend(fresh, |marks| gain(scene, layout, &chart, &members, marks)) > 0.0 {
                layout.push(chart, members);
            }
        }
    }
    if layout.charts.len() == old_count {
        return Ok(false);
    }
    let labels = std::mem::replace(&mut layout.chart_of, old_labels);
    layout.relabel(scene, &labels).map(|_| true)
}

fn grown<'a>(scene: &UserLevel<'a>, layout: &Layout, seed: &Seed<'a>, marks: &mut Marks) -> Option<Sprout<'a>> {
    let (mut shape, mut members) = (seed.shape.clone(), seed.members.clone());
    for _ in 0..SPREADS {
        let before = members.len();
        members = spread(scene, layout, &shape, &members, marks);
        if members.len() < shape.kind.least_size() {
            return None;
        }
        shape = Witnesses::new(scene, &[&members]).fit(shape.kind, Some(&shape))?;
        if members.len() <= before || members.len() >= EVIDENCE {
            break;
        }
    }
    let chart = ShapeChart::new(shape, members.len(), Witnesses::new(scene, &[&members]));
    Some(Sprout { gain: gain(scene, layout, &chart, &members, marks), chart, members })
}

/// A point in or beside a sprout, and how many of its neighbours are where.
struct Surroundings {
    point: u32,
    is_taken: bool,
    /// Those in the sprout.
    taken: usize,
    /// Those with the point's own label, and those of them that are not in the sprout.
    fellows: usize,
    fellows_left: usize,
}

/// The members and their neighbours, ascending.
fn standings(scene: &UserLevel, layout: &Layout, members: &[u32], marks: &mut Marks) -> Vec<Surroundings> {
    let Marks { is_taken, is_listed } = marks;
    members.iter().for_each(|&point| is_taken[point as usize] = true);
    let around = members.iter().chain(members.iter().flat_map(|&point| scene.near(point))).copied();
    let mut points: Vec<u32> =
        around.filter(|&point| !std::mem::replace(&mut is_listed[point as usize], true)).collect();
    points.sort_unstable();
    let standing = |&point: &u32| {
        let (own, mut taken, mut fellows, mut fellows_left) = (layout.chart_of[point as usize], 0, 0, 0);
        for &other in scene.near(point) {
            let (is_fellow, is_taken) = (layout.chart_of[other as usize] == own, is_taken[other as usize]);
            taken += usize::from(is_taken);
            fellows += usize::from(is_fellow);
            fellows_left += usize::from(is_fellow && !is_taken);
        }
        Surroundings { point, is_taken: is_taken[point as usize], taken, fellows, fellows_left }
    };
    let standings = points.iter().map(standing).collect();
    points.iter().for_each(|&point| (is_taken[point as usize], is_listed[point as usize]) = (false, false));
    standings
}

/// The nats that a point pays for a shape that so many of its neighbours are on.
fn of_fellows(scene: &UserLevel, fellows: usize) -> f64 {
    -f64::from(rough_ln(energy::credited(scene.level, scene.share(fellows))))
}

/// The nats of a point on a shape, or with none as a loose one, if so many of its neighbours are as it is.
fn nats(scene: &UserLevel, point: u32, shape: Option<&FittedShape>, fellows: usize) -> f64 {
    match shape {
        Some(shape) => scene.of_place(scene.row(point), scene.ln_radius(point), shape) + of_fellows(scene, fellows),
        None => energy::of_loose_point(scene, point, Background::Crowd, scene.share(fellows)),
    }
}

fn shape_of<'s, 'a>(layout: &'s Layout<'a>, point: u32) -> Option<&'s FittedShape<'a>> {
    layout.charts.get(layout.chart_of[point as usize] as usize).map(|chart| &chart.shape)
}

/// Those of the members and their neighbours that would rather be on the shape.
fn spread(scene: &UserLevel, layout: &Layout, shape: &FittedShape, members: &[u32], marks: &mut Marks) -> Vec<u32> {
    let would_join = |&&Surroundings { point, taken, fellows_left, .. }: &&Surroundings| {
        nats(scene, point, Some(shape), taken) < nats(scene, point, shape_of(layout, point), fellows_left)
    };
    standings(scene, layout, members, marks).iter().filter(would_join).map(|standing| standing.point).collect()
}

/// The nats that the layout would save with this chart.
fn gain<'a>(scene: &UserLevel<'a>, layout: &Layout, chart: &ShapeChart<'a>, members: &[u32], marks: &mut Marks) -> f64 {
    let (mut saving, mut donors) = (0.0, BTreeMap::<u32, usize>::new());
    for Surroundings { point, is_taken, taken, fellows, fellows_left } in standings(scene, layout, members, marks) {
        if is_taken {
            *donors.entry(layout.chart_of[point as usize]).or_default() += 1;
            saving +=
                nats(scene, point, shape_of(layout, point), fellows) - nats(scene, point, Some(&chart.shape), taken);
        } else {
            saving -= of_fellows(scene, fellows_left) - of_fellows(scene, fellows);
        }
    }
    let parting = |(donor, given): (u32, usize)| {
        let size = layout.members.get(donor as usize).map_or(0, Vec::len);
        length::of_parting([given, size.saturating_sub(given)])
    };
    (saving - scene.charge(chart)) * (EVIDENCE as f64 / members.len() as f64).min(1.0)
        - donors.into_iter().map(parting).sum::<f64>()
}
