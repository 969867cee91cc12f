//! The normal at each row.

use ndarray::{Array1, Array2, Axis};

use super::Hosc;
use super::found::{FoundCluster, MeanFlat, map_clusters};
use crate::base::error::Result;
use crate::base::memory;
use crate::base::sample::median;
use crate::geometry::surfaces::Surfaces;
use crate::survey::Kind;

/// A surface whose normals keep this [`clearance`] along one axis does not turn over.
const CLEAR: f64 = 0.5;

impl Hosc {
    /// The unit normal of its cluster's surface at each row, in the input's columns, from a robust fit
    /// to the nearest members. It follows a curved surface, and does not blur across a crease.
    ///
    /// A row is zero where there is not exactly one normal: for an outlier, a far stray row, a blob, or a curve in space.
    /// If the fit dropped directions that hold only noise, those do not count.
    ///
    /// A cluster's normals point to the side of its first [`across`](crate::Cluster::across) axis, or away from
    /// its centre if it curves around that: up on a roof, and out of a sphere.
    ///
    /// ```
    /// use hosc::{Hosc, ndarray::Array2};
    ///
    /// let circle = Array2::from_shape_fn((200, 2), |(i, j)| [f64::cos, f64::sin][j](i as f64));
    /// let normals = Hosc::builder().dim(1).clusters(1).fit(&circle)?.normals()?;
    /// assert!((normals - circle).iter().all(|error| error.abs() < 0.01));
    /// # Ok::<(), hosc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`clusters`](Self::clusters).
    pub fn normals(&self) -> Result<Array2<f64>> {
        let source = self.fit.source.points("normals")?;
        let (points, description) = (&source.points, self.fit.description(source)?);
        let per_row = 2 * (points.columns() * size_of::<f64>() + size_of::<Array1<f64>>());
        memory::check("the normals", self.labels().len().saturating_mul(per_row))?;

        let mut normals = Array2::zeros((points.len(), points.columns()));
        for site in &description.sites {
            let of_cluster = |found: FoundCluster| Ok((of_members(&site.surfaces, &found)?, found.members));
            for (found, members) in map_clusters(&self.fit, site, of_cluster)? {
                for (&member, normal) in members.iter().zip(found) {
                    normals.row_mut(site.part.members[member as usize] as usize).assign(&normal);
                }
            }
        }
        let rows: Vec<usize> = points.point_of_row().iter().map(|&point| point as usize).collect();
        Ok(normals.select(Axis(0), &rows))
    }
}

/// The normal at each member, or none at all.
fn of_members(surfaces: &Surfaces, cluster: &FoundCluster) -> Result<Vec<Array1<f64>>> {
    let (space, frame) = (&surfaces.space, surfaces.space.source.frame());
    let (members, shape) = (&cluster.members, cluster.survey()?.shape);
    if shape.dim == 0 || shape.dim + 1 != space.columns() {
        return Ok(Vec::new());
    }
    let MeanFlat { centre, axes } = cluster.flat_through(&shape)?.0;
    let Some(flat) = axes.rows().into_iter().nth(shape.dim) else { return Ok(Vec::new()) };
    if shape.dim != cluster.dims.near {
        // The nearest members show a row or only noise.
        return Ok(vec![flat.to_owned(); if shape.kind == Kind::Flat { members.len() } else { 0 }]);
    }
    // A normal scales the other way from a direction: with the column's factor, and not against it.
    let in_input = |normal: Vec<f64>| {
        let normal = Array1::from(normal);
        let unprojected = space.axes().map_or_else(|| normal.clone(), |axes| axes.dot(&normal));
        unit(unprojected * ndarray::aview1(&frame.factor))
    };
    // A member with too few others near it takes the normal of the whole cluster.
    let local = surfaces.normals(members)?.into_iter();
    let mut normals: Vec<_> =
        local.map(|normal| normal.and_then(in_input).unwrap_or_else(|| flat.to_owned())).collect();

    let outward = |(&point, normal): (&u32, &Array1<f64>)| {
        normal.dot(&(Array1::from(frame.to_input(space.source.row(point as usize))) - &centre))
    };
    let outward: Vec<f64> = members.iter().zip(&normals).map(outward).collect();
    let upward: Vec<f64> = normals.iter().map(|normal| normal.dot(&flat)).collect();
    let turns_over = clearance(&upward) < CLEAR.min(clearance(&outward));
    for (normal, side) in normals.iter_mut().zip(if turns_over { outward } else { upward }) {
        // Adding zero turns -0.0 into 0.0.
        normal.mapv_inplace(|x| if side < 0.0 { -x } else { x } + 0.0);
    }
    Ok(normals)
}

/// How far the values stay from zero, where their sign would flip: the lowest twentieth over the median.
fn clearance(values: &[f64]) -> f64 {
    let mut sizes: Vec<f64> = values.iter().map(|x| x.abs()).collect();
    let low = *sizes.select_nth_unstable_by(values.len() / 20, f64::total_cmp).1;
    low / median(&mut sizes).max(f64::MIN_POSITIVE)
}

/// The direction of a vector of any magnitude, if it has one.
fn unit(mut vector: Array1<f64>) -> Option<Array1<f64>> {
    vector /= vector.fold(0.0, |largest, x| x.abs().max(largest));
    let length = vector.dot(&vector).sqrt();
    length.is_finite().then(|| vector / length)
}
