//! Measuring each cluster of a fit.

use ndarray::{Array1, Array2, Axis, Slice};

use super::cluster::Cluster;
use super::description::Description;
use super::fit::Fit;
use crate::base::dense::symmetric_eigen;
use crate::base::error::Result;
use crate::base::memory;
use crate::base::parallel;
use crate::base::simd::dot;
use crate::data::labels::members_by_label;
use crate::data::points::{Points, principal_axes};
use crate::geometry::surfaces::Surfaces;
use crate::survey::{self, Group, Shape};

/// Up to this many columns a cluster lists every axis. Beyond, they would outweigh the points.
const MOST_AXES: usize = 32;
/// An entry of a unit vector below this is rounding, and does not decide its sign.
const ROUNDING: f64 = 1e-9;

/// One cluster as the fit left it.
pub(super) struct Found<'a> {
    points: &'a Points,
    pub members: Vec<u32>,
    pub dim: usize,
    pub jitter: f64,
}

/// A cluster's distinct points, small and around the origin but in the user's proportions.
pub(super) struct Located<'a> {
    pub places: Points,
    points: &'a Points,
    /// The origin of the places, in the internal frame.
    centre: Vec<f64>,
    /// The user's length of 1.
    unit: f64,
    /// The directions of the places' columns, where the input has too many to work in.
    axes: Option<Array2<f64>>,
}

/// What a cluster's density says of it, with no look at its points.
#[derive(Clone, Copy)]
pub(super) struct Thinness {
    pub dim: usize,
    pub jitter: f64,
}

/// The least-squares flat through a cluster's inliers.
pub(super) struct MeanFlat {
    /// In the input's units.
    pub centre: Array1<f64>,
    /// The principal axes as rows, widest first.
    pub axes: Array2<f64>,
    /// Of each inlying row from the centre.
    offsets: Points,
    /// The user's length of an offset of 1.
    unit: f64,
}

/// Of the cluster with an internal label.
fn thinness(surfaces: &Surfaces, label: usize) -> Thinness {
    let model = &surfaces.models[label];
    let (dim, noise) = model.dim_and_noise(surfaces.space.columns());
    Thinness { dim: dim.min(model.size - 1), jitter: noise * surfaces.space.unit() }
}

/// Of the cluster with the most rows, and among equals the first in the user's order.
pub(super) fn thinness_of_largest(fit: &Fit, description: &Description) -> Result<Thinness> {
    let of_site = |surfaces: &Surfaces| Ok((0..surfaces.clusters()).map(|label| thinness(surfaces, label)).collect());
    let clusters = in_users_order(fit, description.by_cluster(of_site)?).into_iter().zip(sizes(fit));
    Ok(clusters.rev().max_by_key(|(_, size)| *size).expect("a fit has a cluster").0)
}

/// The rows of each cluster, in the order of the user's labels.
fn sizes(fit: &Fit) -> Vec<usize> {
    let mut sizes = vec![0; fit.summary.clusters];
    fit.labels.iter().flatten().for_each(|&label| sizes[label] += 1);
    sizes
}

/// The result of `work` on each cluster, in the order of the internal labels.
pub(super) fn map_clusters<T: Send>(surfaces: &Surfaces, work: impl Fn(Found) -> Result<T> + Sync) -> Result<Vec<T>> {
    /// A point's share of a triangulation and its indexes, and the copies that are made of its coordinates.
    const BYTES_PER_POINT: usize = 300;
    const COPIES: usize = 3;
    let points = &surfaces.space.source;
    let per_row = BYTES_PER_POINT + COPIES * points.columns() * size_of::<f64>();
    memory::check("the clusters' geometry", points.point_of_row().len().saturating_mul(per_row))?;
    let groups = members_by_label(&surfaces.labels, surfaces.clusters());
    parallel::try_map(groups.into_iter().take(surfaces.clusters()).enumerate(), |(label, members)| {
        let Thinness { dim, jitter } = thinness(surfaces, label);
        work(Found { points, members, dim, jitter })
    })
}

