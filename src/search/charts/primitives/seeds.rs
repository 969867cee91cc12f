//! Where a new shape might start: a few neighbours that lie on one, among loose points.

use std::f64::consts::{E, TAU};

use rand::RngExt;

use super::chart::Layout;
use super::kinds::ShapeKind;
use super::scene::{UserLevel, apart};
use super::shape::{FittedShape, Witnesses};
use crate::base::error::Result;
use crate::base::lanes::rough_ln;
use crate::base::random::{self, Generator};
use crate::data::labels::OUTLIER;
use crate::search::charts::energy;

/// About the number of loose points that are all tried as sites. Of more, fewer and fewer are.
const ALL_TRIED: usize = 500;
/// Random samples at a site, for each kind: they find a shape on a third of its neighbours more often than not.
const DRAWS: usize = 16;
/// Larger samples than this are seldom all on one shape.
const LARGEST_DRAW: usize = 4;
/// A seed must save this many nats against loose points, which the best of the draws seldom does by chance.
const PROMISE: f64 = 6.0;

/// A seed's scale is at most this share of a neighbourhood's radius. Thicker bands show wherever the density is
/// uneven, and would hide the thin ones. The charts find what is thick.
const THICKEST: f64 = 0.05;
/// A shape that is sparse amid clutter shows only among this many times the usual neighbours.
const WIDER: usize = 4;

pub(super) struct Seed<'a> {
    pub site: u32,
    pub shape: FittedShape<'a>,
    pub members: Vec<u32>,
    /// The nats that the members save, against being loose.
    promise: f64,
}

/// A point, and how many of its neighbours a seed is sought among.
#[derive(Clone, Copy)]
struct SeedSite {
    point: u32,
    neighbors: usize,
}

/// What has been tried.
pub(super) struct Seeds {
    /// How many loose neighbours each point had when a site last covered it.
    tried_among: Vec<u16>,
    round: u64,
}

impl Seeds {
    pub(super) fn new(scene: &UserLevel) -> Self {
        Self { tried_among: vec![0; scene.len()], round: 0 }
    }

    /// Seeds wherever the layout has changed, the most promising first.
    pub(super) fn next<'a>(&mut self, scene: &UserLevel<'a>, layout: &Layout<'a>) -> Result<Vec<Seed<'a>>> {
        let sites = self.loose_sites(scene, layout);
        self.round += 1;
        let seeds = scene.level.map(sites.len(), |place, buffer| {
            let SeedSite { point, neighbors } = sites[place];
            let mut random = random::stream(scene.level.settings.seed, self.round << u32::BITS | place as u64);
            let near = scene.level.space.near(point as usize, neighbors, buffer)?;
            Ok(seed(scene, layout, point, near, &mut random))
        })?;
        let seeds = seeds.into_iter().collect::<Result<Vec<_>>>()?;
        let mut seeds: Vec<Seed> = seeds.into_iter().flatten().filter(|seed| seed.promise > PROMISE).collect();
        seeds.sort_by(|a, b| b.promise.total_cmp(&a.promise));
        Ok(seeds)
    }

    fn loose_sites(&mut self, scene: &UserLevel, layout: &Layout) -> Vec<SeedSite> {
        let is_loose = |point: &u32| layout.chart_of[*point as usize] == OUTLIER;
        let loose: Vec<u32> = (0..scene.len() as u32).filter(is_loose).collect();
        let covered = (loose.len() / ALL_TRIED).min(scene.level.neighbors());
        let (mut sites, mut is_covered) = (Vec::new(), vec![false; scene.len()]);
        for point in loose {
            let among = scene.near(point).iter().copied().filter(is_loose).count() as u16;
            let before = std::mem::replace(&mut self.tried_among[point as usize], among);
            if among != before && !is_covered[point as usize] {
                sites.push(point);
                scene.near(point)[..covered].iter().for_each(|&other| is_covered[other as usize] = true);
            }
        }
        let usual = sites.iter().map(|&point| SeedSite { point, neighbors: scene.level.neighbors() });
        let wide = sites
            .iter()
            .step_by(1 + covered)
            .map(|&point| SeedSite { point, neighbors: WIDER * scene.level.neighbors() });
        usual.chain(wide).collect()
    }
}

