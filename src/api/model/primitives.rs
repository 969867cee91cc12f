//! The labels of new points in a model with primitives.

use super::fit::{Fit, PointSource};
use crate::api::pipeline::Solved;
use crate::base::error::Result;
use crate::data::points::Points;
use crate::search::predict_by_primitives;

pub(super) fn predict(fit: &Fit, source: &PointSource, new: &Points) -> Result<Vec<Option<usize>>> {
    // Only the index is needed, which a model that has not been saved still has from its search.
    let space = match source.solved.get().and_then(Solved::space) {
        Some(space) => space,
        None => fit.description(source)?.surfaces.space.clone(),
    };
    let labels = predict_by_primitives(&space, &fit.settings, &fit.summary, new)?;
    Ok(labels.into_iter().map(|label| fit.numbers.get(label as usize).copied()).collect())
}
