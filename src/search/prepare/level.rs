//! Points with their neighbours, and what every phase of the search shares.

use std::sync::Arc;

use petgraph::unionfind::UnionFind;

use super::dimension::{HIGHEST_PATCH, SPATIAL_COLUMNS, growth_rate, patch_dims, plausible_dims};
use crate::affinity::patches::{FLOOR, REACH};
use crate::base::error::Result;
use crate::base::lanes::WIDTH;
use crate::base::parallel;
use crate::base::progress::{Monitor, Stage};
use crate::base::sample::median;
use crate::data::labels::{members_by_label, renumber};
use crate::data::neighbors::Neighbors;
use crate::data::points::squared_distance;
use crate::geometry::space::Space;
use crate::geometry::surfaces::{Student, ln_ball};
use crate::stages::settings::Settings;

/// Points in one piece of parallel work.
pub(crate) const POINTS_PER_TASK: usize = 1024;
/// Neighbours for each dimension of a sheet: enough for a quadratic patch on one of two close surfaces.
const NEIGHBORS_PER_DIM: usize = 16;
/// Where the usual neighbours miss a curve's next stretch or a sparse surface, so many times as many are asked.
pub(crate) const WIDER: usize = 6;
/// The nats by which the widest chance gap may surprise.
const GAP_MARGIN: f64 = 6.0;
/// The farthest neighbour's vote is this many nats under the nearest one's.
const VOTE_DECAY: f64 = 3.0;
/// A point's spacing is measured on the nearest of every so many neighbours.
const SPACING_SHARE: usize = 4;
/// Charts or pairs of them between two looks at the observer.
const ITEMS_PER_CHECK: usize = 8;
/// The coordinates that all attempts of the search together may look at, and the most attempts.
const ATTEMPTED_COORDINATES: usize = 24_000;
const MOST_ATTEMPTS: usize = 4;
/// Bumps under this share of a cell's width are the instrument's too, however many cells wide they are.
const TOLERANCE: f64 = 0.07;
/// Means of cells that stray from a sheet by this share of their width lie on no surface.
const ROUGH: f64 = 0.33;
/// Degrees of freedom of a single point's noise. Real errors have heavy tails.
const NOISE_TAILS: usize = 8;

/// The weight of a neighbour among so many, beside that of the nearest.
pub(crate) fn vote(rank: usize, count: usize) -> f64 {
    (-VOTE_DECAY * rank as f64 / count as f64).exp()
}

/// The widest gap that chance leaves in a curve, in mean spacings: about the log of all the points, and seldom much more.
pub(crate) fn widest_gap(points: usize) -> f64 {
    (points as f64).ln() + GAP_MARGIN
}

/// The neighbours among which a surface of this dimension is sought. Curves get as many as sheets.
pub(crate) fn usual_neighbors(dim: usize) -> usize {
    NEIGHBORS_PER_DIM * dim.max(2)
}

/// For each dimension up to `columns`, the log volume of a unit ball over the number of `neighbors` in it.
pub(crate) fn ln_rooms(columns: usize, neighbors: usize) -> Vec<f64> {
    (0..=columns).map(|dim| ln_ball(dim, 1.0) - (neighbors.max(1) as f64).ln()).collect()
}

#[derive(Clone)]
pub(crate) struct Level<'a> {
    pub space: Space,
    pub settings: &'a Settings,
    pub monitor: Monitor,
    pub table: Arc<Neighbors>,
    /// The dimensions that a surface may have, ascending.
    pub dims: Vec<usize>,
    /// The dimension in which the neighbourhoods grow.
    pub growth: f64,
    /// The vote of each neighbour, nearest first. They add up to 1, and zeros fill the last lanes.
    pub votes: Vec<f32>,
    /// For each dimension, the log volume of a unit ball over the number of neighbours in it.
    pub ln_room: Vec<f64>,
    /// For each dimension of a sheet, the distribution of a point's distance from it.
    pub across: Vec<Student>,
    pub ln_len: f64,
    /// The width of the cell whose mean each point is, or 0. Empty where all are points as they came.
    widths: Arc<[f64]>,
    /// A further charge for bending a chart, in nats for each of its points.
    pub stiffness: f64,
    /// To each point's last neighbour, and to the last of its nearest quarter.
    ln_radii: Arc<Vec<[f32; 2]>>,
}

