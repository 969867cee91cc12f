//! Each point's links as the user's search and kernel make them, beside those of the built-in ones.
//!
//! Where a search gives an order and no distances, its nth neighbour is weighed as if it were as far off as the nth
//! Euclidean one. The two sets of links are then equal where the stages agree with ours.

use crate::affinity::GraphSettings;
use crate::affinity::candidate::Origin;
use crate::base::error::Result;
use crate::base::options::Method;
use crate::base::parallel;
use crate::data::graph::Graph;
use crate::data::labels::{OUTLIER, renumber};
use crate::data::neighbors::Neighbors;
use crate::data::points::{Points, squared_distance};
use crate::search::link::evidence::Evidence;
use crate::search::link::graph::{Affinity, PAIRWISE};
use crate::search::link::pieces::Pieces;
use crate::search::prepare::level::POINTS_PER_TASK;
use crate::search::select::proposal::Proposal;
use crate::stages::job::Job;
use crate::stages::kernel::{Heat, Kernel, weigh_checked};
use crate::stages::neighbors::Index;

/// A neighbour is *foreign* when it is this many times as far off as the last Euclidean one.
const FOREIGN: f64 = 2.0;
/// Another norm, a search that misses a few, or a kernel of another shape moves a smaller share of the weight than this.
const DISPUTED: f64 = 0.15;
/// The user's cut wins if it gains this share of the weight that the two cuts differ on.
const DECISIVE: f64 = 0.25;
/// Where this share of the neighbours are foreign, Euclidean distance says nothing. A periodic border makes fewer.
const MOSTLY_FOREIGN: f64 = 1.0 / 3.0;

pub(super) struct Links<'a> {
    points: &'a Points,
    /// The user's neighbours, and the Euclidean ones.
    theirs: Neighbors,
    pub ours: Neighbors,
    /// For each point their weights, which add up to 1.
    their_weights: Vec<f32>,
    our_weights: Vec<f32>,
}

impl<'a> Links<'a> {
    /// There must be two points.
    pub(super) fn new(job: Job<'a>, has_own_search: bool) -> Result<Self> {
        let (points, monitor) = (job.points, &job.monitor.nested());
        let (theirs, distances) = job.index.all_with_distances(job.settings.neighbors.unwrap_or(PAIRWISE), monitor)?;
        let ours = match has_own_search {
            true => Index::build(points, None, monitor)?.all_nearest(theirs.count(), monitor)?,
            false => theirs.clone(),
        };
        let their_weights = weights(points, &ours, &distances, job.settings.stages.kernel())?;
        let our_weights = weights(points, &ours, &[], &Heat)?;
        Ok(Self { points, theirs, ours, their_weights, our_weights })
    }

    /// Whether `other` is foreign to a `position` at or beside `point`.
    pub(super) fn is_foreign(&self, point: usize, position: &[f64], other: u32) -> bool {
        let last = self.ours.of(point)[self.ours.count() - 1] as usize;
        let reach = FOREIGN * FOREIGN * squared_distance(self.points.row(point), self.points.row(last));
        squared_distance(position, self.points.row(other as usize)) > reach
    }

    /// The neighbours of a point, by the user's search, that are foreign.
    pub(super) fn foreign(&self, point: usize) -> impl Iterator<Item = u32> {
        let near = self.theirs.of(point).iter().copied();
        near.filter(move |&other| self.is_foreign(point, self.points.row(point), other))
    }

    /// The share of all points' neighbours that are foreign.
    fn foreign_share(&self) -> f64 {
        let foreign: usize = (0..self.points.len()).map(|point| self.foreign(point).count()).sum();
        foreign as f64 / (self.points.len() * self.ours.count()) as f64
    }

    /// Whether the search lists a neighbour that is farther off than the Euclidean ones.
    pub(super) fn are_of_other_neighbors(&self) -> bool {
        (0..self.points.len()).any(|point| {
            let distance = |&other: &u32| squared_distance(self.points.row(point), self.points.row(other as usize));
            let farthest = |table: &Neighbors| table.of(point).iter().map(distance).fold(0.0, f64::max);
            farthest(&self.theirs) > farthest(&self.ours) * (1.0 + f64::from(f32::EPSILON.sqrt()))
        })
    }

    /// Whether the search leads elsewhere from a few places, and is no other metric altogether.
    pub(super) fn cross_a_border(&self) -> bool {
        let share = self.foreign_share();
        0.0 < share && share < MOSTLY_FOREIGN
    }

