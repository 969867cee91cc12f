//! The coordinates in which surfaces are fitted: the points, less the directions that hold only noise.

mod background;
mod projection;

use std::sync::{Arc, OnceLock};

pub(crate) use background::share_of_clutter;
use ndarray::{Array2, ArrayView1, ArrayView2};
use projection::Projection;

use crate::base::error::Result;
use crate::base::lazy::cached;
use crate::base::options::Outliers;
use crate::base::progress::Monitor;
use crate::base::sample::{TINY_LENGTH, median, spread};
use crate::data::neighbors::Neighbors;
use crate::data::points::{Points, principal_axes, squared_distance};
use crate::stages::job::Job;
use crate::stages::neighbors::Index;
use crate::stages::settings::Settings;

/// The neighbours among which a point looks for those of one cluster.
pub(crate) const WIDEST_SEARCH: usize = 128;
/// Thickness under this share of a neighbourhood's radius is rounding in the 32-bit local fits.
const ROUNDING: f64 = 2e-5;
/// Points that give the box around all.
const BOXED: usize = 4096;

/// Points with an index, in the internal units of the fit. Cloning is cheap.
#[derive(Clone)]
pub(crate) struct Space {
    pub points: Points,
    /// The same points before the projection, for the user's stages.
    pub source: Points,
    pub index: Arc<Index>,
    /// Each point's nearest, where they are needed often enough to be stored.
    pub table: Option<Arc<Neighbors>>,
    /// The least thickness that a surface is credited with.
    pub floor: f64,
    /// Whether the user left it to the fit to find how much clutter there is.
    seeks_clutter: bool,
    ln_background: Arc<OnceLock<f64>>,
    ln_volume: Arc<OnceLock<f64>>,
    projection: Option<Arc<Projection>>,
    /// A custom search indexes `source`, and the built-in one `points`.
    pub indexes_source: bool,
}

impl Space {
    /// Projects the points where that removes noise or cost.
    pub(crate) fn new(source: &Points, settings: &Settings, monitor: &Monitor) -> Result<Self> {
        let projection = Projection::onto_signal(source, settings)?;
        let points = projection.as_ref().map_or_else(|| source.clone(), |onto| onto.apply(source.view()));
        Self::indexed(points, source.clone(), projection.map(Arc::new), settings, monitor)
    }

    /// The axes that the source was projected on, as columns.
    pub(crate) fn axes(&self) -> Option<&Array2<f64>> {
        self.projection.as_ref().map(|onto| &onto.axes)
    }

    /// The log intensity of the clutter that the densest points lie in, if the fit is to look for any.
    pub(crate) fn ln_background(&self) -> Result<f64> {
        if !self.seeks_clutter {
            return Ok(f64::NEG_INFINITY);
        }
        cached(&self.ln_background, || background::ln_intensity(self)).copied()
    }

    fn indexed(
        points: Points,
        source: Points,
        projection: Option<Arc<Projection>>,
        settings: &Settings,
        monitor: &Monitor,
    ) -> Result<Self> {
        let search = settings.stages.search.as_deref();
        let indexes_source = settings.stages.own_search().is_some();
        let index = Arc::new(Index::build(if indexes_source { &source } else { &points }, search, monitor)?);
        let mut space = Self {
            points,
            source,
            index,
            table: None,
            floor: 0.0,
            seeks_clutter: settings.outliers == Some(Outliers::Auto),
            ln_background: Arc::default(),
            ln_volume: Arc::default(),
            projection,
            indexes_source,
        };
        space.floor = ROUNDING * space.typical_radius(16)?;
        Ok(space)
    }

    /// Some of the points, with an index of their own.
    pub(crate) fn subset(&self, kept: &[u32], settings: &Settings, monitor: &Monitor) -> Result<Self> {
        let (points, source) = (self.points.subset(kept), self.source.subset(kept));
        Self::indexed(points, source, self.projection.clone(), settings, monitor)
    }

    /// Other coordinates for the points `source`, with an index of their own.
    pub(crate) fn moved(&self, points: Points, source: Points, settings: &Settings, monitor: &Monitor) -> Result<Self> {
        Self::indexed(points, source, None, settings, monitor)
    }

    /// The points on some `axes` through `mean`, with an index of their own.
    pub(crate) fn projected(
        &self,
        mean: Vec<f64>,
        axes: Array2<f64>,
        settings: &Settings,
        monitor: &Monitor,
    ) -> Result<Self> {
        let onto = Projection::linear(mean, axes);
        let points = onto.apply(self.points.view());
        let whole_way = match &self.projection {
            Some(first) => Projection {
                mean: &first.mean + &first.axes.dot(&onto.mean),
                axes: first.axes.dot(&onto.axes),
                keeps_lengths: first.keeps_lengths,
            },
            None => onto,
        };
        let is_of_source = self.projection.is_some() || self.columns() == self.source.columns();
        Self::indexed(points, self.source.clone(), is_of_source.then(|| whole_way.into()), settings, monitor)
    }

