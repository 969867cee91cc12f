//! The back end that every method shares: from W to eigenvectors to labels.

use ndarray::{Array2, Axis, Slice};

use crate::affinity::curvature::Factor;
use crate::base::error::{Error, Result};
use crate::base::parallel;
use crate::data::graph::Graph;
use crate::data::labels::OUTLIER;
use crate::stages::embedding::{self, Accuracy, Spectrum};
use crate::stages::job::Job;
use crate::stages::partition;
use crate::stages::settings::check_clusters;

/// The top eigenvectors of the part of a graph that is fit to be embedded, its core.
pub(crate) struct Embedded {
    core: Vec<u32>,
    points: usize,
    spectrum: Spectrum,
}

/// A partition of all points, with what it was made from.
#[derive(Clone, Debug)]
pub(crate) struct Cut {
    /// A label below `clusters`, or [`OUTLIER`], for each point.
    pub labels: Vec<u32>,
    pub clusters: usize,
    /// Of Z, descending. At least `clusters` of them.
    pub eigenvalues: Vec<f64>,
    /// A row of unit length for each point in a cluster, and of zeros for each other.
    pub embedding: Array2<f64>,
    /// The mean squared distance of the core's rows from their cluster's centre.
    pub variance: f64,
}

/// The points that are neither outliers nor cut off from all other points.
///
/// Where those are too few to make `needed` clusters, all points but the outliers.
pub(crate) fn linked_points(graph: &Graph, outliers: Option<&[bool]>, needed: usize) -> Vec<u32> {
    let kept = |point: &u32| outliers.is_none_or(|flags| !flags[*point as usize]);
    let all = || (0..graph.len() as u32).filter(kept);
    let linked: Vec<u32> = all().filter(|&point| graph.row(point as usize).0.iter().any(kept)).collect();
    if linked.len() >= needed { linked } else { all().collect() }
}

/// The log ratio of the Laplacian's eigenvalues on either side of `clusters`, from those of Z.
/// Those under `floor` all count as zero.
pub(crate) fn gap(eigenvalues: &[f64], clusters: usize, floor: f64) -> f64 {
    let lifted = |place: usize| (1.0 - eigenvalues.get(place).copied().unwrap_or(0.0)).max(0.0) + floor;
    (lifted(clusters) / lifted(clusters - 1)).ln()
}

impl Embedded {
    /// Finds up to `count` eigenvectors of the graph on `core`, in that order.
    pub(crate) fn new(job: Job, graph: &Graph, core: Vec<u32>, count: usize, accuracy: Accuracy) -> Result<Self> {
        if core.is_empty() {
            return Err(Error::EmptyGraph);
        }
        let part =
            (core.len() < graph.len() || !core.is_sorted()).then(|| graph.subgraph(&core, job.monitor)).transpose()?;
        let spectrum = embedding::solve(
            part.as_ref().unwrap_or(graph),
            count.min(core.len()),
            accuracy,
            job.settings.seed,
            job.settings.stages.embedding.as_deref(),
            job.monitor,
        )?;
        Ok(Self { core, points: graph.len(), spectrum })
    }

    /// As [`Self::new`], for a W that is held as a factor.
    pub(crate) fn of_factor(job: Job, factor: &Factor, core: Vec<u32>, count: usize) -> Result<Self> {
        if core.is_empty() {
            return Err(Error::EmptyGraph);
        }
        let spectrum = factor.spectrum(&core, count.min(core.len()), job.monitor)?;
        Ok(Self { core, points: job.points.len(), spectrum })
    }

    /// Of Z, descending.
    pub(crate) fn eigenvalues(&self) -> &[f64] {
        &self.spectrum.values
    }

    /// The paper's V for the core: the top `count` eigenvectors, with rows of unit length.
    pub(crate) fn rows(&self, count: usize) -> Array2<f64> {
        let top = self.spectrum.vectors.slice_axis(Axis(1), Slice::from(..count));
        let mut rows = top.as_standard_layout().into_owned();
        partition::normalize_rows(&mut rows);
        rows
    }

    /// Partitions the core. Every other point is labelled [`OUTLIER`].
    pub(crate) fn cut(&self, job: Job, clusters: usize) -> Result<Cut> {
        check_clusters(clusters, self.core.len(), self.points)?;
        let rows = self.rows(clusters);
        let custom = job.settings.stages.partitioner.as_deref();
        let groups = partition::split(rows.view(), clusters, job.settings.seed, custom, job.monitor)?;
        let variance = partition::variance(rows.view(), &groups);
        let eigenvalues = self.spectrum.values.clone();
        if self.core.len() == self.points && self.core.is_sorted() {
            return Ok(Cut { labels: groups, clusters, eigenvalues, embedding: rows, variance });
        }
        let mut labels = vec![OUTLIER; self.points];
        let mut embedding = Array2::zeros((self.points, clusters));
        for ((&point, group), row) in self.core.iter().zip(groups).zip(rows.axis_iter(Axis(0))) {
            labels[point as usize] = group;
            embedding.row_mut(point as usize).assign(&row);
        }
        Ok(Cut { labels, clusters, eigenvalues, embedding, variance })
    }
}

impl Cut {
    /// Whether each point is an outlier.
    pub(crate) fn outliers(&self) -> Vec<bool> {
        self.labels.iter().map(|&label| label == OUTLIER).collect()
    }

    /// Gives each unlabelled point that is no outlier the label and row of a labelled one: its
    /// strongest link in the graph or, failing that, the nearest.
    pub(crate) fn attach(&mut self, job: Job, graph: &Graph, outliers: Option<&[bool]>) -> Result<()> {
        let labels = &self.labels;
        let loose = |&point: &usize| labels[point] == OUTLIER && outliers.is_none_or(|flags| !flags[point]);
        let loose: Vec<usize> = (0..labels.len()).filter(loose).collect();
        let hosts = parallel::try_places(loose.len(), |place| host(job, graph, labels, loose[place]))?;
        for (point, host) in loose.into_iter().zip(hosts) {
            self.labels[point] = self.labels[host];
            let row = self.embedding.row(host).to_owned();
            self.embedding.row_mut(point).assign(&row);
        }
        Ok(())
    }
}

fn host(job: Job, graph: &Graph, labels: &[u32], point: usize) -> Result<usize> {
    let labelled = |other: u32| labels[other as usize] != OUTLIER;
    let (targets, weights) = graph.row(point);
    let links = targets.iter().zip(weights).filter(|(other, _)| labelled(**other));
    if let Some((&other, _)) = links.max_by(|a, b| a.1.total_cmp(b.1)) {
        return Ok(other as usize);
    }
    nearest_labelled(job, labels, point)
}

/// The nearest point that is no [`OUTLIER`].
fn nearest_labelled(job: Job, labels: &[u32], point: usize) -> Result<usize> {
    let labelled = |other: u32| labels[other as usize] != OUTLIER;
    let (mut near, mut count) = (Vec::new(), 8);
    loop {
        job.monitor.check()?;
        job.index.nearest(job.points.row(point), count.min(labels.len()), &mut near)?;
        if let Some(&other) = near.iter().find(|&&other| labelled(other)) {
            return Ok(other as usize);
        }
        if count >= labels.len() {
            return Err(Error::EmptyGraph);
        }
        count *= 4;
    }
}
