//! The density of points that belong to no cluster.

use super::Query;
use crate::base::error::Result;
use crate::data::labels::OUTLIER;
use crate::data::points::squared_distance;
use crate::geometry::density::ln_ball;
use crate::geometry::space::Space;

/// Clutter is as dense as the outliers around a place, and no thinner than an even spread over all the points' box.
#[derive(Clone, Debug)]
pub(crate) struct Clutter {
    /// The log of the number of outliers expected in a unit of volume where there are none nearby.
    pub ln_least: f64,
}

impl Clutter {
    /// The clutter where this many points are in no cluster.
    pub(crate) fn new(space: &Space, loose: f64) -> Result<Self> {
        let ln_volume = space.ln_volume()?;
        // Without the background, clusters that fill their space would swallow the clutter around them.
        let background = (space.ln_background()? + ln_volume).exp().min(f64::MAX);
        // Half a point more keeps the log finite.
        Ok(Self { ln_least: (loose.max(background) + 0.5).ln() - ln_volume })
    }

    /// The log intensity at a query, among points with these `labels`.
    pub(super) fn ln_intensity(&self, space: &Space, labels: &[u32], query: Query) -> f64 {
        self.ln_least.max(ln_local(space, labels, query))
    }
}

/// The log intensity of the outliers among the query's neighbours.
fn ln_local(space: &Space, labels: &[u32], query: Query) -> f64 {
    let count = query.near.iter().filter(|&&other| labels[other as usize] == OUTLIER).count();
    let Some(&last) = query.near.last().filter(|_| count > 1) else {
        return f64::NEG_INFINITY;
    };
    let reach = squared_distance(query.at, space.points.row(last as usize)).sqrt();
    ((count - 1) as f64).ln() - ln_ball(space.columns(), reach.max(space.floor))
}
