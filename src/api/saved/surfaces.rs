//! The densities behind `predict`, as stored.

use ndarray::Array2;
use serde::{Deserialize, Serialize};

use super::{all_finite, invalid, require};
use crate::affinity::outcome::Summary;
use crate::api::model::site::{Site, SiteLabels};
use crate::base::error::Result;
use crate::base::sample::spread;
use crate::data::labels::members_by_label;
use crate::data::points::Part;
use crate::geometry::sheet::Basis;
use crate::geometry::space::Space;
use crate::geometry::surfaces::{Blob, ClusterModel, Clutter, ClutterShape, Form, Student, Surfaces};
use crate::stages::settings::Settings;

#[derive(Serialize, Deserialize)]
pub(super) struct StoredSurfaces {
    projection: Option<StoredProjection>,
    floor: f64,
    clusters: Vec<StoredCluster>,
    clutter_count: f64,
    clutter_ln_volume: f64,
    clutter_blob: Option<StoredBlob>,
    typical: f64,
    lowest: f64,
    margin: Option<f64>,
}

#[derive(Serialize, Deserialize)]
struct StoredProjection {
    mean: Vec<f64>,
    /// A row for each column of the points, and a column for each axis.
    axes: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
struct StoredCluster {
    form: StoredForm,
    blob_share: f64,
    noise: f64,
    fill: f64,
    blob: StoredBlob,
}

#[derive(Serialize, Deserialize)]
enum StoredForm {
    Cloud,
    Sheet { dim: usize, degree: usize, members: usize },
}

#[derive(Serialize, Deserialize)]
struct StoredBlob {
    mean: Vec<f64>,
    whitening: Vec<f64>,
    ln_determinant: f64,
    freedom: u32,
    /// It was fitted to this many members, evenly spread over their list.
    fitted: usize,
    /// Theirs, or none if all are 1.
    weights: Vec<f64>,
    total_weight: f64,
}

impl StoredSurfaces {
    pub(super) fn of(site: &Site) -> Self {
        let Site { ref surfaces, typical, lowest, margin, .. } = *site;
        let projection = (surfaces.space.projection())
            .map(|(mean, axes)| StoredProjection { mean: mean.to_vec(), axes: axes.iter().copied().collect() });
        Self {
            projection,
            floor: surfaces.space.floor,
            clusters: surfaces.models.iter().map(StoredCluster::of).collect(),
            clutter_count: surfaces.clutter.count,
            clutter_ln_volume: surfaces.clutter.ln_volume,
            clutter_blob: if let ClutterShape::Blob(blob) = &surfaces.clutter.shape {
                Some(StoredBlob::of(blob))
            } else {
                None
            },
            typical,
            lowest,
            margin,
        }
    }

    /// The `clutter` has that shape unless a blob was stored.
    pub(super) fn restore(
        self,
        part: Part,
        clutter: ClutterShape,
        summary: &Summary,
        settings: &Settings,
    ) -> Result<Site> {
        let Self { floor, clutter_count: count, clutter_ln_volume: ln_volume, typical, lowest, margin, .. } = self;
        let is_sound = all_finite(&[floor, count, ln_volume, typical, margin.unwrap_or(0.0)]) && !lowest.is_nan();
        require(is_sound && floor > 0.0 && count > 0.0, "the thresholds")?;
        let (points, SiteLabels { clusters, labels }) = (&part.points, SiteLabels::new(&part.members, &summary.labels));
        require(self.clusters.len() == clusters.len() && !clusters.is_empty(), "the number of surfaces")?;
        let projection = self.projection.map(|onto| onto.restore(points.columns())).transpose()?;
        let space = Space::restore(points, projection, floor, settings)?;

        let (groups, columns) = (members_by_label(&labels, clusters.len()), space.columns());
        let models = self.clusters.into_iter().zip(&groups).map(|(model, members)| model.restore(members, columns));
        let models = models.collect::<Result<_>>()?;
        let blob = self.clutter_blob.map(|blob| blob.restore(&groups[clusters.len()], columns)).transpose()?;
        let surfaces = Surfaces::new(
            space,
            labels,
            models,
            Clutter { count, ln_volume, shape: blob.map_or(clutter, ClutterShape::Blob) },
        )?;
        Ok(Site { part, clusters, surfaces, typical, lowest, margin })
    }
}

impl StoredProjection {
    fn restore(self, columns: usize) -> Result<(ndarray::Array1<f64>, Array2<f64>)> {
        let kept = self.axes.len() / columns;
        // The mean lies among the points, and the axes have unit length.
        let is_bounded = self.mean.iter().chain(&self.axes).all(|x| x.abs() <= super::input::LARGEST_COORDINATE);
        require(is_bounded && self.mean.len() == columns && (1..=columns).contains(&kept), "the projection")?;
        let axes = Array2::from_shape_vec((columns, kept), self.axes).map_err(|_| invalid("the projection"))?;
        Ok((self.mean.into(), axes))
    }
}

impl StoredCluster {
    fn of(model: &ClusterModel) -> Self {
        let ClusterModel { form, size: _, blob_share, ref blob, noise, fill } = *model;
        let form = match form {
            Form::Cloud => StoredForm::Cloud,
            Form::Sheet { basis, members } => StoredForm::Sheet { dim: basis.dim, degree: basis.degree, members },
        };
        Self { form, blob_share, noise, fill, blob: StoredBlob::of(blob) }
    }

    fn restore(self, members: &[u32], columns: usize) -> Result<ClusterModel> {
        let (Self { form, blob_share, noise, fill, blob }, size) = (self, members.len());
        require(blob_share > 0.0 && blob_share <= 1.0 && all_finite(&[noise, fill]), "a cluster")?;
        let form = match form {
            StoredForm::Cloud => Form::Cloud,
            StoredForm::Sheet { dim, degree, members } => {
                require((1..columns).contains(&dim) && (1..=2).contains(&degree) && members < size, "a sheet")?;
                Form::Sheet { basis: Basis { columns, dim, degree }, members }
            }
        };
        Ok(ClusterModel { form, size, blob_share, blob: blob.restore(members, columns)?, noise, fill })
    }
}

impl StoredBlob {
    fn of(blob: &Blob) -> Self {
        let Blob { mean, whitening, ln_determinant, tails, fitted, mut weights, total_weight } = blob.clone();
        if weights.iter().all(|&weight| weight == 1.0) {
            weights.clear();
        }
        let (freedom, fitted) = (tails.freedom() as u32, fitted.len());
        Self { mean, whitening, ln_determinant, freedom, fitted, weights, total_weight }
    }

    fn restore(self, members: &[u32], columns: usize) -> Result<Blob> {
        let Self { mean, whitening, ln_determinant, freedom, fitted, weights, total_weight } = self;
        let has_shape = mean.len() == columns && columns.checked_mul(columns) == Some(whitening.len());
        let has_sample = fitted <= members.len() && (weights.is_empty() || weights.len() == fitted);
        let is_finite = [&whitening[..], &weights, &[ln_determinant, total_weight]].into_iter().all(all_finite);
        // A projected coordinate is a sum over at most 100,000 columns.
        let is_near = mean.iter().all(|x| x.abs() < 1e9);
        require(has_shape && has_sample && is_finite && is_near && freedom > 0 && total_weight > 0.0, "a blob")?;
        Ok(Blob {
            mean,
            whitening,
            ln_determinant,
            tails: Student::new(freedom as usize, columns),
            fitted: spread(members.len(), fitted).map(|place| members[place]).collect(),
            weights: if weights.is_empty() { vec![1.0; fitted] } else { weights },
            total_weight,
        })
    }
}
