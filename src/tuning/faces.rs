//! Covers a cluster with a few flats, if it can be done. Points go by their places in the cluster.

use std::collections::BTreeMap;

use ndarray::{Array1, Array2, Axis};
use rayon::prelude::*;

use super::Context;
use super::flat::Flat;
use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::base::sample::spread;
use crate::geometry::space::HORIZON;

/// The fewest points of a face.
pub(super) const LEAST_FACE: usize = 24;
/// The members that give the tangents at a point: more than its noise could tilt.
const NEAR: usize = 48;
/// The neighbours that choose a point's face. Its own distance would flatter the flats.
const VOTERS: usize = 8;
/// Places at which the next flat is looked for.
const SEEDS: usize = 16;
/// Rounds of fitting a flat to the points on it.
const REFITS: usize = 5;
/// A flat holds the points within this many deviations. Those beyond twice that are strays.
const BAND: f64 = 2.5;
/// A flat with a smaller share of the remaining points only grazes a curved surface.
const GRAZING: f64 = 0.1;
/// The share of a cluster that its faces must hold.
const COVERED: f64 = 0.9;
/// The most deviation from the faces, over that from local sheets, which discount their tails.
const LOOSEST: f64 = 1.3;

/// Two or more flats that hold nearly all of a cluster.
pub(super) struct Faces {
    pub rows: Array2<f64>,
    pub of_point: Vec<usize>,
    /// The points of each face, without its strays.
    pub held: Vec<Vec<usize>>,
    /// The links between neighbours that run from one face to another.
    pub seams: BTreeMap<(usize, usize), usize>,
}

/// Each point's distance from one flat, in bands.
type Distances = Array1<f64>;

struct Search<'a> {
    rows: Array2<f64>,
    near: Vec<Vec<usize>>,
    band: f64,
    monitor: &'a Monitor,
}

impl Faces {
    /// The faces of `members`, which lie within `noise` of a surface with one normal.
    pub(super) fn find(context: Context, members: &[u32], noise: f64) -> Result<Option<Self>> {
        let search = Search::new(context, members, noise)?;
        let covers = |held: usize| held as f64 >= COVERED * members.len() as f64;
        let mut flats = search.flats()?;
        let on_any = (0..members.len()).filter(|&place| flats.iter().any(|flat| flat[place] < 2.0));
        if flats.len() < 2 || !covers(on_any.count()) {
            return Ok(None);
        }
        // A flat with many points may slice through two faces. Local ones take its points away.
        for seed in spread(members.len(), SEEDS) {
            flats.push(search.distances(&search.near[seed])?);
        }
        let (voters, mut rounds) = (search.voters()?, 0);
        while flats.len() > 1 {
            let of_point: Vec<usize> = voters.iter().map(|voters| vote(voters, &flats)).collect();
            let mut held = vec![Vec::new(); flats.len()];
            for (place, &face) in of_point.iter().enumerate().filter(|&(place, &face)| flats[face][place] < 2.0) {
                held[face].push(place);
            }
            let settled = rounds >= REFITS;
            if let Some(face) = needless(&held, &flats, settled) {
                flats.remove(face);
                rounds = rounds.min(REFITS - 2);
            } else if !settled {
                flats = held.iter().map(|places| search.distances(places)).collect::<Result<_>>()?;
                rounds += 1;
            } else {
                let squares =
                    held.iter().zip(&flats).flat_map(|(places, flat)| places.iter().map(|&at| flat[at].powi(2)));
                let count = squares.clone().count();
                let fits = covers(count) && BAND * (squares.sum::<f64>() / count as f64).sqrt() < LOOSEST;
                let seams = seams(&voters, &of_point);
                return Ok(fits.then_some(Self { rows: search.rows, of_point, held, seams }));
            }
        }
        Ok(None)
    }
}

