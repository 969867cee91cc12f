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
/// Noise under this share of a cluster's radius is rounding: that of 32-bit numbers, with room to spare.
const ROUNDING: f64 = 1e-6;

#[derive(Clone, Copy, Debug)]
pub(super) struct Grain {
    /// The points in a neighbourhood of that scale, and its typical radius.
    pub neighbors: usize,
    pub radius: f64,
    /// The typical root-mean-square distance from the sheet.
    pub noise: f64,
    /// Whether points lie closer together than they need to, to show the sheet.
    pub is_crowded: bool,
}

/// What one neighbourhood shows.
struct Probe {
    is_sheet: bool,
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
        loop {
            let probe = |site: usize| Probe::new(points, dim, site, neighbors, &mut patch);
            let mut probes: Vec<Probe> = spread(points.len(), count).map(probe).collect();
            let tried = probes.len();
            probes.retain(|probe| probe.is_sheet);
            // Near the scale where sheets begin to show, those that do are the ones with the least noise by chance.
            let needed = if neighbors >= most { tried.div_ceil(2) } else { (2 * tried).div_ceil(3) };
            if probes.len() >= needed.max(1) {
                let typical = |value: fn(&Probe) -> f64| median(&mut probes.iter().map(value).collect::<Vec<f64>>());
                let noise = typical(|probe| probe.noise).max(ROUNDING * radius(points));
                return Some(Self {
                    neighbors,
                    radius: typical(|probe| probe.radius),
                    noise,
                    is_crowded: neighbors > usual,
                });
            }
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
        Self { is_sheet, radius: limit.sqrt(), noise: patch.noise }
    }
}

/// A typical distance between two of the points, which strays do not change.
pub(super) fn radius(points: &Points) -> f64 {
    let opposite = |point: usize| points.row((point + points.len() / 2) % points.len());
    let distances = spread(points.len(), MOST_PROBES).map(|point| distance(points.row(point), opposite(point)));
    median(&mut distances.collect::<Vec<f64>>())
}