impl<'a> Level<'a> {
    pub(crate) fn new(space: Space, settings: &'a Settings, monitor: &Monitor) -> Result<Self> {
        let dims = plausible_dims(&space, settings)?;
        let growth = growth_rate(&space)?;
        let highest = patch_dims(&dims, growth, settings).last();
        let highest = highest.map_or(1, |&dim| dim).min(HIGHEST_PATCH);
        let count = settings.neighbors.unwrap_or(usual_neighbors(highest).max(2 * settings.order_for(1)));
        Self::with_growth(space, dims, growth, count, settings, monitor)
    }

    /// The same level, whose points are the means of cells so wide.
    pub(crate) fn of_cells(self, widths: &[f64]) -> Self {
        Self { widths: widths.into(), ..self }
    }

    /// The width of the cell whose mean a point is, or 0.
    #[inline]
    pub(crate) fn width(&self, point: u32) -> f64 {
        self.widths.get(point as usize).copied().unwrap_or(0.0)
    }

    /// The width of the cells that some points are the means of, or 0 if most of them are not.
    pub(crate) fn typical_width(&self, points: impl IntoIterator<Item = u32>) -> f64 {
        if self.widths.is_empty() {
            return 0.0;
        }
        median(&mut points.into_iter().map(|point| self.width(point)).collect::<Vec<f64>>())
    }

    pub(crate) fn with_neighbors(
        space: Space,
        dims: Vec<usize>,
        count: usize,
        settings: &'a Settings,
        monitor: &Monitor,
    ) -> Result<Self> {
        let growth = growth_rate(&space)?;
        Self::with_growth(space, dims, growth, count, settings, monitor)
    }

    fn with_growth(
        space: Space,
        dims: Vec<usize>,
        growth: f64,
        count: usize,
        settings: &'a Settings,
        monitor: &Monitor,
    ) -> Result<Self> {
        let space = space.with_table(count, monitor)?;
        let table = Arc::clone(space.table.as_ref().expect("it was just stored"));
        let ln_radius = |point: usize| {
            [table.count(), table.count().div_ceil(SPACING_SHARE)].map(|count| {
                let last = table.of(point)[..count].last().map_or(point, |&last| last as usize);
                0.5 * (squared_distance(space.points.row(point), space.points.row(last)) as f32)
                    .max(f32::MIN_POSITIVE)
                    .ln()
            })
        };
        let ln_radii = parallel::tabulate(space.len(), POINTS_PER_TASK, ln_radius).into();
        let mut votes: Vec<f32> = (0..table.count()).map(|rank| vote(rank, table.count()) as f32).collect();
        let total: f32 = votes.iter().sum();
        votes.iter_mut().for_each(|vote| *vote /= total);
        votes.resize(table.count().next_multiple_of(WIDTH), 0.0);
        let columns = space.columns();
        let ln_room = ln_rooms(columns, table.count());
        let across = (0..columns).map(|dim| Student::new(NOISE_TAILS, columns - dim)).collect();
        let ln_len = (space.len() as f64).ln();
        let monitor = monitor.clone();
        Ok(Self {
            space,
            settings,
            monitor,
            table,
            dims,
            growth,
            votes,
            ln_room,
            across,
            ln_len,
            widths: Arc::default(),
            stiffness: 0.0,
            ln_radii,
        })
    }

