//! What the [energy](super::energy) and the [moves](super::moves) ask of a kind of chart.
//!
//! There are two kinds. A level's own charts are small polynomial sheets and blobs. The user's
//! [primitives](super::primitives) are charts of any size, which may span gaps.

use super::atlas::Atlas;
use crate::base::error::Result;
use crate::search::prepare::level::Level;

/// A chart with its members.
pub(crate) type Held<'s, C> = (&'s C, &'s [u32]);

/// Two charts as one, and the nats that this saves.
pub(crate) struct Union<C> {
    pub whole: C,
    pub gain: f64,
}

/// The points of a level, as one kind of chart sees them.
pub(crate) trait ChartKind: Sync {
    type Chart: Clone + Send + Sync;
    /// Space that is reused from fit to fit.
    type Scratch: Default + Send;
    /// Whether charts that do not touch may be one.
    const SPANS_GAPS: bool;

    fn level(&self) -> &Level<'_>;
    fn dim(&self, chart: &Self::Chart) -> usize;
    /// The fewest members that say anything of a chart's noise.
    fn fewest(&self, chart: &Self::Chart) -> usize;
    /// The nats of a chart's parameters.
    fn charge(&self, chart: &Self::Chart) -> f64;

    /// The step from a chart to a point.
    fn residual(&self, point: u32, chart: &Self::Chart) -> Vec<f64>;
    /// How far a point is above a chart, in the direction `up`.
    fn height(&self, point: u32, chart: &Self::Chart, up: &[f64]) -> f64;
    /// The nats of a point, along a chart and across it, were all its neighbours on that chart.
    fn of_point(&self, point: u32, chart: &Self::Chart) -> f64;
    /// The log of the volume that a point has to itself among its neighbours.
    fn ln_volume(&self, point: u32) -> f64;

    /// A chart for other members, starting from one `like` it.
    fn fit(&self, like: &Self::Chart, members: &[u32], scratch: &mut Self::Scratch) -> Option<Self::Chart>;
    /// The same chart after so many of its members came or went.
    fn refit(&self, held: Held<Self::Chart>, moved: usize, scratch: &mut Self::Scratch) -> Option<Self::Chart>;
    /// Whether a union of so many points needs no fit of its own.
    fn is_fit_to(&self, whole: &Self::Chart, size: usize) -> bool;

    /// The best chart for two that have so many `links` between them.
    fn union(
        &self,
        atlas: &Atlas<Self::Chart>,
        pair: [u32; 2],
        links: f64,
        scratch: &mut Self::Scratch,
    ) -> Option<Union<Self::Chart>>;
    /// The nats saved when two charts with so many `links` between them become `whole`.
    fn of_merging(&self, parts: [Held<Self::Chart>; 2], whole: &Self::Chart, links: f64) -> f64;
    /// The pairs, each ascending, that might be one across a gap.
    fn in_line(&self, _atlas: &Atlas<Self::Chart>) -> Result<Vec<[u32; 2]>> {
        Ok(Vec::new())
    }
}
