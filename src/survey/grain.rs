//! The finest scale at which a cluster is a thin sheet, and its noise there.
//!
//! It is no finer than the scale at which the cluster hangs together. Below it, neighbours show only noise, or one
//! row of a scan. A rough cluster has no such scale.

use std::ops::RangeInclusive;

use super::cloud::distance;
use super::patch::{LocalSheet, usual_size};
use super::together;
use crate::base::error::Result;
use crate::base::sample::{median, spread};
use crate::data::points::{Points, squared_distance};

/// Places at which a cluster is probed: one for each patch that it could hold, within these bounds.
const FEWEST_PROBES: usize = 5;
const MOST_PROBES: usize = 25;
/// Each scale has this many times the points of the last.
pub(super) const GROWTH: usize = 3;
/// A sample of this many usual patches stands for a larger neighbourhood.
const MOST_PATCHES: usize = 8;
/// The share of the probes that must show a sheet.
const MOST: f64 = 0.6;
/// Noise under this share of the narrowest deviation leaves no doubt of a sheet.
pub(super) const CRISP: f64 = 0.1;
/// A thicker one counts only if its noise is within this many times that of the scale below. An instrument's
/// noise is the same at every scale, while foliage is the rougher the more of it one takes.
const LEVEL: f64 = 1.2;
/// Noise under this share of a cluster's radius is rounding: that of 32-bit numbers, with room to spare.
const ROUNDING: f64 = 1e-6;
/// A neighbourhood reaches this many times the step that holds its cluster together. Then no one row is most of it.
const STEPS: f64 = 2.0;

/// What is known of a cluster's dimension before it is measured.
#[derive(Clone, Copy)]
pub(crate) struct Dims {
    /// What the nearest neighbours of its points show.
    pub near: usize,
    pub given: Option<usize>,
    /// The directions that hold more than noise.
    pub columns: usize,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Grain {
    pub dim: usize,
    /// The points in a neighbourhood of that scale, and its typical radius.
    pub neighbors: usize,
    pub radius: f64,
    /// The typical root-mean-square distance from the sheet.
    pub noise: f64,
    /// That at the first scale where most neighbourhoods are a sheet, however thick. The rest of `noise` may be relief.
    pub finest_noise: f64,
    /// Whether points lie closer together than they need to, to show the sheet.
    pub is_crowded: bool,
}

/// What one neighbourhood shows.
struct Probe {
    is_sheet: bool,
    is_crisp: bool,
    radius: f64,
    noise: f64,
}

impl Grain {
    /// Of the dimension that was given, or else of that which is thin at the finest scale: the near one, 1 or 2.
    pub(super) fn at_own_scale(points: &Points, dims: Dims) -> Result<Option<Self>> {
        // Most rough clusters are thin at no scale at all, and are spared the search for their step.
        let Some(finest) = Self::from_size(points, dims, 0) else { return Ok(None) };
        let fewest = typical_count(points, STEPS * together::step(points)?);
        Ok(if !finest.is_crowded && finest.neighbors >= fewest {
            Some(finest)
        } else {
            Self::from_size(points, dims, fewest)
        })
    }

    /// The same, among neighbourhoods of the `fewest` points or more.
    fn from_size(points: &Points, dims: Dims, fewest: usize) -> Option<Self> {
        let mut found = Self::within(points, dims.given.unwrap_or(dims.near), fewest..=points.len());
        for dim in [1, 2].into_iter().filter(|&dim| dims.given.is_none() && dim != dims.near && dim < dims.columns) {
            // A handful of points are thin by chance.
            let most = found.map_or(points.len(), |found| found.neighbors / GROWTH);
            if most >= fewest.max(usual_size(dim)) && points.len() >= 2 * usual_size(dim) {
                found = Self::within(points, dim, fewest..=most).or(found);
            }
        }
        found
    }