    /// The log volume of a box around the points: along their principal axes, or the columns if that is smaller.
    pub(crate) fn ln_volume(&self) -> Result<f64> {
        let of_box = |rows: ArrayView2<f64>| -> f64 {
            let side = |values: ArrayView1<f64>| {
                values.fold(f64::MIN, |a, &b| a.max(b)) - values.fold(f64::MAX, |a, &b| a.min(b))
            };
            rows.columns().into_iter().map(|values| side(values).max(self.floor).ln()).sum()
        };
        let measure = || {
            let sample = self.points.subset(&spread(self.len(), BOXED).map(|point| point as u32).collect::<Vec<u32>>());
            let (_, _, axes) = principal_axes(&sample, self.columns(), 0)?;
            Ok(of_box(sample.view()).min(of_box(sample.view().dot(&axes).view())))
        };
        cached(&self.ln_volume, measure).copied()
    }

    /// The user's length of one internal unit.
    pub(crate) fn unit(&self) -> f64 {
        self.source.unit()
    }

    /// The points as the index knows them.
    pub(crate) fn searched(&self) -> &Points {
        if self.indexes_source { &self.source } else { &self.points }
    }

    pub(crate) fn job<'a>(&'a self, settings: &'a Settings, monitor: &'a Monitor) -> Job<'a> {
        Job { points: self.searched(), index: &self.index, settings, monitor }
    }

    /// The points on their top `count` principal axes, each stretched to the length of the first.
    /// `None` if an axis has no length to stretch.
    pub(crate) fn whitened(&self, count: usize, settings: &Settings, monitor: &Monitor) -> Result<Option<Self>> {
        let (mean, variances, mut axes) = principal_axes(&self.points, count, settings.seed)?;
        if variances.iter().any(|variance| variance.max(0.0).sqrt() <= self.floor) {
            return Ok(None);
        }
        for (mut axis, variance) in axes.columns_mut().into_iter().zip(&variances) {
            axis *= (variances[0] / variance).sqrt();
        }
        let points = Projection::linear(mean, axes).apply(self.points.view());
        Self::indexed(points, self.source.clone(), None, settings, monitor).map(Some)
    }

    /// Stores the `count` nearest neighbours of every point.
    pub(crate) fn with_table(mut self, count: usize, monitor: &Monitor) -> Result<Self> {
        self.table = Some(Arc::new(self.index.all_nearest(count, monitor)?));
        Ok(self)
    }

    pub(crate) fn len(&self) -> usize {
        self.points.len()
    }

    pub(crate) fn columns(&self) -> usize {
        self.points.columns()
    }

    /// Brings rows in the fit's internal coordinates into this space.
    pub(crate) fn admit(&self, rows: &Points) -> Points {
        match &self.projection {
            Some(onto) => onto.apply(rows.view()),
            None => rows.clone(),
        }
    }

    /// Up to `count` other points nearest to `point`, nearest first.
    pub(crate) fn near<'a>(&'a self, point: usize, count: usize, buffer: &'a mut Vec<u32>) -> Result<&'a [u32]> {
        let count = count.min(self.len() - 1);
        if let Some(table) = self.table.as_ref().filter(|table| table.count() >= count) {
            return Ok(&table.of(point)[..count]);
        }
        self.index.nearest(self.searched().row(point), count + 1, buffer)?;
        buffer.retain(|&other| other as usize != point);
        buffer.truncate(count);
        Ok(buffer)
    }

    /// The distance from a point to the last of its `count` nearest.
    pub(crate) fn radius(&self, point: usize, count: usize, buffer: &mut Vec<u32>) -> Result<f64> {
        let last = self.near(point, count, buffer)?.last().map_or(point, |&last| last as usize);
        Ok(squared_distance(self.points.row(point), self.points.row(last)).sqrt())
    }

    /// The median distance to the last of `count` neighbours, or 1 where there is none.
    pub(crate) fn typical_radius(&self, count: usize) -> Result<f64> {
        let mut buffer = Vec::new();
        let radii = spread(self.len(), 65).map(|point| self.radius(point, count, &mut buffer));
        let radius = median(&mut radii.collect::<Result<Vec<f64>>>()?);
        Ok(if radius > TINY_LENGTH { radius } else { 1.0 })
    }
}
