//! The labels of new points, from a model's labelled points and its primitives alone.

use super::kinds::Kinds;
use super::layout::Tally;
use super::scene::apart;
use super::shape::Shape;
use super::verdict::Verdict;
use crate::affinity::outcome::Summary;
use crate::base::error::Result;
use crate::base::parallel;
use crate::data::labels::OUTLIER;
use crate::data::points::Points;
use crate::geometry::space::Space;
use crate::stages::primitive::Placed;
use crate::stages::settings::Settings;

/// A new point may join the clusters of this many of the nearest points, as in the search.
const NEIGHBORS: usize = 32;

/// The cluster of each of the `new` points, which are in the internal frame of the fit's `space`.
pub(crate) fn predict(space: &Space, settings: &Settings, summary: &Summary, new: &Points) -> Result<Vec<u32>> {
    let (source, labels, placements) = (&space.source, &summary.labels, &summary.primitives);
    let kinds = Kinds::new(&settings.primitives, source.columns());
    let shape = |placed: &Placed| {
        let kind = kinds.list.iter().find(|kind| kind.place == placed.kind).expect("the fit chose among these");
        Shape::new(kind, placed.fitted.parameters.clone(), placed.scale)
    };
    let shapes: Vec<Shape> = placements.of_cluster.iter().map(shape).collect();
    let searched = if space.indexes_source { new.clone() } else { space.admit(new) };

    let scratch = || (Vec::new(), Tally::default(), vec![0.0; source.columns()]);
    let found = parallel::try_places_with(new.len(), scratch, |point, (near, tally, at)| {
        space.index.nearest(searched.row(point), NEIGHBORS, near)?;
        let away = |other: &u32| apart(new.row(point), source.row(*other as usize)) * source.unit();
        if let Some(&same) = near.first().filter(|first| away(first) == 0.0) {
            return Ok(labels[same as usize]);
        }
        source.to_user(new.row(point), at);
        let Verdict { label, mut remoteness } =
            Verdict::new(&kinds, &shapes, at, tally.count(labels, near), near.last().map_or(0.0, away));
        let is_within = |(shape, thickness): (&Shape, f64)| shape.distance(at) <= thickness;
        remoteness.is_loose &= !shapes.get(label as usize).zip(settings.thickness).is_some_and(is_within);
        let is_near = |gap: f64| near.iter().any(|other| labels[*other as usize] == label && away(other) <= gap);
        let is_on = placements.limit.map_or(!remoteness.is_loose, |limit| remoteness <= limit);
        Ok(if settings.outliers.is_none() || is_on && settings.max_gap.is_none_or(is_near) { label } else { OUTLIER })
    });
    kinds.check().and(found)
}