    /// Looks at neighbourhoods of these sizes, and at least at one.
    pub(super) fn within(points: &Points, dim: usize, sizes: RangeInclusive<usize>) -> Option<Self> {
        // Any dim + 1 points are flat.
        if dim == 0 || dim >= points.columns() || points.len() <= dim + 1 {
            return None;
        }
        let (usual, mut patch) = (usual_size(dim), LocalSheet::default());
        let sites = spread(points.len(), (points.len() / usual).clamp(FEWEST_PROBES, MOST_PROBES));
        let are_most = |count: usize| count as f64 >= MOST * sites.len() as f64;
        let mut neighbors = usual.max(*sizes.start()).min(points.len());
        let (mut finer_noise, mut finest_noise) = (0.0, f64::INFINITY);
        loop {
            let (mut probes, mut misses) = (Vec::new(), 0);
            // Every other site first, so that those taken before too many have missed lie all over the cluster.
            for site in sites.clone().step_by(2).chain(sites.clone().skip(1).step_by(2)) {
                let probe = Probe::new(points, dim, site, neighbors, &mut patch);
                misses += usize::from(!probe.is_sheet);
                probes.push(probe);
                if !are_most(sites.len() - misses) {
                    break;
                }
            }
            let typical = |value: fn(&Probe) -> f64| median(&mut probes.iter().map(value).collect::<Vec<f64>>());
            let noise = typical(|probe| probe.noise);
            let has_levelled = noise <= LEVEL * finer_noise;
            let sheets = || probes.iter().filter(|probe| probe.is_sheet);
            if are_most(sheets().count()) {
                finest_noise = finest_noise.min(noise);
            }
            if are_most(sheets().filter(|probe| probe.is_crisp || has_levelled).count()) {
                let [noise, finest_noise] = [noise, finest_noise].map(|noise| noise.max(rounding(points)));
                let radius = typical(|probe| probe.radius);
                return Some(Self { dim, neighbors, radius, noise, finest_noise, is_crowded: neighbors > usual });
            }
            finer_noise = noise;
            if neighbors >= points.len().min(*sizes.end()) {
                return None;
            }
            neighbors = (GROWTH * neighbors).min(points.len());
        }
    }
}

impl Probe {
    /// Points that lie together in the order lie together in space. So a large neighbourhood is found among every so
    /// many, and a small one among all. A few probes are not worth an index.
    fn new(points: &Points, dim: usize, site: usize, neighbors: usize, patch: &mut LocalSheet) -> Self {
        let (at, stride) = (points.row(site), (neighbors / (MOST_PATCHES * usual_size(dim))).max(1));
        let (wanted, mut near, mut limit) = (neighbors.div_ceil(stride), Vec::new(), f64::MAX);
        let tighten = |near: &mut Vec<(f64, u32)>| {
            let limit = near.select_nth_unstable_by(wanted - 1, |a, b| a.0.total_cmp(&b.0)).1.0;
            near.retain(|entry| entry.0 <= limit);
            limit
        };
        // Starting at the site makes the limit tight at once.
        let (first, mut full) = (site / stride, 2 * wanted);
        let (coords, columns) = (points.coords(), at.len());
        let places = (first..points.len().div_ceil(stride)).chain((0..first).rev());
        places.map(|place| place * stride).for_each(|point| {
            let square = squared_distance(at, &coords[point * columns..][..columns]);
            if square <= limit {
                near.push((square, point as u32));
                if near.len() == full {
                    limit = tighten(&mut near);
                    full = 2 * near.len();
                }
            }
        });
        let limit = tighten(&mut near);
        let mut near = Vec::from_iter(near.into_iter().map(|entry| entry.1));
        near.sort_unstable();
        let sample: Vec<u32> = spread(near.len(), MOST_PATCHES * usual_size(dim)).map(|place| near[place]).collect();
        patch.fit(points, &sample, dim);
        // A narrow strip is a sheet, though nothing but the whole of it shows that.
        let is_sheet = patch.is_thin()
            && (patch.is_broad() || neighbors == points.len() && patch.narrowest() > ROUNDING * patch.widest());
        Self { is_sheet, is_crisp: patch.noise < CRISP * patch.narrowest(), radius: limit.sqrt(), noise: patch.noise }
    }
}

/// The number of points within this distance of a typical one.
fn typical_count(points: &Points, reach: f64) -> usize {
    let count = |site: usize| {
        let (at, rows) = (points.row(site), points.coords().chunks_exact(points.columns()));
        rows.filter(|row| squared_distance(at, row) <= reach * reach).count() as f64
    };
    median(&mut spread(points.len(), MOST_PROBES).map(count).collect::<Vec<f64>>()) as usize
}

/// The least noise that the points are credited with.
pub(super) fn rounding(points: &Points) -> f64 {
    ROUNDING * radius(points)
}

/// A typical distance between two of the points, which strays do not change.
pub(super) fn radius(points: &Points) -> f64 {
    let opposite = |point: usize| points.row((point + points.len() / 2) % points.len());
    let distances = spread(points.len(), MOST_PROBES).map(|point| distance(points.row(point), opposite(point)));
    median(&mut distances.collect::<Vec<f64>>())
}