    /// W of the user's links.
    pub(super) fn affinity(&self, job: Job) -> Result<Affinity> {
        let graph = Graph::sum_with_transpose(&self.theirs, self.ours.count(), &self.their_weights, job.monitor)?;
        Ok(Affinity::built(
            graph,
            GraphSettings { neighbors: Some(self.ours.count()), ..GraphSettings::new(Method::LocalScaling) },
        ))
    }

    /// The clusters of the user's links, if they suit those links clearly better than the `found` ones do.
    pub(super) fn propose(&self, job: Job, found: &[u32]) -> Result<Option<Proposal>> {
        if self.disputed() <= DISPUTED {
            return Ok(None);
        }
        let affinity = self.affinity(job)?;
        let graph = affinity.graph(job.monitor)?;
        let evidence = Evidence::ValleyInLinks(graph.clone().into());
        let Pieces { mut piece_of, evidence, .. } = Pieces::communities(&graph, evidence, job.settings, job.monitor)?;
        // Links tell clusters apart, and say nothing of clutter.
        piece_of.iter_mut().zip(found).filter(|(_, found)| **found == OUTLIER).for_each(|(piece, _)| *piece = OUTLIER);
        let count = renumber(&mut piece_of);
        if count == 0 {
            return Ok(None);
        }
        let pieces = Pieces { evidence, ..Pieces::touching(piece_of, count, &graph) };
        let proposal = super::propose(job, Origin::Links, pieces, affinity)?;
        Ok((self.foreign_share() >= MOSTLY_FOREIGN || self.prefer(&proposal.labels, found)).then_some(proposal))
    }

    /// The judge. A cut gains by joining what only the user links, and by parting what only we do.
    fn prefer(&self, rival: &[u32], found: &[u32]) -> bool {
        let (mut gain, mut differing) = (0.0, 0.0);
        for point in (0..rival.len()).filter(|&point| rival[point] != OUTLIER) {
            for (sign, (near, weights)) in [(1.0, self.their_row(point)), (-1.0, self.our_row(point))] {
                for (&other, &weight) in
                    near.iter().zip(weights).filter(|(other, _)| rival[**other as usize] != OUTLIER)
                {
                    let within = |labels: &[u32]| f64::from(u8::from(labels[other as usize] == labels[point]));
                    let change = f64::from(weight) * (within(rival) - within(found));
                    (gain, differing) = (gain + sign * change, differing + change.abs());
                }
            }
        }
        gain > DECISIVE * differing
    }

    /// The share of the user's links' weight that ours lack.
    fn disputed(&self) -> f64 {
        let surplus = |point: usize| {
            let ((near, weights), (our_near, our_weights)) = (self.their_row(point), self.our_row(point));
            let ours = |other: &u32| our_near.iter().position(|ours| ours == other).map_or(0.0, |at| our_weights[at]);
            near.iter().zip(weights).map(|(other, weight)| f64::from(weight - ours(other)).max(0.0)).sum::<f64>()
        };
        (0..self.points.len()).map(surplus).sum::<f64>() / self.points.len() as f64
    }

    fn their_row(&self, point: usize) -> (&[u32], &[f32]) {
        (self.theirs.of(point), &self.their_weights[point * self.ours.count()..][..self.ours.count()])
    }

    fn our_row(&self, point: usize) -> (&[u32], &[f32]) {
        (self.ours.of(point), &self.our_weights[point * self.ours.count()..][..self.ours.count()])
    }
}

/// φ of each neighbour's distance over that of the farthest, as shares of their sum. `given` has the search's own
/// distances, as [`Index::all_with_distances`] lists them, and `table` the Euclidean neighbours that stand in for others.
fn weights(points: &Points, table: &Neighbors, given: &[f32], kernel: &dyn Kernel) -> Result<Vec<f32>> {
    let count = table.count();
    let mut all = vec![0.0; points.len() * count];
    parallel::try_map(all.chunks_mut(POINTS_PER_TASK * count).enumerate(), |(task, rows)| {
        for (point, row) in (task * POINTS_PER_TASK..).zip(rows.chunks_mut(count)) {
            let distance = |(rank, &other): (usize, &u32)| match given.get(point * count + rank) {
                Some(&given) if !given.is_nan() => f64::from(given),
                _ => squared_distance(points.row(point), points.row(other as usize)).sqrt(),
            };
            let mut values: Vec<f64> =
                table.of(point).iter().enumerate().map(distance).take_while(|x| x.is_finite()).collect();
            let scale = values.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
            values.iter_mut().for_each(|value| *value /= scale);
            weigh_checked(kernel, &mut values)?;
            let total = values.iter().sum::<f64>().max(f64::MIN_POSITIVE);
            row.iter_mut().zip(values).for_each(|(weight, value)| *weight = (value / total) as f32);
        }
        Ok(())
    })?;
    Ok(all)
}