/// The most promising shape among the site's loose neighbours: through a few of them, or fitted to all.
fn seed<'a>(
    scene: &UserLevel<'a>,
    layout: &Layout,
    site: u32,
    near: &[u32],
    random: &mut Generator,
) -> Option<Seed<'a>> {
    let is_loose = |point: &u32| layout.chart_of[*point as usize] == OUTLIER;
    let mut patch: Vec<u32> = [site].into_iter().chain(near.iter().copied().filter(is_loose)).collect();
    let ln_radius = apart(scene.row(site), scene.row(*near.last()?)).max(f64::MIN_POSITIVE).ln();
    let mut best: Option<Seed> = None;
    let consider = |best: &mut Option<Seed<'a>>, kind, parameters, patch: &[u32]| {
        let seed = nearest_to(scene, kind, parameters, patch, ln_radius);
        if seed.as_ref().map(|seed| seed.promise) > best.as_ref().map(|best| best.promise) {
            *best = seed;
        }
    };
    let size = patch.len();
    for kind in scene.kinds.list.iter().filter(|kind| kind.fewest <= LARGEST_DRAW && kind.least_size() <= size) {
        for _ in 0..DRAWS {
            // The site stays first, and is in every draw.
            (1..kind.fewest).for_each(|place| patch.swap(place, random.random_range(place..size)));
            let drawn = scene.rows().gather(&patch[..kind.fewest]);
            if let Some(parameters) = kind.fit(&drawn, &[1.0; LARGEST_DRAW][..kind.fewest], None) {
                consider(&mut best, kind, parameters, &patch);
            }
        }
    }
    // Where the draws show nothing thin, a costlier kind will not either.
    if best.as_ref().is_none_or(|best| best.promise > 0.5 * PROMISE)
        && let Some(shape) = Witnesses::new(scene, &[&patch]).simplest(None)
    {
        consider(&mut best, shape.kind, shape.parameters, &patch);
    }
    best
}

/// The points of the patch that are nearest to a shape, as many as save the most.
fn nearest_to<'a>(
    scene: &UserLevel,
    kind: &'a ShapeKind,
    parameters: Vec<f64>,
    patch: &[u32],
    ln_radius: f64,
) -> Option<Seed<'a>> {
    let site = patch[0];
    let (radius, least) = (ln_radius.exp(), scene.least_scale(scene.ln_radius(site), scene.level.width(site)));
    let thickest = least.max(THICKEST * scene.ln_radius(site).exp());
    let mut by_distance: Vec<(f64, u32)> =
        patch.iter().map(|&point| (kind.distance(&parameters, scene.row(point)) / radius, point)).collect();
    by_distance.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));

    let ln_volume = scene.ln_room(scene.kinds.columns, ln_radius);
    let all_loose =
        |count: usize| count as f64 * energy::in_ball(scene.level, ln_volume, scene.share(count.saturating_sub(1)));
    let (mut squares, mut promise, mut best) = (0.0, f64::MIN, None);
    for (count, (distance, _)) in (1..).zip(&by_distance) {
        squares += distance * distance;
        if count < kind.least_size() {
            continue;
        }
        let scale = least.max(radius * (squares / (count * kind.across - kind.freedom) as f64).sqrt());
        if scale > thickest {
            continue;
        }
        let across = kind.across as f64 * (scale * (TAU * E).sqrt()).ln();
        let each = scene.ln_room(kind.dim, ln_radius) - f64::from(rough_ln(scene.share(count))) + across;
        let saving = all_loose(patch.len()) - all_loose(patch.len() - count) - count as f64 * each;
        if saving > promise {
            (promise, best) = (saving, Some((count, scale)));
        }
    }
    let (count, scale) = best?;
    let members = by_distance[..count].iter().map(|&(_, point)| point).collect();
    Some(Seed { site, shape: FittedShape::new(kind, parameters, scale), members, promise })
}
