//! The finest scale at which a cluster is a thin sheet, and its noise there.
//!
//! Below that scale neighbours show only noise, or one row of a scan. A rough cluster has no such scale.

use super::cloud::distance;
use super::patch::{Patch, usual_size};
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

#[derive(Clone, Copy, Debug)]
pub(super) struct Grain {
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
    pub(super) fn find(points: &Points, dim: usize) -> Option<Self> {
        Self::within(points, dim, points.len())
    }

    /// Looks at neighbourhoods of up to `most` points.
    pub(super) fn within(points: &Points, dim: usize, most: usize) -> Option<Self> {
        // Any dim + 1 points are flat.
        if dim == 0 || dim >= points.columns() || points.len() <= dim + 1 {
            return None;
        }
        let (usual, mut patch) = (usual_size(dim), Patch::default());
        let count = (points.len() / usual).clamp(FEWEST_PROBES, MOST_PROBES);
        let mut neighbors = usual.min(points.len());
        let (mut finer_noise, mut finest_noise) = (0.0, f64::INFINITY);
        loop {
            let probe = |site: usize| Probe::new(points, dim, site, neighbors, &mut patch);
            let probes: Vec<Probe> = spread(points.len(), count).map(probe).collect();
            let typical = |value: fn(&Probe) -> f64| median(&mut probes.iter().map(value).collect::<Vec<f64>>());
            let noise = typical(|probe| probe.noise);
            let has_levelled = noise <= LEVEL * finer_noise;
            let sheets = || probes.iter().filter(|probe| probe.is_sheet);
            let are_most = |count: usize| count as f64 >= MOST * probes.len() as f64;
            if are_most(sheets().count()) {
                finest_noise = finest_noise.min(noise);
            }
            if are_most(sheets().filter(|probe| probe.is_crisp || has_levelled).count()) {
                let [noise, finest_noise] = [noise, finest_noise].map(|noise| noise.max(ROUNDING * radius(points)));
                let radius = typical(|probe| probe.radius);
                return Some(Self { neighbors, radius, noise, finest_noise, is_crowded: neighbors > usual });
            }
            finer_noise = noise;
            if neighbors >= most.min(points.len()) {
                return None;
            }
            neighbors = (GROWTH * neighbors).min(points.len());
        }
    }
}

impl Probe {
    /// A few probes are not worth an index.
    fn new(points: &Points, dim: usize, site: usize, neighbors: usize, patch: &mut Patch) -> Self {
        let at = points.row(site);
        let squares: Vec<f64> = (0..points.len()).map(|point| squared_distance(at, points.row(point))).collect();
        let limit = *squares.clone().select_nth_unstable_by(neighbors - 1, f64::total_cmp).1;
        let near: Vec<u32> = (0..points.len() as u32).filter(|&point| squares[point as usize] <= limit).collect();
        let sample: Vec<u32> = spread(near.len(), MOST_PATCHES * usual_size(dim)).map(|place| near[place]).collect();
        patch.fit(points, &sample, dim);
        // A narrow strip is a sheet, though nothing but the whole of it shows that.
        let is_sheet = patch.is_thin()
            && (patch.is_broad() || neighbors == points.len() && patch.narrowest() > ROUNDING * patch.widest());
        Self { is_sheet, is_crisp: patch.noise < CRISP * patch.narrowest(), radius: limit.sqrt(), noise: patch.noise }
    }
}

/// A typical distance between two of the points, which strays do not change.
pub(super) fn radius(points: &Points) -> f64 {
    let opposite = |point: usize| points.row((point + points.len() / 2) % points.len());
    let distances = spread(points.len(), MOST_PROBES).map(|point| distance(points.row(point), opposite(point)));
    median(&mut distances.collect::<Vec<f64>>())
}
