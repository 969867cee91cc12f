//! Each point's links as the user's search and kernel make them, beside those of the built-in ones.
//!
//! A search gives an order and no distances. So its nth neighbour is weighed as if it were as far off
//! as the nth Euclidean one, and the two sets of links are equal where the stages agree with ours.

use super::count::{drop_smaller, with_count};
use crate::affinity::GraphSettings;
use crate::affinity::candidate::Origin;
use crate::affinity::count::{at_clear_gap, following};
use crate::affinity::spectral::Embedded;
use crate::base::error::Result;
use crate::base::options::Method;
use crate::base::parallel;
use crate::data::graph::Graph;
use crate::data::labels::{OUTLIER, renumber};
use crate::data::neighbors::Neighbors;
use crate::data::points::{Points, squared_distance};
use crate::search::link::graph::{Affinity, PAIRWISE};
use crate::search::select::cut::MOST_CUT;
use crate::search::select::proposal::Proposal;
use crate::stages::embedding::Accuracy;
use crate::stages::job::Job;
use crate::stages::kernel::{Heat, Kernel, weigh_checked};
use crate::stages::neighbors::Index;

/// The neighbours on which a search is compared with ours: those that the charts usually have.
const COMPARED: usize = 2 * PAIRWISE;
/// Squared distances within this share of each other tie, and a search may list either point.
const TIE: f64 = 1e-9;
/// A neighbour is *foreign* when it is this many times as far off as the last Euclidean one.
const FOREIGN: f64 = 2.0;
/// The user's links win when their clusters hold this much more of the disputed weight. Another norm, a
/// search that misses a few, or a kernel of another shape moves less than this between clusters.
const MARGIN: f64 = 0.15;
/// Where this share of the neighbours are foreign, Euclidean distance says nothing. A periodic border makes fewer.
const MOSTLY_FOREIGN: f64 = 1.0 / 3.0;
/// A piece has at least this many points.
const LEAST_SIZE: usize = 6;
/// Clusters that the spectrum is searched for, beyond the pieces.
const SPARE_CLUSTERS: usize = 24;
/// Points in one piece of parallel work.
const POINTS_PER_TASK: usize = 1024;

pub(super) struct Links<'a> {
    points: &'a Points,
    /// The user's neighbours, and the Euclidean ones.
    theirs: Neighbors,
    pub ours: Neighbors,
    /// How many of them are weighed, and for each point their weights, which add up to 1.
    count: usize,
    their_weights: Vec<f32>,
    our_weights: Vec<f32>,
}

impl<'a> Links<'a> {
    /// There must be two points.
    pub(super) fn new(job: Job<'a>, has_own_search: bool) -> Result<Self> {
        let (points, given, monitor) = (job.points, job.settings.neighbors, &job.monitor.nested());
        let theirs = job.index.all_nearest(given.unwrap_or(COMPARED), monitor)?;
        let ours = match has_own_search {
            true => Index::build(points, None, monitor)?.all_nearest(theirs.count(), monitor)?,
            false => theirs.clone(),
        };
        let count = given.unwrap_or(PAIRWISE).min(ours.count());
        let their_weights = weights(points, &ours, count, job.settings.stages.kernel())?;
        let our_weights = weights(points, &ours, count, &Heat)?;
        Ok(Self { points, theirs, ours, count, their_weights, our_weights })
    }

    /// Whether the search lists the Euclidean neighbours of every point, in their order.
    pub(super) fn is_euclidean(&self) -> bool {
        (0..self.points.len()).all(|point| {
            let distance = |&other: &u32| squared_distance(self.points.row(point), self.points.row(other as usize));
            let mut pairs = self.theirs.of(point).iter().zip(self.ours.of(point));
            pairs.all(|(theirs, ours)| theirs == ours || distance(theirs) <= (1.0 + TIE) * distance(ours))
        })
    }

    /// Whether `other` is foreign to a `position` at or beside `point`.
    pub(super) fn is_foreign(&self, point: usize, position: &[f64], other: u32) -> bool {
        let last = self.ours.of(point)[self.count - 1] as usize;
        let reach = FOREIGN * FOREIGN * squared_distance(self.points.row(point), self.points.row(last));
        squared_distance(position, self.points.row(other as usize)) > reach
    }

    /// The weighed neighbours of a point, by the user's search, that are foreign.
    pub(super) fn foreign(&self, point: usize) -> impl Iterator<Item = u32> {
        let near = self.theirs.of(point)[..self.count].iter().copied();
        near.filter(move |&other| self.is_foreign(point, self.points.row(point), other))
    }

    /// The share of all points' weighed neighbours that are foreign.
    pub(super) fn foreign_share(&self) -> f64 {
        let foreign: usize = (0..self.points.len()).map(|point| self.foreign(point).count()).sum();
        foreign as f64 / (self.points.len() * self.count) as f64
    }

    /// Whether the search has another metric altogether, so that only its links can be trusted.
    pub(super) fn is_mostly_foreign(&self) -> bool {
        self.foreign_share() >= MOSTLY_FOREIGN
    }

    /// The share of a point's weighed neighbours that have the point's label.
    pub(super) fn support(&self, labels: &[u32], point: usize) -> f64 {
        let near = &self.theirs.of(point)[..self.count];
        near.iter().filter(|&&other| labels[other as usize] == labels[point]).count() as f64 / self.count as f64
    }

