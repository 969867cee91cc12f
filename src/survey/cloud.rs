//! One cluster's points with an index of their own, and the same points merged into beads.

pub(super) use crate::base::dense::add_multiple;
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Monitor;
pub(super) use crate::base::simd::dot;
use crate::data::neighbors::Neighbors;
use crate::data::points::{Points, squared_distance};
use crate::stages::neighbors::Index;

pub(super) struct IndexedPoints {
    pub points: Points,
    index: Index,
}

/// Points merged into the means of small groups, which evens out their density and averages their noise.
pub(super) struct Beads {
    pub means: Points,
    /// The points of each bead.
    pub members: Vec<Vec<u32>>,
}

impl IndexedPoints {
    /// There must be a point.
    pub(super) fn new(points: &Points) -> Result<Self> {
        Ok(Self { index: Index::build(points, None, &Monitor::silent())?, points: points.clone() })
    }

    pub(super) fn len(&self) -> usize {
        self.points.len()
    }

    pub(super) fn row(&self, point: u32) -> &[f64] {
        self.points.row(point as usize)
    }

    /// Replaces `found` by up to `count` points, nearest first.
    pub(super) fn nearest(&self, at: &[f64], count: usize, found: &mut Vec<u32>) -> Result<()> {
        self.index.nearest(at, count, found)
    }

    /// Each point's `count` nearest others, or all others if there are fewer.
    pub(super) fn all_nearest(&self, count: usize) -> Result<Neighbors> {
        self.index.all_nearest(count, &Monitor::silent())
    }

    /// The distance to the last of `found`.
    pub(super) fn reach(&self, at: &[f64], found: &[u32]) -> f64 {
        found.last().map_or(0.0, |&last| squared_distance(at, self.row(last)).sqrt())
    }

    /// The result of `work` on each point, with scratch space.
    pub(super) fn map<S: Default + Send, T: Send>(
        &self,
        work: impl Fn(u32, &mut S) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        parallel::try_places_with(self.len(), S::default, |point, scratch| work(point as u32, scratch))
    }
}

impl Beads {
    /// Picks seeds at least `radius` apart, and gives each point to the nearest. A radius of 0 merges nothing.
    pub(super) fn new(points: &Points, radius: f64) -> Result<Self> {
        if radius <= 0.0 {
            return Ok(Self { means: points.clone(), members: (0..points.len() as u32).map(|p| vec![p]).collect() });
        }
        let cloud = IndexedPoints::new(points)?;
        let (mut bead_of, mut to_seed) = (vec![0; points.len()], vec![f64::INFINITY; points.len()]);
        let mut beads = 0;
        for seed in 0..points.len() {
            if to_seed[seed].is_finite() {
                continue;
            }
            cloud.index.visit_within(seed as u32, radius, |other| {
                let (other, distance) = (other as usize, squared_distance(points.row(seed), cloud.row(other)));
                if distance < to_seed[other] {
                    (bead_of[other], to_seed[other]) = (beads, distance);
                }
            })?;
            beads += 1;
        }
        let mut members = vec![Vec::new(); beads];
        (0..).zip(bead_of).for_each(|(point, bead)| members[bead].push(point));
        members.retain(|members| !members.is_empty());
        let means = members.iter().flat_map(|members| mean(points, members)).collect();
        Ok(Self { means: Points::from_coords(means, points.columns()), members })
    }
}

pub(super) fn mean(points: &Points, members: &[u32]) -> Vec<f64> {
    let (coords, columns) = (points.coords(), points.columns());
    let sum = |column: usize| members.iter().map(|&point| coords[point as usize * columns + column]).sum::<f64>();
    (0..columns).map(|column| sum(column) / members.len().max(1) as f64).collect()
}

/// Replaces `offsets` by those of the members from `centre`, one row for each column. Loops along such rows
/// vectorise however few the columns are.
pub(super) fn load_offsets(points: &Points, members: &[u32], centre: &[f64], offsets: &mut Vec<f64>) {
    let (coords, columns) = (points.coords(), points.columns());
    offsets.clear();
    for (column, centre) in centre.iter().enumerate() {
        offsets.extend(members.iter().map(|&point| coords[point as usize * columns + column] - centre));
    }
}

pub(super) fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

pub(super) fn distance(a: &[f64], b: &[f64]) -> f64 {
    squared_distance(a, b).sqrt()
}

/// Of the angle by which a path turns at `middle`.
pub(super) fn cosine(from: &[f64], middle: &[f64], to: &[f64]) -> f64 {
    let product: f64 =
        from.iter().zip(middle).zip(to).map(|((from, middle), to)| (middle - from) * (to - middle)).sum();
    (product / (distance(from, middle) * distance(middle, to)).max(f64::MIN_POSITIVE)).clamp(-1.0, 1.0)
}
