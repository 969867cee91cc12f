//! One likelihood for thin surfaces, whole flats and blobs: how well each point is predicted by
//! the others of its cluster.
//!
//! It chooses among partitions, improves them, and says which points are clutter.

mod blob;
mod clutter;
mod form;
mod local;
mod rivals;

use std::f64::consts::LN_2;

pub(crate) use clutter::Clutter;
pub(crate) use density::{Student, ln_ball, ln_sum};
pub(crate) use form::{ClusterModel, FormScratch, Query};
use rivals::Rivals;

use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Monitor;
use crate::data::labels::{OUTLIER, members_by_label};
use crate::data::points::Points;
use crate::geometry::density;
use crate::geometry::space::{Space, WIDEST_SEARCH};

/// Points between two looks at the observer.
const CHUNK: usize = 64;

/// A partition with a density for each cluster.
#[derive(Clone)]
pub(crate) struct Surfaces {
    pub space: Space,
    /// Points labelled [`OUTLIER`] are predicted, but predict nothing.
    pub labels: Vec<u32>,
    pub models: Vec<ClusterModel>,
    pub clutter: Clutter,
    rivals: Rivals,
}

/// What the clusters say of one point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Verdict {
    /// The cluster that predicts it best.
    pub label: u32,
    /// That cluster's log intensity at the point.
    pub best: f64,
    /// The log intensity of all clusters together.
    pub total: f64,
    /// The log intensity of the clutter.
    pub clutter: f64,
    /// The total that the point must reach to be no outlier.
    pub threshold: f64,
}

impl Surfaces {
    /// Describes each of the `clusters`, none of them empty, with sheets of the dimensions `dims`.
    pub(crate) fn fit(space: &Space, labels: Vec<u32>, clusters: usize, dims: &[usize]) -> Result<Self> {
        let mut groups = members_by_label(&labels, clusters);
        let clutter = Clutter::new(space, groups.pop().unwrap_or_default().len() as f64)?;
        let describe = |(label, members): (usize, &Vec<u32>)| {
            ClusterModel::fit(space, members, |other| labels[other as usize] == label as u32, dims)
        };
        let models = parallel::try_map(groups.iter().enumerate(), describe)?;
        Ok(Self { rivals: Rivals::new(&models, space.columns())?, space: space.clone(), labels, models, clutter })
    }

    pub(crate) fn clusters(&self) -> usize {
        self.models.len()
    }

    /// The log intensity of one cluster at the query.
    pub(crate) fn ln_intensity(&self, label: u32, query: Query, scratch: &mut FormScratch) -> f64 {
        self.models[label as usize].ln_intensity_and_net(&self.space, query, self.is_in(label), scratch).0
    }

    /// The log intensity of the clutter at the query.
    pub(crate) fn ln_clutter(&self, query: Query) -> f64 {
        self.clutter.ln_intensity(&self.space, &self.labels, query)
    }

    pub(crate) fn is_in(&self, label: u32) -> impl Fn(u32) -> bool + Copy {
        move |point| self.labels[point as usize] == label
    }

    /// Weighs every cluster that could hold the query: those among its neighbours, and the largest blobs.
    pub(crate) fn judge(&self, query: Query, scratch: &mut FormScratch) -> Verdict {
        let own_label = query.member.map_or(OUTLIER, |member| self.labels[member as usize]);
        let mut labels = std::mem::take(&mut scratch.labels);
        let nearby = query.near.iter().map(|&other| self.labels[other as usize]).chain([own_label]);
        self.rivals.list(query.at, nearby, &mut labels);
        let clutter = self.ln_clutter(query);
        let mut verdict = Verdict { label: 0, best: f64::MIN, total: f64::MIN, clutter, threshold: clutter };
        let mut nets = f64::MIN;
        for &label in &labels {
            let model = &self.models[label as usize];
            let (value, net) = model.ln_intensity_and_net(&self.space, query, self.is_in(label), scratch);
            verdict.total = ln_sum(verdict.total, value);
            if let Some(net) = net {
                nets = ln_sum(nets, net);
            }
            if value > verdict.best {
                (verdict.label, verdict.best) = (label, value);
            }
        }
        scratch.labels = labels;
        // A safety net, the blob behind a cluster's sheets, holds no point on a surface: it counts as clutter.
        // A cluster's members include the clutter under it, so it must be twice as dense to be likelier.
        Verdict { threshold: ln_sum(clutter, nets) + LN_2, ..verdict }
    }

    /// Applies `work` to some of the fit's own points, each left out of what predicts it.
    pub(crate) fn map_members<T: Send>(
        &self,
        points: &[u32],
        monitor: &Monitor,
        work: impl Fn(Query, &mut FormScratch) -> T + Sync,
    ) -> Result<Vec<T>> {
        in_chunks(points.len(), monitor, |place, buffer, scratch| {
            Ok(work(Query::member(&self.space, points[place], buffer)?, scratch))
        })
    }

    /// The verdict on each of the fit's own points.
    pub(crate) fn judge_members(&self, monitor: &Monitor) -> Result<Vec<Verdict>> {
        let all: Vec<u32> = (0..self.space.len() as u32).collect();
        self.map_members(&all, monitor, |query, scratch| self.judge(query, scratch))
    }

    /// The unit normal at each of some members, where the cluster's sheet has exactly one.
    pub(crate) fn normals(&self, points: &[u32]) -> Result<Vec<Option<Vec<f64>>>> {
        in_chunks(points.len(), &Monitor::silent(), |place, buffer, scratch| {
            let (point, label) = (points[place], self.labels[points[place] as usize]);
            self.models[label as usize].normal(&self.space, point, self.is_in(label), buffer, scratch)
        })
    }

    /// The verdict on each of some other points, in the fit's internal coordinates.
    pub(crate) fn judge_new(&self, source: &Points, monitor: &Monitor) -> Result<Vec<Verdict>> {
        let points = self.space.admit(source);
        self.judge_places(&points, if self.space.indexes_source { source } else { &points }, monitor)
    }

    /// The same for `points` of the space, which its index knows as `searched`.
    pub(crate) fn judge_places(&self, points: &Points, searched: &Points, monitor: &Monitor) -> Result<Vec<Verdict>> {
        in_chunks(points.len(), monitor, |point, near, scratch| {
            let at = points.row(point);
            self.space.index.nearest(searched.row(point), (WIDEST_SEARCH + 1).min(self.space.len()), near)?;
            let member = near.first().copied().filter(|&first| self.space.points.row(first as usize) == at);
            let near = &near[usize::from(member.is_some())..];
            Ok(self.judge(Query { at, near: &near[..near.len().min(WIDEST_SEARCH)], member }, scratch))
        })
    }
}

fn in_chunks<T: Send>(
    len: usize,
    monitor: &Monitor,
    work: impl Fn(usize, &mut Vec<u32>, &mut FormScratch) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    parallel::try_places_with(len, <(Vec<u32>, FormScratch)>::default, |place, (buffer, scratch)| {
        if place.is_multiple_of(CHUNK) {
            monitor.advance(CHUNK.min(len - place))?;
        }
        work(place, buffer, scratch)
    })
}