    /// Every pair that the search lists, by rank.
    pub(super) fn closest_first(&self) -> impl Iterator<Item = [u32; 2]> {
        let of_rank = move |rank| (0..self.points.len()).map(move |point| [point as u32, self.theirs.of(point)[rank]]);
        (0..self.theirs.count()).flat_map(of_rank)
    }

    /// W of the user's links.
    pub(super) fn affinity(&self, job: Job) -> Result<Affinity> {
        let graph = Graph::sum_with_transpose(&self.theirs, self.count, &self.their_weights, job.monitor)?;
        Ok(Affinity::built(
            graph,
            GraphSettings { neighbors: Some(self.count), ..GraphSettings::new(Method::LocalScaling) },
        ))
    }

    /// The clusters of the user's links, if they suit those links clearly better than the `found` ones do.
    pub(super) fn propose(&self, job: Job, found: &[u32]) -> Result<Option<Proposal>> {
        if self.disputed() <= MARGIN {
            return Ok(None);
        }
        let affinity = self.affinity(job)?;
        let mut labels = clusters_of(job, &affinity.graph(job.monitor)?)?;
        // Links that fall into the given number of pieces by themselves need no margin.
        let margin = if job.settings.clusters == Some(renumber(&mut labels)) { 0.0 } else { MARGIN };
        let proposal = with_count(job, Origin::Links, labels, affinity, self.closest_first())?;
        Ok(proposal.filter(|proposal| {
            self.is_mostly_foreign() || self.agreement(&proposal.labels) > self.agreement(found) + margin
        }))
    }

    /// The judge: the share of the user's links' weight that lies within clusters, less that of ours.
    /// It gains by joining what only the user links, and by parting what only we do.
    fn agreement(&self, labels: &[u32]) -> f64 {
        let within = |point: usize, (near, weights): (&[u32], &[f32])| -> f32 {
            let same = near.iter().zip(weights).filter(|(other, _)| labels[**other as usize] == labels[point]);
            same.map(|(_, weight)| weight).sum()
        };
        let gain = |point| f64::from(within(point, self.their_row(point)) - within(point, self.our_row(point)));
        (0..labels.len()).filter(|&point| labels[point] != OUTLIER).map(gain).sum::<f64>() / labels.len() as f64
    }

    /// The share of the user's links' weight that ours lack. No agreement is farther from zero.
    fn disputed(&self) -> f64 {
        let surplus = |point: usize| {
            let ((near, weights), (our_near, our_weights)) = (self.their_row(point), self.our_row(point));
            let ours = |other: &u32| our_near.iter().position(|ours| ours == other).map_or(0.0, |at| our_weights[at]);
            near.iter().zip(weights).map(|(other, weight)| f64::from(weight - ours(other)).max(0.0)).sum::<f64>()
        };
        (0..self.points.len()).map(surplus).sum::<f64>() / self.points.len() as f64
    }

    fn their_row(&self, point: usize) -> (&[u32], &[f32]) {
        (&self.theirs.of(point)[..self.count], &self.their_weights[point * self.count..][..self.count])
    }

    fn our_row(&self, point: usize) -> (&[u32], &[f32]) {
        (&self.ours.of(point)[..self.count], &self.our_weights[point * self.count..][..self.count])
    }
}

/// φ of the distance to each of the first `count` neighbours over that to the last, as shares of their sum.
fn weights(points: &Points, table: &Neighbors, count: usize, kernel: &dyn Kernel) -> Result<Vec<f32>> {
    let mut all = vec![0.0; points.len() * count];
    parallel::try_map(all.chunks_mut(POINTS_PER_TASK * count).enumerate(), |(task, rows)| {
        for (point, row) in (task * POINTS_PER_TASK..).zip(rows.chunks_mut(count)) {
            let distance = |&other: &u32| squared_distance(points.row(point), points.row(other as usize)).sqrt();
            let mut values: Vec<f64> = table.of(point)[..count].iter().map(distance).collect();
            let scale = values[count - 1].max(f64::MIN_POSITIVE);
            values.iter_mut().for_each(|value| *value /= scale);
            weigh_checked(kernel, &mut values)?;
            let total = values.iter().sum::<f64>().max(f64::MIN_POSITIVE);
            row.iter_mut().zip(values).for_each(|(weight, value)| *weight = (value / total) as f32);
        }
        Ok(())
    })?;
    Ok(all)
}

/// The graph's pieces. With K open, they are cut further where the spectrum has a clear gap.
fn clusters_of(job: Job, graph: &Graph) -> Result<Vec<u32>> {
    let least_size = LEAST_SIZE.max(job.settings.min_cluster_size.unwrap_or(0));
    let components = graph.components(job.monitor)?;
    let mut labels = components.of_point;
    drop_smaller(&mut labels, least_size);
    let pieces = renumber(&mut labels);
    let core: Vec<u32> = (0..labels.len() as u32).filter(|&point| labels[point as usize] != OUTLIER).collect();
    let most = (pieces + SPARE_CLUSTERS).min(MOST_CUT).min(core.len() / least_size);
    if job.settings.clusters.is_some() || most <= pieces {
        return Ok(labels);
    }
    let embedded = Embedded::new(job, graph, core, most + 1 + following(pieces), Accuracy::Rough)?;
    let clusters = at_clear_gap(embedded.eigenvalues(), pieces, most);
    if clusters > pieces {
        labels = embedded.cut(job, clusters)?.labels;
        drop_smaller(&mut labels, least_size);
    }
    Ok(labels)
}
