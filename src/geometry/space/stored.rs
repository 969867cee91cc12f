//! A space taken apart for a saved model, and put together again without deciding anything anew.

use std::sync::Arc;

use ndarray::{Array1, Array2};

use super::{Projection, Space};
use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::data::points::Points;
use crate::stages::settings::Settings;

impl Space {
    /// The mean of the source, and the axes that it was projected on as columns.
    pub(crate) fn projection(&self) -> Option<(&Array1<f64>, &Array2<f64>)> {
        self.projection.as_ref().map(|onto| (&onto.mean, &onto.axes))
    }

    pub(crate) fn restore(
        source: &Points,
        projection: Option<(Array1<f64>, Array2<f64>)>,
        floor: f64,
        settings: &Settings,
    ) -> Result<Self> {
        let projection = projection.map(|(mean, axes)| Arc::new(Projection { mean, axes }));
        let points = projection.as_ref().map_or_else(|| source.clone(), |onto| onto.apply(source.view()));
        Ok(Self { floor, ..Self::indexed(points, source.clone(), projection, settings, &Monitor::silent())? })
    }
}
