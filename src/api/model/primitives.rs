//! The labels of new points in a model with primitives.

use super::fit::{Fit, PointSource};
use crate::api::pipeline::Solved;
use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::data::points::Points;
use crate::geometry::space::Space;
use crate::search::predict_by_primitives;

/// In the fit's own labels.
pub(super) fn predict(fit: &Fit, source: &PointSource, new: &Points) -> Result<Vec<u32>> {
    // Only the index is needed, which a model that has not been saved still has from its search.
    let space = match source.solved.get().and_then(Solved::space) {
        Some(space) => space,
        None => match &fit.description(source)?.sites[..] {
            [site] if site.part.is_whole() => site.surfaces.space.clone(),
            _ => Space::new(&source.points, &fit.settings, &Monitor::silent())?,
        },
    };
    predict_by_primitives(&space, &fit.settings, &fit.summary, new)
}
