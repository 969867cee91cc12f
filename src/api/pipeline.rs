//! The whole fit.

use std::sync::Arc;

use ndarray::ArrayView2;

use crate::api::model::Hosc;
use crate::base::error::Result;
use crate::base::options::Method;
use crate::base::progress::Monitor;
use crate::data::points::Points;
use crate::geometry::space::Space;
use crate::paper;
use crate::stages::job::Job;
use crate::stages::neighbors::Index;
use crate::stages::settings::Settings;
use crate::tuning;

pub(crate) fn fit<A: Copy + Into<f64> + Sync>(
    x: ArrayView2<A>,
    settings: &Settings,
    monitor: &Monitor,
) -> Result<Hosc> {
    settings.check()?;
    // A custom stage sees the points in the user's order.
    let points = Points::new(x, settings.standardize, !settings.stages.any(), monitor)?;
    cluster(points, settings, monitor)
}

/// Apart from `fit`, so that it is compiled once and not for each type of number.
fn cluster(points: Points, settings: &Settings, monitor: &Monitor) -> Result<Hosc> {
    settings.check_against(&points)?;
    let (space, factor, outcome) = if matches!(settings.method, Method::Auto | Method::Patches) {
        let space = Space::new(&points, settings, monitor)?;
        let outcome = tuning::fit(&space, settings, monitor)?;
        (Some(space), None, outcome)
    } else {
        let index = Index::build(&points, settings.stages.search.as_deref(), monitor)?;
        let (outcome, factor) = paper::fit(Job { points: &points, index: &index, settings, monitor })?;
        (None, factor.map(Arc::new), outcome)
    };
    Ok(Hosc::new(points, settings.clone(), space, factor, outcome))
}