impl<'a> Search<'a> {
    fn new(context: Context<'a>, members: &[u32], noise: f64) -> Result<Self> {
        let Context { space, monitor, .. } = context;
        let size = (members.len(), space.columns());
        let rows = Array2::from_shape_fn(size, |(place, column)| space.points.row(members[place] as usize)[column]);
        let near = |buffer: &mut Vec<u32>, &point: &u32| {
            let all = space.near(point as usize, HORIZON, buffer)?.iter();
            Ok(all.filter_map(|other| members.binary_search(other).ok()).take(NEAR).collect())
        };
        let near = members.par_iter().map_init(Vec::new, near).collect::<Result<_>>()?;
        Ok(Self { rows, near, band: BAND * noise.max(space.floor), monitor })
    }

    fn distances(&self, places: &[usize]) -> Result<Distances> {
        self.monitor.check()?;
        Ok(Flat::fit(&self.rows, places)?.heights(&self.rows).mapv_into(|height| height.abs() / self.band))
    }

    /// Flats found in turn, each with the most of the points that remain.
    fn flats(&self) -> Result<Vec<Distances>> {
        let (mut flats, mut rest) = (Vec::new(), (0..self.near.len()).collect::<Vec<usize>>());
        while rest.len() >= LEAST_FACE {
            let on = |flat: Distances| rest.iter().copied().filter(|&place| flat[place] < 1.0).collect();
            let mut best: Vec<usize> = Vec::new();
            for near in spread(rest.len(), SEEDS).map(|seed| &self.near[rest[seed]]) {
                best = std::cmp::max_by_key(best, on(self.distances(&near[..near.len().min(LEAST_FACE)])?), Vec::len);
            }
            for _ in 0..REFITS {
                best = on(self.distances(&best)?);
            }
            if best.len() < LEAST_FACE.max((GRAZING * rest.len() as f64) as usize) {
                break;
            }
            flats.push(self.distances(&best)?);
            rest.retain(|place| best.binary_search(place).is_err());
        }
        Ok(flats)
    }

    /// Each point's nearest along the surface. Those nearest in space share its noise.
    fn voters(&self) -> Result<Vec<Vec<usize>>> {
        let of_point = |(place, near): (usize, &Vec<usize>)| {
            self.monitor.check()?;
            let offsets = self.rows.select(Axis(0), near) - self.rows.row(place);
            let along = Flat::fit(&self.rows, near)?.along(&offsets).mapv_into(|x| x * x).sum_axis(Axis(1));
            let mut order: Vec<usize> = (0..near.len()).collect();
            order.sort_by(|&a, &b| along[a].total_cmp(&along[b]));
            Ok(order.iter().take(VOTERS).map(|&rank| near[rank]).collect())
        };
        self.near.par_iter().enumerate().map(of_point).collect()
    }
}

/// The flat that the voters lie nearest to.
fn vote(voters: &[usize], flats: &[Distances]) -> usize {
    let cost = |flat: &Distances| voters.iter().map(|&voter| flat[voter].min(1.0).powi(2)).sum::<f64>();
    flats.iter().map(cost).enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |best| best.0)
}

/// The smallest face that has too few points, or once the flats have `settled`, most of them on other flats too.
fn needless(held: &[Vec<usize>], flats: &[Distances], settled: bool) -> Option<usize> {
    let is_needless = |&face: &usize| {
        let shared = |&&place: &&usize| (0..flats.len()).any(|other| other != face && flats[other][place] < 1.0);
        held[face].len() < LEAST_FACE || settled && 2 * held[face].iter().filter(shared).count() > held[face].len()
    };
    (0..held.len()).filter(is_needless).min_by_key(|&face| held[face].len())
}

fn seams(voters: &[Vec<usize>], of_point: &[usize]) -> BTreeMap<(usize, usize), usize> {
    let mut seams = BTreeMap::new();
    for (voters, &own) in voters.iter().zip(of_point) {
        for other in voters.iter().map(|&voter| of_point[voter]).filter(|&other| other != own) {
            *seams.entry((own.min(other), own.max(other))).or_default() += 1;
        }
    }
    seams
}
