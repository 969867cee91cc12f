//! What the single points in a window make of a thing.

use super::view::{ClusterPart, Look, View};
use crate::base::error::Result;
use crate::base::progress::Monitor;
use crate::data::labels::OUTLIER;
use crate::data::points::{halves, squared_distance};
use crate::geometry::space::Space;
use crate::search::charts::atlas::fewest;
use crate::search::prepare::level::Level;
use crate::stages::settings::Settings;

/// The parts are counted until they hold this share of the points. The rest are specks.
const COUNTED: f64 = 0.95;

/// Shares are of the points that are in charts.
#[derive(Debug, Default)]
pub(super) struct Detail {
    /// The share of the thing that is in the window.
    pub seen: f64,
    /// The number of parts that it falls into, and the share of the largest.
    pub parts: usize,
    pub largest: f64,
    pub charts: usize,
    /// Those of the typical part.
    pub dim: usize,
    pub sharpness: f64,
    /// The share of the window's variance that lies between the parts' centres. It is a third for two halves side by
    /// side, and near 0 where each part runs through the whole window.
    pub between: f64,
    /// The share of a point's neighbours that are in its own part.
    pub alone: f64,
}

impl Detail {
    /// Of an ascending `window` in a thing of some `size`. `None` if it is too small to show a surface.
    pub(super) fn of(
        points: &Space,
        window: &[u32],
        size: usize,
        settings: &Settings,
        monitor: &Monitor,
    ) -> Result<Option<Self>> {
        if window.len() < settings.fewest_points().max(2 * fewest(2)) {
            return Ok(None);
        }
        let level = &Level::new(points.subset(window, settings, monitor)?, settings, monitor)?;
        let (view, all, seen) = (View::of(level)?, 0..level.len() as u32, window.len() as f64 / size as f64);
        let parts = view.parts(all.clone());
        let charted: usize = parts.iter().map(|part| part.members.len()).sum();
        // Loose points are each a part.
        if 2 * charted <= window.len() {
            return Ok(Some(Self { seen, parts: window.len(), ..Self::default() }));
        }
        let share = |part: &ClusterPart| part.members.len() as f64 / charted as f64;
        let mean =
            |value: &dyn Fn(&ClusterPart) -> f64| parts.iter().map(|part| share(part) * value(part)).sum::<f64>();
        let look = |part: &ClusterPart| -> Look { view.clusters[part.label as usize] };
        let thin = mean(&|part| f64::from(look(part).dim > 0));

        let centre = |members: &[u32]| halves::centre_of(&level.space.points, members);
        let middle = centre(&Vec::from_iter(all.clone()));
        let squares: f64 = all.map(|point| squared_distance(&middle, level.row(point))).sum();
        let alone = |part: &ClusterPart| {
            let own = |&point: &u32| level.share(point, |other| view.labels[other as usize] == part.label);
            part.members.iter().map(own).sum::<f64>() / part.members.len() as f64
        };
        Ok(Some(Self {
            seen,
            parts: needed(view.labels.clone()),
            largest: share(&parts[0]),
            charts: needed(view.atlas.chart_of.clone()),
            dim: if thin < 0.5 { 0 } else { (mean(&|part| look(part).dim as f64) / thin).round() as usize },
            sharpness: mean(&|part| look(part).sharpness),
            between: mean(&|part| squared_distance(&middle, &centre(&part.members))) * window.len() as f64 / squares,
            alone: mean(&alone),
        }))
    }
}

/// How many of the commonest labels it takes to count nearly all the points that have one. At least 1.
fn needed(mut labels: Vec<u32>) -> usize {
    labels.retain(|&label| label != OUTLIER);
    labels.sort_unstable();
    let mut sizes: Vec<usize> = labels.chunk_by(|a, b| a == b).map(<[u32]>::len).collect();
    sizes.sort_unstable();
    let counted = sizes.iter().rev().scan(0, |sum, size| {
        *sum += size;
        Some(*sum)
    });
    1 + counted.take_while(|&sum| (sum as f64) < COUNTED * labels.len() as f64).count()
}
