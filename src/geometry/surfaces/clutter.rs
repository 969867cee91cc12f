//! The density of points that belong to no cluster.

use super::blob::Blob;
use crate::base::error::Result;
use crate::base::sample::spread;
use crate::geometry::space::Space;

/// Fewer outliers than so many for each column, or than this share of the points, would give a
/// blob of their own and not a background.
const LEAST_PER_COLUMN: usize = 10;
const LEAST_SHARE: f64 = 0.05;
/// Outliers on which the blob is compared with the even spread.
const SAMPLE: usize = 200;
/// A blob flatter than this within the box is a surface, such as a wall, and no background.
const FLATTEST: f64 = 0.15;
/// The blob's tails stay within this many nats of the even spread, so that what is far from
/// everything is an outlier.
const DEEPEST_TAIL: f64 = 3.0;

/// Clutter is spread evenly over the points' bounding box, or as one broad blob if that fits better.
#[derive(Clone, Debug)]
pub(crate) struct Clutter {
    /// The number of outliers, and a half so that its log is finite.
    pub count: f64,
    /// Of the bounding box.
    pub ln_volume: f64,
    pub blob: Option<Blob>,
}

impl Clutter {
    pub(super) fn fit(space: &Space, members: &[u32]) -> Result<Self> {
        let columns = space.columns();
        let sides: Vec<f64> = space.bounds().iter().map(|(low, high)| (high - low).max(space.floor)).collect();
        let ln_volume: f64 = sides.iter().map(|side| side.ln()).sum();
        let mut blob = None;

        if members.len() >= (LEAST_PER_COLUMN * columns).max((LEAST_SHARE * space.len() as f64) as usize) {
            let fitted = Blob::fit(&space.points, members, space.floor)?;
            let (sample, mut offset) = (spread(members.len(), SAMPLE), Vec::new());
            let density = |place: usize| {
                fitted.ln_density(space.points.row(members[place] as usize), Some(members[place]), &mut offset)
            };
            let is_likelier = sample.clone().map(density).sum::<f64>() > -ln_volume * sample.len() as f64;
            if is_likelier && fitted.roundness(&sides) > FLATTEST {
                blob = Some(fitted);
            }
        }
        // Without the floor, clusters that fill their space would swallow the clutter around them.
        let count = (members.len() as f64).max(space.background * space.len() as f64) + 0.5;
        Ok(Self { count, ln_volume, blob })
    }

    /// The log of the number of outliers expected in a unit of volume at `query`.
    pub(crate) fn ln_intensity(&self, query: &[f64]) -> f64 {
        let even = -self.ln_volume;
        self.count.ln()
            + self
                .blob
                .as_ref()
                .map_or(even, |blob| blob.ln_density(query, None, &mut Vec::new()).max(even - DEEPEST_TAIL))
    }
}
