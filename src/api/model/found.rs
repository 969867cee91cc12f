//! One cluster's points, in a frame of their own, and the surface that they lie on.

use ndarray::{Array1, Array2, aview1};

use super::description::DescribedSite;
use super::fit::Fit;
use crate::base::dense::symmetric_eigen;
use crate::base::error::Result;
use crate::base::memory;
use crate::base::parallel;
use crate::data::labels::members_by_label;
use crate::data::points::{Points, principal_axes};
use crate::stages::primitive::{Fitted, Geometry, Placed, Primitive};
use crate::survey::{Dims, Figure, Ideal};

/// Up to this many columns a cluster lists every axis. Beyond, they would outweigh the points.
const MOST_AXES: usize = 32;
/// An entry of a unit vector below this is rounding, and does not decide its sign.
const ROUNDING: f64 = 1e-9;

/// One cluster as the fit left it.
pub(super) struct FoundCluster<'a> {
    pub points: &'a Points,
    pub members: Vec<u32>,
    /// What the nearest neighbours of its points show.
    pub dims: Dims,
    pub jitter: f64,
    primitive: Option<(&'a dyn Primitive, &'a Placed)>,
    seed: u64,
}

/// A cluster's surface, in coordinates that are small and around the origin but have the user's proportions.
pub(super) struct Surveyed {
    pub shape: Figure,
    pub frame: OwnFrame,
    /// With its ends.
    pub primitive: Option<Fitted>,
}

pub(super) struct OwnFrame {
    /// In the input's units.
    origin: Array1<f64>,
    /// The user's length of 1.
    pub unit: f64,
    /// The directions of its columns, where the input has too many to work in.
    axes: Option<Array2<f64>>,
}

/// A least-squares flat, in the input's units.
pub(super) struct MeanFlat {
    pub centre: Array1<f64>,
    /// The principal axes as rows, widest first.
    pub axes: Array2<f64>,
}

/// The result of `work` on each cluster of a site, in the order of the internal labels.
pub(super) fn map_clusters<T: Send>(
    fit: &Fit,
    site: &DescribedSite,
    work: impl Fn(FoundCluster) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    /// A point's share of a triangulation and its indexes, and the copies that are made of its coordinates.
    const BYTES_PER_POINT: usize = 300;
    const COPIES: usize = 3;
    let (surfaces, settings) = (&site.surfaces, &fit.settings);
    let (points, columns) = (&surfaces.space.source, surfaces.space.columns());
    let per_row = BYTES_PER_POINT + COPIES * points.columns() * size_of::<f64>();
    memory::check("the clusters' geometry", points.point_of_row().len().saturating_mul(per_row))?;
    let (groups, primitives) = (members_by_label(&surfaces.labels, surfaces.clusters()), fit.primitives()?);
    parallel::try_map(groups.into_iter().take(surfaces.clusters()).enumerate(), |(label, members)| {
        let (dim, noise) = surfaces.models[label].dim_and_noise(columns);
        let dims = Dims { near: dim.min(members.len() - 1), given: settings.dim, columns };
        let placed = primitives[site.clusters[label] as usize];
        let primitive = placed.map(|placed| (&*settings.primitives.list()[placed.kind], placed));
        work(FoundCluster {
            points,
            members,
            dims,
            jitter: noise * surfaces.space.unit(),
            primitive,
            seed: settings.seed,
        })
    })
}

