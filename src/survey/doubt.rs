//! How near each cluster came to joining a neighbour, or to parting in two.
//!
//! Each seam gets a chance of going the other way, which is a half where its step or angle is at the limit.
//! A cluster's doubt is the chance that any does, each weighted by how much of the cluster is at stake.

use std::f64::consts::PI;

use super::cloud::{Cloud, add_multiple, distance, dot};
use super::flat::Flat;
use super::grain::Grain;
use super::patch::{Patch, usual_size};
use super::shape::{Kind, UNSEEN_BEND};
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::sample::{median, spread};
use crate::data::labels::OUTLIER;
use crate::data::points::Points;
use crate::geometry::space::Space;
use crate::stages::settings::DEFAULT_CREASE_ANGLE;

/// A step of this many times the noise parts two surfaces,
const STEP: f64 = 3.0;
/// and so does one of this share of the distance between their points, where they have no noise.
const STEP_PER_GAP: f64 = 0.15;
/// Members of a cluster that look for other clusters, and the neighbours among which they look.
const SCOUTS: usize = 1_000;
const NEIGHBORS: usize = 12;
/// Places along a seam at which its two sides are compared.
const PLACES: usize = 5;
/// Gaining or losing this share of its points makes it another cluster.
const STAKE: f64 = 0.2;
/// A rough cluster has no surface to end at. It is in doubt once the points that touch other clusters are this
/// share of a cut through its middle, which holds about n^⅔ of its n points.
const EXPOSED: f64 = 0.4;
/// A rough neighbour may take the points that touch it, and spread from there. Any cluster is in doubt once those
/// are this share of it.
const OVERGROWN: f64 = 0.1;
/// A cluster is cut into this many slices to find a neck or a bend, on a sample with up to this many points in each.
const SLICES: usize = 12;
const POINTS_PER_SLICE: usize = 200;
/// It is sliced in this many directions within the plane of its two widest axes.
const DIRECTIONS: usize = 6;
/// A slice with this share of the points of a typical one on either side is a neck.
const NECK: f64 = 0.15;

/// One cluster.
pub(crate) struct Group<'a> {
    pub members: &'a [u32],
    pub dim: usize,
    pub kind: Kind,
    /// The share of its points that lie on its surface.
    pub inliers: f64,
}

/// A cluster as its neighbours see it.
struct Side {
    dim: usize,
    size: usize,
    /// Enough of its points for usual patches to be thin. `None` if it is rough.
    sheet: Option<Sheet>,
    contacts: Vec<Contact>,
    /// The doubt that it has whatever its neighbours are like.
    own_doubt: f64,
}

struct Sheet {
    cloud: Cloud,
    noise: f64,
}

/// Two neighbouring points in different clusters, the lower label first.
#[derive(Clone, Copy)]
struct Contact {
    labels: [u32; 2],
    points: [u32; 2],
}

/// For each group, from 0 to 1. Seams are judged in the coordinates in which they were made.
pub(crate) fn doubts(space: &Space, labels: &[u32], groups: &[Group], crease_angle: Option<f64>) -> Result<Vec<f64>> {
    let crease = crease_angle.unwrap_or(DEFAULT_CREASE_ANGLE).to_radians();
    let sides = parallel::try_map(groups, |group| Side::new(space, labels, groups, group, crease))?;
    let mut contacts: Vec<Contact> = sides.iter().flat_map(|side| side.contacts.iter().copied()).collect();
    contacts.sort_by_key(|contact| contact.labels);
    let seams: Vec<&[Contact]> = contacts.chunk_by(|a, b| a.labels == b.labels).collect();
    let chances = parallel::try_map(&seams, |seam| {
        let (pair, mut patches) = (seam[0].labels.map(|label| &sides[label as usize]), Default::default());
        let at = |place: usize| {
            continuation(pair, seam[place].points.map(|point| space.points.row(point as usize)), crease, &mut patches)
        };
        Ok(median(&mut spread(seam.len(), PLACES).map(at).collect::<Result<Vec<f64>>>()?))
    })?;

    let mut holds: Vec<f64> = sides.iter().map(|side| 1.0 - side.own_doubt).collect();
    for (seam, chance) in seams.iter().zip(chances) {
        let [a, b] = seam[0].labels.map(|label| label as usize);
        for (own, other) in [(a, b), (b, a)] {
            holds[own] *= 1.0 - chance * (sides[other].size as f64 / (STAKE * sides[own].size as f64)).min(1.0);
        }
    }
    Ok(holds.into_iter().map(|holds| (1.0 - holds).clamp(0.0, 1.0)).collect())
}