pub(super) fn in_users_order<T>(fit: &Fit, by_label: Vec<T>) -> Vec<T> {
    let mut numbered: Vec<(&usize, T)> = fit.numbers.iter().zip(by_label).collect();
    numbered.sort_unstable_by_key(|(number, _)| **number);
    numbered.into_iter().map(|(_, value)| value).collect()
}

/// In the order of the user's labels.
pub(super) fn measure_all(fit: &Fit, description: &Description) -> Result<Vec<Cluster>> {
    let mut clusters = description.by_cluster(|surfaces| measure_site(fit, surfaces))?;
    for (cluster, placed) in clusters.iter_mut().zip(&fit.summary.primitives.of_cluster) {
        cluster.primitive = Some(placed.fitted.clone());
    }
    let mut clusters = in_users_order(fit, clusters);
    // Strays count for a cluster's size, and not for its shape.
    for (cluster, size) in clusters.iter_mut().zip(sizes(fit)) {
        (cluster.inliers, cluster.size) = (cluster.inliers * (cluster.size as f64 / size as f64), size);
    }
    Ok(clusters)
}

fn measure_site(fit: &Fit, surfaces: &Surfaces) -> Result<Vec<Cluster>> {
    let mut measured = map_clusters(surfaces, |found| Ok((measure(&found, fit.settings.seed)?, found.members)))?;
    let groups = measured.iter().map(|(cluster, members)| Group {
        members,
        dim: cluster.dim,
        kind: cluster.kind,
        inliers: cluster.inliers,
    });
    let groups: Vec<Group> = groups.collect();
    let doubts = survey::doubts(&surfaces.space, &surfaces.labels, &groups, fit.settings.crease_angle)?;
    measured.iter_mut().zip(doubts).for_each(|((cluster, _), doubt)| cluster.doubt = doubt);
    Ok(measured.into_iter().map(|(cluster, _)| cluster).collect())
}

impl<'a> Found<'a> {
    pub(super) fn locate(&self, seed: u64) -> Result<Located<'a>> {
        let (centre, mut places, unit) = centred(self.points, &self.members, |_| 1);
        let is_wide = places.columns() > MOST_AXES && places.len() > 1;
        let axes = is_wide.then(|| axes(&places, self.dim, seed)).transpose()?;
        if let Some(axes) = &axes {
            places = Points::from_coords(places.view().dot(&axes.t()).iter().copied().collect(), axes.nrows());
        }
        Ok(Located { places, points: self.points, centre, unit, axes })
    }

    /// The same flat as [`Cluster`] reports, without the work for its area, length and doubt.
    pub(super) fn flat(&self, seed: u64) -> Result<MeanFlat> {
        self.flat_through(&Shape::new(&self.locate(seed)?.places, self.dim)?, seed)
    }

    fn flat_through(&self, shape: &Shape, seed: u64) -> Result<MeanFlat> {
        let inliers: Vec<u32> = shape.inliers.iter().map(|&place| self.members[place as usize]).collect();
        let (centre, offsets, unit) =
            centred(self.points, &inliers, |point| self.points.repeats()[point as usize] as usize);
        let (centre, axes) = (self.points.frame().to_input(&centre).into(), axes(&offsets, self.dim, seed)?);
        Ok(MeanFlat { centre, axes, offsets, unit })
    }
}

impl Located<'_> {
    /// Places as rows in the input's own units and columns.
    pub(super) fn to_input(&self, places: &Points) -> Array2<f64> {
        let offsets = self.axes.as_ref().map_or_else(|| places.view().to_owned(), |axes| places.view().dot(axes));
        offsets * self.unit + Array1::from(self.points.frame().to_input(&self.centre))
    }
}