impl FoundCluster<'_> {
    pub(super) fn survey(&self) -> Result<Surveyed> {
        let (centre, mut places, unit) = centred(self.points, &self.members, |_| 1);
        let is_wide = places.columns() > MOST_AXES && places.len() > 1;
        let axes = is_wide.then(|| axes(&places, self.dims.near, self.seed)).transpose()?;
        let frame = OwnFrame { origin: self.points.frame().to_input(&centre).into(), unit, axes };
        if let Some((primitive, placed)) = self.primitive {
            return self.survey_primitive(primitive, placed, frame);
        }
        places = frame.narrowed(places);
        Ok(Surveyed { shape: Figure::new(&places, self.dims)?, frame, primitive: None })
    }

    fn survey_primitive(&self, primitive: &dyn Primitive, placed: &Placed, frame: OwnFrame) -> Result<Surveyed> {
        let (fitted, columns) = (&placed.fitted, self.points.columns());
        let dim = primitive.dim(columns).unwrap_or(0).min(self.members.len() - 1);
        let row = |place: u32| self.points.frame().to_input(self.points.row(self.members[place as usize] as usize));
        let band = placed.band();
        let all = 0..self.members.len() as u32;
        let mut inliers: Vec<u32> =
            all.clone().filter(|&place| primitive.distance(&fitted.parameters, &row(place)) <= band).collect();
        if inliers.len() <= dim {
            inliers = all.collect();
        }
        let feet: Vec<f64> = inliers.iter().flat_map(|&place| fitted.foot(primitive, &row(place))).collect();
        let axis = match fitted.geometry {
            Some(Geometry::Cylinder { point, direction, .. }) => {
                Some(([0, 1, 2].map(|column| (point[column] - frame.origin[column]) / frame.unit), direction))
            }
            _ => None,
        };
        let ideal = Ideal { feet: frame.admit(&feet), inliers, dim, noise: fitted.noise / frame.unit, axis };
        let primitive = Some(fitted.clone().spanning(feet.chunks_exact(columns)));
        Ok(Surveyed { shape: Figure::of_ideal(ideal)?, frame, primitive })
    }

    /// The flat through the inlying rows, each one's offset from its centre, and the user's length of an offset of 1.
    pub(super) fn flat_through(&self, shape: &Figure) -> Result<(MeanFlat, Points, f64)> {
        let inliers: Vec<u32> = shape.inliers.iter().map(|&place| self.members[place as usize]).collect();
        let (centre, offsets, unit) =
            centred(self.points, &inliers, |point| self.points.repeats()[point as usize] as usize);
        let (centre, axes) = (self.points.frame().to_input(&centre).into(), axes(&offsets, shape.dim, self.seed)?);
        Ok((MeanFlat { centre, axes }, offsets, unit))
    }
}

impl Surveyed {
    /// The flat through the surface itself, which on a primitive has no noise.
    pub(super) fn flat(&self) -> Result<MeanFlat> {
        let (surface, frame) = (&self.shape.surface, &self.frame);
        let (centre, offsets, _) = centred(surface, &(0..surface.len() as u32).collect::<Vec<u32>>(), |_| 1);
        let axes = symmetric_eigen(offsets.view().t().dot(&offsets.view()).view())?.1.reversed_axes();
        let centre = frame.to_input(&Points::from_coords(centre, surface.columns())).row(0).to_owned();
        Ok(MeanFlat { centre, axes: turned_up(frame.widened(axes)) })
    }
}

impl OwnFrame {
    /// Places as rows in the input's own units and columns.
    pub(super) fn to_input(&self, places: &Points) -> Array2<f64> {
        self.widened(places.view().to_owned()) * self.unit + &self.origin
    }

    /// The other way.
    fn admit(&self, rows: &[f64]) -> Points {
        let offset = |row: &[f64]| (&aview1(row) - &self.origin) / self.unit;
        let columns = self.origin.len();
        self.narrowed(Points::from_coords(rows.chunks_exact(columns).flat_map(offset).collect(), columns))
    }

    fn widened(&self, offsets: Array2<f64>) -> Array2<f64> {
        let Some(axes) = &self.axes else { return offsets };
        offsets.dot(axes)
    }

    fn narrowed(&self, offsets: Points) -> Points {
        let Some(axes) = &self.axes else { return offsets };
        Points::from_coords(offsets.view().dot(&axes.t()).iter().copied().collect(), axes.nrows())
    }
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
    Ok(turned_up(axes.reversed_axes()))
}

/// Each row with the sign that a cluster reports.
fn turned_up(axes: Array2<f64>) -> Array2<f64> {
    let mut axes = axes.as_standard_layout().into_owned();
    for mut axis in axes.rows_mut() {
        let sign = sign(axis.iter());
        // Adding zero turns -0.0 into 0.0.
        axis.mapv_inplace(|x| x * sign + 0.0);
    }
    axes
}

/// That of the last entry of a unit vector that is not zero.
pub(super) fn sign<'a>(entries: impl DoubleEndedIterator<Item = &'a f64>) -> f64 {
    entries.rev().find(|x| x.abs() > ROUNDING).map_or(1.0, |x| x.signum())
}