impl Side {
    fn new(space: &Space, labels: &[u32], groups: &[Group], group: &Group, crease: f64) -> Result<Self> {
        let (points, dim) = (space.points.subset(group.members), group.dim);
        let (mut contacts, mut buffer, mut overgrown) = (Vec::new(), Vec::new(), 0);
        let scouts = spread(points.len(), SCOUTS).map(|place| group.members[place]);
        for point in scouts.clone() {
            let own = labels[point as usize];
            let is_foreign = |other: &&u32| ![own, OUTLIER].contains(&labels[**other as usize]);
            let mut foreign = space.near(point as usize, NEIGHBORS, &mut buffer)?.iter().filter(is_foreign);
            let is_rough = |other: &u32| groups[labels[*other as usize] as usize].kind == Kind::Rough;
            overgrown += usize::from(foreign.clone().any(is_rough));
            if let Some(&other) = foreign.next() {
                let points = if own < labels[other as usize] { [point, other] } else { [other, point] };
                contacts.push(Contact { labels: points.map(|point| labels[point as usize]), points });
            }
        }
        let grain = if group.kind == Kind::Rough { None } else { Grain::find(&points, dim) };
        let exposed = if grain.is_some() {
            0.0
        } else {
            (points.len() as f64).cbrt() * contacts.len() as f64 / scouts.len() as f64
        };
        let parting = parting(&sample(&points, SLICES * POINTS_PER_SLICE), dim, grain, crease)?;
        let overgrown = overgrown as f64 / scouts.len() as f64;
        let holds = within(exposed, EXPOSED)
            * within(overgrown, OVERGROWN)
            * within(1.0 - group.inliers, STAKE)
            * (1.0 - parting);
        let sheet = |grain: Grain| {
            let cloud = Cloud::new(&sample(&points, points.len() * usual_size(dim) / grain.neighbors))?;
            Ok(Sheet { cloud, noise: grain.noise })
        };
        Ok(Self { dim, size: points.len(), sheet: grain.map(sheet).transpose()?, contacts, own_doubt: 1.0 - holds })
    }
}

fn sample(points: &Points, count: usize) -> Points {
    points.subset(&spread(points.len(), count).map(|point| point as u32).collect::<Vec<u32>>())
}

/// Near 1 well under the limit, a half at it, and near 0 well over it.
fn within(value: f64, limit: f64) -> f64 {
    /// Twice the limit leaves a chance of a ninth.
    const SHARPNESS: i32 = 3;
    1.0 / (1.0 + (value / limit.max(f64::MIN_POSITIVE)).powi(SHARPNESS))
}