/// All but the doubt, which takes the other clusters too.
fn measure(found: &Found, seed: u64) -> Result<Cluster> {
    let Found { points, dim, jitter, .. } = *found;
    let located = found.locate(seed)?;
    let shape = Shape::new(&located.places, dim)?;
    let size = found.members.iter().map(|&point| points.repeats()[point as usize] as usize).sum();

    let MeanFlat { centre, axes, offsets, unit } = found.flat_through(&shape, seed)?;
    let mut ends = vec![(0.0f64, 0.0f64); axes.nrows()];
    let (mut rest, mut squares) = (vec![0.0; points.columns()], 0.0);
    let listed = axes.as_slice().expect("the layout is standard").chunks_exact(points.columns());
    for row in 0..offsets.len() {
        rest.copy_from_slice(offsets.row(row));
        for (place, (axis, ends)) in listed.clone().zip(&mut ends).enumerate() {
            let length = dot(axis, offsets.row(row));
            *ends = (ends.0.min(length), ends.1.max(length));
            if place < dim {
                rest.iter_mut().zip(axis).for_each(|(x, axis)| *x -= length * axis);
            }
        }
        squares += dot(&rest, &rest);
    }
    Ok(Cluster {
        size,
        dim,
        jitter,
        centre,
        along: axes.slice_axis(Axis(0), Slice::from(..dim)).to_owned(),
        across: axes.slice_axis(Axis(0), Slice::from(dim..)).to_owned(),
        extent: ends.iter().map(|(low, high)| (high - low) * unit).collect(),
        residual: (squares / offsets.len() as f64).sqrt() * unit,
        kind: shape.kind,
        inliers: offsets.len() as f64 / size as f64,
        area: shape.area()?.map(|area| (area * located.unit * located.unit).min(f64::MAX)),
        length: shape.length()?.map(|length| (length * located.unit).min(f64::MAX)),
        doubt: 0.0,
        primitive: None,
    })
}

/// The mean in the internal frame, each row's offset from it, and the user's length of an offset of 1.
///
/// The offsets have the user's proportions, but stay within [-1, 1] so that their squares are finite.
fn centred(points: &Points, members: &[u32], repeats: impl Fn(u32) -> usize) -> (Vec<f64>, Points, f64) {
    let (columns, factors) = (points.columns(), &points.frame().factor);
    let copies = |&point: &u32| std::iter::repeat_n(points.row(point as usize), repeats(point));
    let rows = || members.iter().flat_map(copies);
    // Summing differences keeps the digits of a small cluster far from the origin.
    let (first, size, mut sums) = (points.row(members[0] as usize), rows().count(), vec![0.0; columns]);
    rows().for_each(|row| sums.iter_mut().zip(row).zip(first).for_each(|((sum, x), first)| *sum += x - first));
    let mean: Vec<f64> = sums.iter().zip(first).map(|(sum, first)| first + sum / size as f64).collect();

    let least = factors.iter().copied().fold(f64::MAX, f64::min);
    let mut offsets = Vec::with_capacity(size * columns);
    for row in rows() {
        offsets.extend(row.iter().zip(&mean).zip(factors).map(|((x, mean), factor)| (x - mean) * (least / factor)));
    }
    let largest = offsets.iter().fold(f64::MIN_POSITIVE, |largest, x| x.abs().max(largest));
    offsets.iter_mut().for_each(|x| *x /= largest);
    (mean, Points::from_coords(offsets, columns), largest / least)
}

/// The principal axes as rows, at least `dim` of them.
fn axes(offsets: &Points, dim: usize, seed: u64) -> Result<Array2<f64>> {
    let axes = if offsets.columns() <= MOST_AXES {
        symmetric_eigen(offsets.view().t().dot(&offsets.view()).view())?.1
    } else {
        principal_axes(offsets, MOST_AXES.max(dim + 1).min(offsets.len() - 1), seed)?.2
    };
    let mut axes = axes.t().as_standard_layout().into_owned();
    for mut axis in axes.rows_mut() {
        let sign = sign(axis.iter());
        // Adding zero turns -0.0 into 0.0.
        axis.mapv_inplace(|x| x * sign + 0.0);
    }
    Ok(axes)
}

/// That of the last entry of a unit vector that is not zero.
pub(super) fn sign<'a>(entries: impl DoubleEndedIterator<Item = &'a f64>) -> f64 {
    entries.rev().find(|x| x.abs() > ROUNDING).map_or(1.0, |x| x.signum())
}
