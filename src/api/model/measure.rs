//! Measuring each cluster of a fit.

use ndarray::{Axis, Slice, aview1};

use super::cluster::Cluster;
use super::description::Description;
use super::fit::Fit;
use super::found::{FoundCluster, MeanFlat, Surveyed, map_clusters};
use crate::base::error::Result;
use crate::base::simd::dot;
use crate::stages::primitive::{Fitted, Geometry, length_of};

/// The rows of each cluster, in the order of the user's labels.
fn sizes(fit: &Fit) -> Vec<usize> {
    let mut sizes = vec![0; fit.summary.clusters];
    fit.labels.iter().flatten().for_each(|&label| sizes[label] += 1);
    sizes
}

pub(super) fn in_users_order<T>(fit: &Fit, by_label: Vec<T>) -> Vec<T> {
    let mut numbered: Vec<(&usize, T)> = fit.numbers.iter().zip(by_label).collect();
    numbered.sort_unstable_by_key(|(number, _)| **number);
    numbered.into_iter().map(|(_, value)| value).collect()
}

/// Each cluster's measures, and what `also` makes of the same survey, in the order of the user's labels.
pub(super) fn measure_all<T: Send>(
    fit: &Fit,
    description: &Description,
    also: impl Fn(Surveyed) -> Result<T> + Sync,
) -> Result<(Vec<Cluster>, Vec<T>)> {
    let both = |found: FoundCluster| {
        let surveyed = found.survey()?;
        Ok((measure(&found, &surveyed)?, also(surveyed)?))
    };
    let (mut clusters, others): (Vec<Cluster>, Vec<T>) =
        description.by_cluster(|site| map_clusters(fit, site, both))?.into_iter().unzip();
    clusters.iter_mut().zip(fit.doubts()?).for_each(|(cluster, doubt)| cluster.doubt = doubt);
    clusters.iter_mut().zip(&fit.summary.resolutions).for_each(|(cluster, &own)| cluster.resolution = own);
    let mut clusters = in_users_order(fit, clusters);
    // Strays count for a cluster's size, and not for its shape.
    for (cluster, size) in clusters.iter_mut().zip(sizes(fit)) {
        (cluster.inliers, cluster.size) = (cluster.inliers * (cluster.size as f64 / size as f64), size);
        cluster.centre = fit.settings.metric.to_input(cluster.centre.to_vec()).into();
    }
    Ok((clusters, in_users_order(fit, others)))
}

/// All but the doubt and the resolution, which the search gives.
fn measure(found: &FoundCluster, surveyed: &Surveyed) -> Result<Cluster> {
    let (points, Surveyed { shape, frame, primitive }) = (found.points, surveyed);
    let (dim, size) = (shape.dim, found.members.iter().map(|&point| points.repeats()[point as usize] as usize).sum());

    // First, since its triangles and the offsets together would be the peak of the memory.
    let area = shape.area()?.map(|area| (area * frame.unit * frame.unit).min(f64::MAX));
    let (flat, offsets, unit) = found.flat_through(shape)?;
    let mut ends = vec![(0.0f64, 0.0f64); flat.axes.nrows()];
    let (mut rest, mut squares) = (vec![0.0; points.columns()], 0.0);
    let listed = flat.axes.as_slice().expect("the layout is standard").chunks_exact(points.columns());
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
    let length = match primitive.as_ref().and_then(Fitted::length) {
        None => shape.length()?.map(|length| length * frame.unit),
        of_primitive => of_primitive,
    };
    let mut cluster = Cluster {
        size,
        dim,
        jitter: jitter(found, surveyed),
        centre: flat.centre.clone(),
        along: flat.axes.slice_axis(Axis(0), Slice::from(..dim)).to_owned(),
        across: flat.axes.slice_axis(Axis(0), Slice::from(dim..)).to_owned(),
        extent: ends.iter().map(|(low, high)| (high - low) * unit).collect(),
        residual: (squares / offsets.len() as f64).sqrt() * unit,
        kind: shape.kind,
        inliers: offsets.len() as f64 / size as f64,
        area,
        length: length.map(|length| length.min(f64::MAX)),
        normal: None,
        offset: None,
        direction: None,
        slope: None,
        aspect: None,
        doubt: 0.0,
        resolution: None,
        primitive: primitive.clone(),
    };
    if let Some(Geometry::Cylinder { direction, .. }) = primitive.as_ref().and_then(|fitted| fitted.geometry.as_ref()) {
        cluster.direction = Some(aview1(direction).to_owned());
    } else if shape.has_flat() {
        let MeanFlat { centre, axes } = if primitive.is_some() { surveyed.flat()? } else { flat };
        cluster.direction = (dim == 1).then(|| axes.row(0).to_owned());
        cluster.normal = (dim + 1 == points.columns() && dim < axes.nrows()).then(|| axes.row(dim).to_owned());
        cluster.offset = cluster.normal.as_ref().map(|normal| normal.dot(&centre));
    }
    (cluster.slope, cluster.aspect) = cluster.slope_and_aspect([0, 1, 2]);
    Ok(cluster)
}

/// In the units of the fit: deviations, if it standardised the columns.
fn jitter(found: &FoundCluster, Surveyed { shape, frame, primitive }: &Surveyed) -> f64 {
    let (points, columns) = (found.points, found.points.columns() as f64);
    let per_unit = length_of(points.frame().factor.iter().map(|factor| factor * points.unit())) / columns.sqrt();
    let across = found.dims.columns.saturating_sub(shape.dim).max(1) as f64;
    match (primitive, shape.noise_beyond_neighbors()) {
        (Some(fitted), _) => fitted.noise,
        (None, Some(noise)) => noise * frame.unit * per_unit / across.sqrt(),
        (None, None) => found.jitter,
    }
}
