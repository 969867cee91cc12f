//! One likelihood for thin surfaces, whole flats and blobs: how well each point is predicted by
//! the others of its cluster.
//!
//! It chooses among partitions, improves them, and labels new points.

mod blob;
mod clutter;
mod density;
mod form;
mod local;

use rayon::prelude::*;

use clutter::Clutter;
pub(crate) use form::{ClusterModel, Form, Query, Scratch};

use crate::error::Result;
use crate::points::Points;
use crate::progress::Monitor;
use crate::scene::OUTLIER;
use crate::space::{HORIZON, Space};

/// Points in one piece of parallel work.
const CHUNK: usize = 64;

/// A partition with a density for each cluster.
#[derive(Clone)]
pub(crate) struct Surfaces {
    pub space: Space,
    /// Points labelled [`OUTLIER`] are predicted, but predict nothing.
    pub labels: Vec<u32>,
    pub models: Vec<ClusterModel>,
    clutter: Clutter,
}

/// What the clusters say of one point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Verdict {
    /// The cluster that predicts it best.
    pub label: u32,
    /// That cluster's log intensity at the point.
    pub best: f64,
    /// The log intensity of the point's own cluster; the best one's if it has none.
    pub own: f64,
    /// The log intensity of all clusters together.
    pub total: f64,
    /// The log intensity of the clutter.
    pub clutter: f64,
}

impl Surfaces {
    /// Describes each of the `clusters`, none of them empty, with sheets of the dimensions `dims`.
    pub(crate) fn fit(
        space: &Space,
        labels: Vec<u32>,
        clusters: usize,
        dims: &[usize],
    ) -> Result<Self> {
        let mut groups = members_by_label(&labels, clusters);
        let clutter = Clutter::fit(space, &groups.pop().unwrap_or_default())?;
        let describe = |(label, members): (usize, &Vec<u32>)| {
            ClusterModel::fit(
                space,
                members,
                |other| labels[other as usize] == label as u32,
                dims,
            )
        };
        let models = groups
            .par_iter()
            .enumerate()
            .map(describe)
            .collect::<Result<_>>()?;
        Ok(Self {
            space: space.clone(),
            labels,
            models,
            clutter,
        })
    }

    pub(crate) fn clusters(&self) -> usize {
        self.models.len()
    }

    /// The log intensity of one cluster at the query.
    pub(crate) fn ln_intensity(&self, label: u32, query: Query, scratch: &mut Scratch) -> f64 {
        let model = &self.models[label as usize];
        model.ln_intensity(
            &self.space,
            model.form,
            query,
            |other| self.labels[other as usize] == label,
            scratch,
        )
    }

    pub(crate) fn ln_clutter(&self, at: &[f64]) -> f64 {
        self.clutter.ln_intensity(at)
    }

    /// Weighs every cluster that could hold the query: those among its neighbours, and the blobs.
    pub(crate) fn judge(&self, query: Query, scratch: &mut Scratch) -> Verdict {
        let own_label = query
            .member
            .map_or(OUTLIER, |member| self.labels[member as usize]);
        let mut nearby = vec![false; self.clusters()];
        for label in query
            .near
            .iter()
            .map(|&other| self.labels[other as usize])
            .chain([own_label])
        {
            if label != OUTLIER {
                nearby[label as usize] = true;
            }
        }
        let lost = !nearby.contains(&true);
        let clutter = self.clutter.ln_intensity(query.at);
        let (mut verdict, mut own) = (
            Verdict {
                label: 0,
                best: f64::MIN,
                own: 0.0,
                total: f64::MIN,
                clutter,
            },
            None,
        );
        for (label, model) in (0..).zip(&self.models) {
            if lost || nearby[label as usize] || model.form == Form::Blob {
                // `max` also turns the NaN of a query at overflowing distance into a number.
                let value = self.ln_intensity(label, query, scratch).max(-1e6);
                verdict.total = ln_sum(verdict.total, value);
                if value > verdict.best {
                    (verdict.label, verdict.best) = (label, value);
                }
                own = own.or((label == own_label).then_some(value));
            }
        }
        Verdict {
            own: own.unwrap_or(verdict.best),
            ..verdict
        }
    }

    /// Applies `work` to some of the fit's own points, each left out of what predicts it.
    pub(crate) fn map_members<T: Send>(
        &self,
        points: &[u32],
        monitor: &Monitor,
        work: impl Fn(Query, &mut Scratch) -> T + Sync,
    ) -> Result<Vec<T>> {
        in_chunks(points.len(), monitor, |place, buffer, scratch| {
            let point = points[place] as usize;
            let near = self.space.near(point, HORIZON, buffer)?;
            Ok(work(
                Query {
                    at: self.space.points.row(point),
                    near,
                    member: Some(point as u32),
                },
                scratch,
            ))
        })
    }

    /// The verdict on each of the fit's own points.
    pub(crate) fn judge_members(&self, monitor: &Monitor) -> Result<Vec<Verdict>> {
        let all: Vec<u32> = (0..self.space.len() as u32).collect();
        self.map_members(&all, monitor, |query, scratch| self.judge(query, scratch))
    }

    /// The verdict on each of some other points, in the fit's internal coordinates.
    pub(crate) fn judge_new(&self, source: &Points, monitor: &Monitor) -> Result<Vec<Verdict>> {
let points = self.space.admit(source);
let searched = if self.space.indexes_source { source } else { &points };
        in_chunks(points.len(), monitor, |point, near, scratch| {
            let at = points.row(point);
            self.space
                .index
                .nearest(searched.row(point), (HORIZON + 1).min(self.space.len()), near)?;
            let member = near
                .first()
                .copied()
                .filter(|&first| self.space.points.row(first as usize) == at);
            let near = &near[usize::from(member.is_some())..];
            Ok(self.judge(
                Query {
                    at,
                    near: &near[..near.len().min(HORIZON)],
                    member,
                },
                scratch,
            ))
        })
    }
}

fn in_chunks<T: Send>(
    len: usize,
    monitor: &Monitor,
    work: impl Fn(usize, &mut Vec<u32>, &mut Scratch) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let chunks: Vec<Vec<T>> = (0..len.div_ceil(CHUNK))
        .into_par_iter()
        .map_init(
            <(Vec<u32>, Scratch)>::default,
            |(buffer, scratch), chunk| {
                let span = chunk * CHUNK..len.min((chunk + 1) * CHUNK);
                monitor.advance(span.len())?;
                span.map(|place| work(place, buffer, scratch)).collect()
            },
        )
        .collect::<Result<_>>()?;
    Ok(chunks.into_iter().flatten().collect())
}

/// The points of each cluster, ascending, and last the outliers.
pub(crate) fn members_by_label(labels: &[u32], clusters: usize) -> Vec<Vec<u32>> {
    let mut groups = vec![Vec::new(); clusters + 1];
    for (point, &label) in (0..).zip(labels) {
        groups[(label as usize).min(clusters)].push(point);
    }
    groups
}

/// log(eᵃ + eᵇ).
pub(crate) fn ln_sum(a: f64, b: f64) -> f64 {
    a.max(b) + (-(a - b).abs()).exp().ln_1p()
}
