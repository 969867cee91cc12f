//! The points as the search sees them: dense enough to show their bends, and sparse enough to look thin.

use std::sync::Arc;

use petgraph::unionfind::UnionFind;
use rand::RngExt;

use super::cost::Constants;
use super::dimension::{growth_rate, plausible_dims};
use super::pieces::{SITES, probe};
use crate::affinity::patches::{FLOOR, Patch, REACH};
use crate::base::error::Result;
use crate::base::lanes::WIDTH;
use crate::base::parallel;
use crate::base::progress::{Monitor, Stage};
use crate::base::random;
use crate::base::sample::spread;
use crate::data::labels::{members_by_label, renumber};
use crate::data::neighbors::Neighbors;
use crate::data::points::squared_distance;
use crate::geometry::space::Space;
use crate::geometry::surfaces::ln_ball;
use crate::stages::settings::Settings;

/// Points in one piece of parallel work.
pub(super) const POINTS_PER_TASK: usize = 1024;
/// Neighbours for each dimension of a sheet: enough for a quadratic patch on one of two close surfaces.
const NEIGHBORS: usize = 16;
/// Where the usual neighbours miss a curve's next stretch or a sparse surface, so many times as many are asked.
pub(super) const WIDER: usize = 6;
/// The nats by which the widest chance gap may surprise.
const GAP_MARGIN: f64 = 6.0;
/// The coordinates that all attempts together may look at.
const ATTEMPTED: usize = 24_000;
/// Surfaces are plain where patches save each point this many nats.
const PLAIN: f64 = 0.6;
/// A coarser level may lose this many nats of density at each point. Thick curves can lose over 0.2, and rows of blobs more.
const BLUR: f64 = 0.3;
/// Each coarser level keeps one point in so many.
const THINNING: usize = 3;

/// Points with their neighbours, and what every step of the search shares.
#[derive(Clone)]
pub(super) struct Level<'a> {
    pub space: Space,
    pub settings: &'a Settings,
    pub monitor: Monitor,
    pub table: Arc<Neighbors>,
    /// The dimensions that a surface may have, ascending.
    pub dims: Vec<usize>,
    /// The dimension in which the neighbourhoods grow.
    pub growth: f64,
    /// The say of each neighbour, nearest first. They add up to 1, and zeros fill the last lanes.
    pub votes: Vec<f32>,
    pub constants: Constants,
    pub ln_len: f64,
    /// A further charge for bending a chart, in nats for each of its points.
    pub stiffness: f64,
    /// To each point's last neighbour, and to the last of its nearest quarter.
    ln_radii: Arc<Vec<[f32; 2]>>,
}

impl<'a> Level<'a> {
    pub(super) fn new(space: Space, settings: &'a Settings, monitor: &Monitor) -> Result<Self> {
        let dims = plausible_dims(&space, settings)?;
        let highest = dims.last().map_or(1, |&dim| dim).clamp(2, 8);
        let count = settings.neighbors.unwrap_or((NEIGHBORS * highest).max(2 * settings.order_for(1)));
        let space = space.with_table(count, monitor)?;
        let table = Arc::clone(space.table.as_ref().expect("it was just stored"));
        let ln_radius = |point: usize| {
            [table.count(), table.count().div_ceil(4)].map(|count| {
                let last = table.of(point)[..count].last().map_or(point, |&last| last as usize);
                0.5 * (squared_distance(space.points.row(point), space.points.row(last)) as f32)
                    .max(f32::MIN_POSITIVE)
                    .ln()
            })
        };
        let ln_radii = parallel::tabulate(space.len(), POINTS_PER_TASK, ln_radius).into();
        let mut votes: Vec<f32> =
            (0..table.count()).map(|rank| (-3.0 * rank as f32 / table.count() as f32).exp()).collect();
        let total: f32 = votes.iter().sum();
        votes.iter_mut().for_each(|vote| *vote /= total);
        votes.resize(table.count().next_multiple_of(WIDTH), 0.0);
        let (constants, growth) = (Constants::new(space.columns(), table.count()), growth_rate(&space)?);
        let ln_len = (space.len() as f64).ln();
        let monitor = monitor.clone();
        Ok(Self { space, settings, monitor, table, dims, growth, votes, constants, ln_len, stiffness: 0.0, ln_radii })
    }

    /// The level at which each part of the neighbour graph looks thinnest, and the points of this
    /// one that it keeps, unless that is all. Where noise is wider than the spacing, neighbours see only noise.
    pub(super) fn coarsened(self) -> Result<(Self, Option<Vec<u32>>)> {
        let least = 8 * self.neighbors().max(4 * self.settings.clusters.unwrap_or(1));
        let mut kept = parallel::try_map(self.parts(), |part| self.thinnest_sample(part, least))?.concat();
        if kept.len() == self.len() {
            return Ok((self, None));
        }
        kept.sort_unstable();
        let space = self.space.subset(&kept, self.settings, &self.monitor.nested())?;
        Ok((Self::new(space, self.settings, &self.monitor)?, Some(kept)))
    }

