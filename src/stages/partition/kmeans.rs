//! Lloyd's algorithm.

use crate::stages::built_in::BuiltInStage;
use ndarray::ArrayView2;

use super::rows::{Rows, place_of_greatest};
use super::{Partitioner, starts, widened};
use crate::base::error::{Error, Result};
use crate::base::progress::Monitor;
use crate::base::random;
use crate::base::simd::squared_distance;

/// Rounds of one run. Embeddings with real clusters need a handful.
const MAX_ROUNDS: usize = 100;
/// A run ends once a round gains less than this share of the cost.
const LEAST_GAIN: f64 = 1e-3;
/// Centres whose distances from a row are summed side by side.
const GROUP: usize = 8;
/// Two runs from each kind of start.
const DEFAULT_RUNS: usize = 4;
/// The most runs allowed.
const MAX_RUNS: usize = 1_000;

/// K-means, the default. It keeps the best of a few runs.
///
/// The first run and every second one after it start from rows that are as near to orthogonal as
/// can be, which is how separate clusters lie in the embedding. The others start as k-means++ does.
///
/// ```
/// use hosc::Partitioner;
/// use hosc::partition::KMeans;
///
/// let rows = hosc::ndarray::array![[1.0, 0.0], [0.0, 1.0], [0.9, 0.1]];
/// let labels = KMeans::new().runs(10).partition(rows.view(), 2, 0)?;
/// assert!(labels[0] == labels[2] && labels[0] != labels[1]);
/// # Ok::<(), hosc::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct KMeans {
    pub(crate) runs: usize,
}

impl Default for KMeans {
    fn default() -> Self {
        Self::new()
    }
}

impl KMeans {
    /// K-means with its default settings.
    pub fn new() -> Self {
        Self { runs: DEFAULT_RUNS }
    }

    /// The most runs from different starts. From 1 to 1,000; the default is 4. The range is
    /// checked when it partitions.
    #[must_use]
    pub fn runs(self, runs: usize) -> Self {
        Self { runs }
    }

    pub(super) fn group(&self, rows: &Rows, clusters: usize, seed: u64, monitor: &Monitor) -> Result<Vec<u32>> {
        let mut best = (f64::INFINITY, vec![0; rows.len()]);
        if clusters == 1 {
            return Ok(best.1);
        }
        for run in 0..self.runs {
            let mut generator = random::stream(seed, run as u64);
            let starts = if run % 2 == 0 {
                starts::orthogonal(rows, clusters, &mut generator, monitor)?
            } else {
                starts::spread(rows, clusters, &mut generator, monitor)?
            };
            let ended = lloyd(rows, rows.select(&starts), monitor)?;
            if ended.cost < best.0 {
                best = (ended.cost, ended.labels);
            }
            if ended.is_clear {
                break;
            }
        }
        Ok(best.1)
    }
}

impl Partitioner for KMeans {
    fn partition(&self, rows: ArrayView2<f64>, clusters: usize, seed: u64) -> Result<Vec<usize>> {
        if !(1..=MAX_RUNS).contains(&self.runs) {
            return Err(Error::invalid("runs", self.runs, "from 1 to 1,000"));
        }
        let rows = Rows::checked(rows, clusters)?;
        self.group(&rows, clusters, seed, &Monitor::silent()).map(widened)
    }

    fn built_in(&self) -> Option<BuiltInStage> {
        Some(BuiltInStage::KMeans { runs: self.runs, is_default: *self == Self::new() })
    }
}

struct Run {
    labels: Vec<u32>,
    cost: f64,
    /// Groups are so tight for their distance that another start is not worth trying.
    is_clear: bool,
}

#[derive(Clone, Copy, Default)]
struct Member {
    label: u32,
    distance: f64,
}

fn lloyd(rows: &Rows, mut centres: Rows<'static>, monitor: &Monitor) -> Result<Run> {
    /// Groups are clear if each row lies within a quarter of the least distance between centres.
    const CLEAR_SHARE: f64 = 0.25;
    let clusters = centres.len();
    let mut members = vec![Member::default(); rows.len()];
    let (mut last_cost, mut round) = (f64::INFINITY, 0);
    loop {
        let (safe, transposed) = (safe_distances(&centres), transposed(&centres));
        rows.visit(
            &mut members,
            monitor,
            #[inline(always)]
            |row, member: &mut Member| {
                member.distance = squared_distance(row, centres.row(member.label as usize));
                if member.distance <= safe[member.label as usize] {
                    return;
                }
                for (group, columns) in transposed.chunks_exact(row.len()).enumerate() {
                    let mut distances = [0.0; GROUP];
                    for (centres, x) in columns.iter().zip(row) {
                        for lane in 0..GROUP {
                            distances[lane] += (centres[lane] - x) * (centres[lane] - x);
                        }
                    }
                    for (label, distance) in ((group * GROUP) as u32..).zip(distances) {
                        if distance < member.distance {
                            *member = Member { label, distance };
                        }
                    }
                }
            },
        )?;
        fill_empty_groups(&mut members, clusters);
        let labels: Vec<u32> = members.iter().map(|member| member.label).collect();
        let cost: f64 = members.iter().map(|member| member.distance).sum();
        round += 1;
        if cost >= (1.0 - LEAST_GAIN) * last_cost || round == MAX_ROUNDS {
            let clear = (2.0 * CLEAR_SHARE).powi(2) * safe.into_iter().fold(f64::MAX, f64::min);
            let is_clear = members.iter().all(|member| member.distance < clear);
            return Ok(Run { labels, cost, is_clear });
        }
        (centres, last_cost) = (rows.centres(&labels, clusters), cost);
        monitor.advance(1)?;
    }
}

/// For each group of centres and each column, their entries side by side. Unused places lie at
/// infinity.
fn transposed(centres: &Rows) -> Vec<[f64; GROUP]> {
    let columns = centres.columns();
    let mut table = vec![[f64::INFINITY; GROUP]; centres.len().div_ceil(GROUP) * columns];
    for centre in 0..centres.len() {
        for (entries, &x) in table[centre / GROUP * columns..].iter_mut().zip(centres.row(centre)) {
            entries[centre % GROUP] = x;
        }
    }
    table
}

/// The squared distance from each centre within which no other centre can be nearer.
fn safe_distances(centres: &Rows) -> Vec<f64> {
    let to_nearest = |own: usize| {
        let others = (0..centres.len()).filter(|&other| other != own);
        let distances = others.map(|other| squared_distance(centres.row(own), centres.row(other)));
        distances.fold(f64::MAX, f64::min) / 4.0
    };
    (0..centres.len()).map(to_nearest).collect()
}

/// Gives each empty group the worst-placed row that its own group can spare.
fn fill_empty_groups(members: &mut [Member], clusters: usize) {
    let mut sizes = vec![0usize; clusters];
    for member in members.iter() {
        sizes[member.label as usize] += 1;
    }
    while let Some(empty) = sizes.iter().position(|&size| size == 0) {
        let misfit = |m: &Member| {
            if sizes[m.label as usize] > 1 { m.distance } else { -1.0 }
        };
        let moved = place_of_greatest(members.iter().map(misfit));
        sizes[members[moved].label as usize] -= 1;
        sizes[empty] = 1;
        members[moved].label = empty as u32;
    }
}