    /// The points of each part of the neighbour graph that touches no other.
    pub(crate) fn parts(&self) -> Vec<Vec<u32>> {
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
    pub(crate) fn in_stage(&self, stage: Stage) -> Result<Self> {
        Ok(Self { monitor: self.monitor.start(stage, 0)?, ..self.clone() })
    }

    /// Applies `work` to each of `len` charts or pairs, in parallel and with scratch space.
    pub(crate) fn map<S: Default + Send, T: Send>(
        &self,
        len: usize,
        work: impl Fn(usize, &mut S) -> T + Sync,
    ) -> Result<Vec<T>> {
        let run = |place: usize, scratch: &mut S| {
            if place.is_multiple_of(ITEMS_PER_CHECK) {
                self.monitor.check()?;
            }
            Ok(work(place, scratch))
        };
        parallel::try_places_with(len, S::default, run)
    }

    /// The same level, where all neighbours have the same vote.
    pub(crate) fn with_even_votes(&self) -> Self {
        let mut votes = self.votes.clone();
        votes[..self.neighbors()].fill(1.0 / self.neighbors() as f32);
        Self { votes, ..self.clone() }
    }

    pub(crate) fn stiffened(&self, stiffness: f64) -> Self {
        Self { stiffness, ..self.clone() }
    }

    /// How many times the search can afford to start over.
    pub(crate) fn attempts(&self) -> u64 {
        (ATTEMPTED_COORDINATES / (self.len() * self.columns())).clamp(1, MOST_ATTEMPTS) as u64
    }

    pub(crate) fn len(&self) -> usize {
        self.space.len()
    }

    #[inline]
    pub(crate) fn columns(&self) -> usize {
        self.space.columns()
    }

    /// Whether the points lie in a plane or in space, where a neighbourhood is enough to show any surface.
    pub(crate) fn is_spatial(&self) -> bool {
        self.columns() <= SPATIAL_COLUMNS
    }

    /// Whether most points are the means of cells in space. Every blob there is a rough thing, such as a tree.
    pub(crate) fn is_scan(&self) -> bool {
        self.dims.contains(&2) && 2 * self.widths.iter().filter(|&&width| width > 0.0).count() > self.len()
    }

    pub(crate) fn neighbors(&self) -> usize {
        self.table.count()
    }

    #[inline]
    pub(crate) fn row(&self, point: u32) -> &[f64] {
        self.space.points.row(point as usize)
    }

    #[inline]
    pub(crate) fn near(&self, point: u32) -> &[u32] {
        self.table.of(point as usize)
    }

    /// The log of the distance to a point's last neighbour.
    #[inline]
    pub(crate) fn ln_radius(&self, point: u32) -> f64 {
        f64::from(self.ln_radii[point as usize][0])
    }

    /// The same for its nearest few, which shows finer changes of density.
    pub(crate) fn ln_spacing(&self, point: u32) -> f64 {
        f64::from(self.ln_radii[point as usize][1])
    }

    /// The weight of a link between blobs. A small group's neighbours lie mostly in other groups, but far off.
    pub(crate) fn closeness(&self, point: u32, other: u32) -> f64 {
        let scale = (self.ln_spacing(point) + self.ln_spacing(other)).exp();
        (-squared_distance(self.row(point), self.row(other)) / scale).exp()
    }

    /// The votes of those of a point's neighbours that `counts` accepts.
    pub(crate) fn share(&self, point: u32, counts: impl Fn(u32) -> bool) -> f64 {
        self.near(point)
            .iter()
            .zip(&self.votes)
            .filter(|(other, _)| counts(**other))
            .map(|(_, &vote)| f64::from(vote))
            .sum()
    }

    /// The deviation past which a sheet of cells so wide is a heap or foliage, and no surface.
    pub(crate) fn most_noise(&self, dim: usize, width: f64) -> f64 {
        if width > 0.0 && dim > 1 { ROUGH * width } else { f64::INFINITY }
    }

    /// The least deviation that a chart is credited with, among neighbourhoods of this log radius and cells so wide.
    pub(crate) fn least_noise(&self, ln_radius: f64, width: f64) -> f64 {
        (FLOOR * ln_radius.exp())
            .max(TOLERANCE * width)
            .max(self.settings.thickness.map_or(0.0, |given| given / (REACH * self.space.unit())))
    }
}