    fn thinnest_sample(&self, part: Vec<u32>, least: usize) -> Result<Vec<u32>> {
        // Thinning does little for a sheet of many dimensions, and makes a few blobs look like one.
        let dims = &self.dims[..self.dims.partition_point(|&dim| dim <= 2 || self.settings.dim.is_some())];
        let plainness = |space: &Space, points: &[u32], originals: &[u32]| {
            let patches = probe(self, space, points, dims, SITES)?;
            let (mut sharpness, mut blur) = (0.0, 0.0);
            for (patch, place) in patches.iter().zip(spread(points.len(), patches.len())) {
                if let Some(patch) = patch {
                    sharpness += patch.sharpness().min(2.0 * PLAIN) / patches.len() as f64;
                    let nearest = (self.neighbors().div_ceil(4) as f64 - 0.5).ln();
                    let fine = nearest - ln_ball(self.columns(), self.ln_spacing(originals[place]).exp());
                    blur += fine - patch.ln_intensity - (part.len() as f64 / points.len() as f64).ln() - BLUR;
                }
            }
            // A row of blobs is a curve from afar, but its points are much denser than that curve's.
            Ok(if blur > 0.0 && points.len() < part.len() { 0.0 } else { sharpness })
        };
        // The last step is shorter, so that how far a part can be thinned does not depend on its size.
        let coarser = |count: usize| if 2 * count > 3 * least { least.max(count / THINNING) } else { count / THINNING };
        let mut count = coarser(part.len());
        // Most parts of a scan are plain at a glance.
        let is_plain = |patch: &Option<Patch>| patch.as_ref().is_some_and(|patch| patch.sharpness() > 2.0 * PLAIN);
        if count < least || probe(self, &self.space, &part, dims, SITES / 6)?.iter().all(is_plain) {
            return Ok(part);
        }
        let (mut best, mut kept) = (plainness(&self.space, &part, &part)?, None);
        let mut random = random::stream(self.settings.seed, u64::from(part[0]));
        while best < PLAIN && count >= least {
            // One point from each run of the points' order, which is even in space.
            let run = |run: usize| part[random.random_range(run * part.len() / count..(run + 1) * part.len() / count)];
            let sample: Vec<u32> = (0..count).map(run).collect();
            let space = self.space.subset(&sample, self.settings, &self.monitor.nested())?;
            let found = plainness(&space, &(0..count as u32).collect::<Vec<u32>>(), &sample)?;
            // Two close surfaces are faint too, but no plainer in a sample until they pass for one.
            if found > (best + PLAIN / 3.0).max(0.75 * PLAIN) {
                (best, kept) = (found, Some(sample));
            } else if best > 0.5 * PLAIN {
                break;
            }
            count = coarser(count);
        }
        Ok(kept.unwrap_or(part))
    }

    /// The points of each part of the neighbour graph that touches no other.
    pub(super) fn parts(&self) -> Vec<Vec<u32>> {
        let mut sets = UnionFind::<u32>::new(self.len());
        for point in 0..self.len() as u32 {
            // The nearest and the farthest few connect whatever all of them do, or nearly.
            let near = self.near(point);
            near.iter().take(1).chain(near.iter().rev().take(2)).for_each(|&other| _ = sets.union(point, other));
        }
        let mut labels = sets.into_labeling();
        let count = renumber(&mut labels);
        members_by_label(&labels, count - 1)
    }

    /// The same level, whose work the observer sees as this stage.
    pub(super) fn in_stage(&self, stage: Stage) -> Result<Self> {
        Ok(Self { monitor: self.monitor.start(stage, 0)?, ..self.clone() })
    }

    pub(super) fn stiffened(&self, stiffness: f64) -> Self {
        Self { stiffness, ..self.clone() }
    }

    /// How many times the search can afford to start over.
    pub(super) fn attempts(&self) -> u64 {
        (ATTEMPTED / (self.len() * self.columns())).clamp(1, 4) as u64
    }

    pub(super) fn len(&self) -> usize {
        self.space.len()
    }

    #[inline]
    pub(super) fn columns(&self) -> usize {
        self.space.columns()
    }

    pub(super) fn neighbors(&self) -> usize {
        self.table.count()
    }

    #[inline]
    pub(super) fn row(&self, point: u32) -> &[f64] {
        self.space.points.row(point as usize)
    }

    #[inline]
    pub(super) fn near(&self, point: u32) -> &[u32] {
        self.table.of(point as usize)
    }

    /// The log of the distance to a point's last neighbour.
    #[inline]
    pub(super) fn ln_radius(&self, point: u32) -> f64 {
        f64::from(self.ln_radii[point as usize][0])
    }

    /// The same for its nearest few, which shows finer changes of density.
    pub(super) fn ln_spacing(&self, point: u32) -> f64 {
        f64::from(self.ln_radii[point as usize][1])
    }

    /// The weight of a link between blobs. A small group's neighbours lie mostly in other groups, but far off.
    pub(super) fn closeness(&self, point: u32, other: u32) -> f64 {
        let scale = (self.ln_spacing(point) + self.ln_spacing(other)).exp();
        (-squared_distance(self.row(point), self.row(other)) / scale).exp()
    }

    /// The votes of those of a point's neighbours that `counts` accepts.
    pub(super) fn share(&self, point: u32, counts: impl Fn(u32) -> bool) -> f64 {
        self.near(point)
            .iter()
            .zip(&self.votes)
            .filter(|(other, _)| counts(**other))
            .map(|(_, &vote)| f64::from(vote))
            .sum()
    }

    /// The widest gap that chance leaves in a curve, in mean spacings: about log N, and seldom much more.
    pub(super) fn widest_gap(&self) -> f64 {
        self.ln_len + GAP_MARGIN
    }

    /// The least deviation that a chart is credited with, among neighbourhoods of this log radius.
    pub(super) fn least_noise(&self, ln_radius: f64) -> f64 {
        (FLOOR * ln_radius.exp()).max(self.settings.thickness.map_or(0.0, |given| given / (REACH * self.space.unit())))
    }
}