/// The chance that two clusters pass for one surface between two of their points.
fn continuation(pair: [&Side; 2], ends: [&[f64]; 2], crease: f64, patches: &mut [Patch; 2]) -> Result<f64> {
    let [Some(first), Some(second)] = pair.map(|side| side.sheet.as_ref()) else { return Ok(0.0) };
    if pair[0].dim != pair[1].dim {
        return Ok(0.0);
    }
    let (dim, mut near) = (pair[0].dim, Vec::new());
    for ((patch, sheet), end) in patches.iter_mut().zip([first, second]).zip(ends) {
        sheet.cloud.nearest(end, usual_size(dim), &mut near)?;
        patch.fit(&sheet.cloud.points, &near, dim);
    }
    let [ours, theirs] = patches;
    let (noise, reach) = (first.noise.hypot(second.noise), ours.narrowest().min(theirs.narrowest()));
    let mut middle: Vec<f64> = ends[0].iter().zip(ends[1]).map(|(a, b)| 0.5 * (a + b)).collect();
    ours.settle(&mut middle);
    let step = theirs.height(&middle).to_vec();
    // Walk a little along each of our axes, and see how fast their sheet falls away.
    let mut squared_sine = 0.0;
    for axis in ours.axes().map(<[f64]>::to_vec).collect::<Vec<_>>() {
        let mut ahead = middle.clone();
        add_multiple(&mut ahead, &axis, STEP_PER_GAP * reach);
        ours.settle(&mut ahead);
        squared_sine +=
            (distance(theirs.height(&ahead), &step) / distance(&ahead, &middle).max(f64::MIN_POSITIVE)).powi(2);
    }
    // The noise leaves the slope at a patch's edge unsure by about this much.
    let unsure = noise / reach.max(f64::MIN_POSITIVE);
    let no_crease = within(squared_sine.sqrt().min(1.0).asin(), crease.hypot(unsure));
    Ok(no_crease * within(dot(&step, &step).sqrt(), STEP * noise + STEP_PER_GAP * distance(ends[0], ends[1])))
}

/// The chance that a cluster parts at a neck or where two flats meet.
fn parting(points: &Points, dim: usize, grain: Option<Grain>, crease: f64) -> Result<f64> {
    let mut order: Vec<u32> = (0..points.len() as u32).collect();
    let least = (STAKE * points.len() as f64) as usize;
    if dim == 0 || least < 2 * (dim.min(points.columns()) + 1) {
        return Ok(0.0);
    }
    let (whole, mut chance) = (Flat::through(points, &order, dim.min(2).min(points.columns()))?, 0.0f64);
    let last = whole.axes.len() - 1;
    for direction in 0..if last == 0 { 1 } else { DIRECTIONS } {
        let (sine, cosine) = (PI * direction as f64 / DIRECTIONS as f64).sin_cos();
        let along =
            |point: usize| cosine * whole.along(0, points.row(point)) + sine * whole.along(last, points.row(point));
        let along: Vec<f64> = (0..points.len()).map(along).collect();
        order.sort_by(|&a, &b| along[a as usize].total_cmp(&along[b as usize]));
        chance = chance.max(neck(&order.iter().map(|&point| along[point as usize]).collect::<Vec<f64>>(), least));
        if let Some(grain) = grain {
            let ends = [&order[..least], &order[order.len() - least..]];
            let [low, high] = [Flat::through(points, ends[0], dim)?, Flat::through(points, ends[1], dim)?];
            let are_flat = within(low.residual.max(high.residual), UNSEEN_BEND * grain.noise);
            let kept: f64 = low.axes.iter().flat_map(|a| high.axes.iter().map(move |b| dot(a, b).powi(2))).sum();
            let angle = (dim as f64 - kept).clamp(0.0, 1.0).sqrt().asin();
            chance = chance.max(are_flat * (1.0 - within(angle, crease)));
        }
    }
    Ok(chance)
}

/// The chance that ascending places part at their emptiest slice that has `least` of them on either side.
fn neck(places: &[f64], least: usize) -> f64 {
    let (low, high) = (places[least / 2], places[places.len() - 1 - least / 2]);
    let width = (high - low) / SLICES as f64;
    let before = |slice: usize| places.partition_point(|&place| place < low + slice as f64 * width);
    let chance = |slice: usize| {
        let (start, end) = (before(slice), before(slice + 1));
        if start < least || places.len() - end < least {
            return 0.0;
        }
        let left = (start - before(0)) as f64 / slice as f64;
        let right = (before(SLICES) - end) as f64 / (SLICES - 1 - slice) as f64;
        // One more point keeps a slice that is empty by chance from being a sure neck.
        within((end - start + 1) as f64, NECK * left.min(right))
    };
    (1..SLICES - 1).map(chance).fold(0.0, f64::max)
}
