//! The dimensions worth trying when none is given.

use crate::base::error::Result;
use crate::base::sample::{NEGLIGIBLE, median, spread};
use crate::data::points::squared_distance;
use crate::geometry::space::Space;
use crate::stages::settings::Settings;

/// Above this, a neighbourhood has too few points to show a patch. Such flats are found as blobs,
/// or by self-expression.
pub(crate) const HIGHEST_PATCH: usize = 6;

/// The columns of points in space. With more, a neighbourhood no longer surrounds its point.
pub(crate) const SPATIAL_COLUMNS: usize = 3;
/// The growth rate is the median at this many points, each with this many neighbours.
const GROWTH_SITES: usize = 128;
const GROWTH_NEIGHBORS: usize = 12;

/// The given dimension, or those up to the growth rate of neighbour distances, ascending.
pub(crate) fn plausible_dims(space: &Space, settings: &Settings) -> Result<Vec<usize>> {
    if let Some(dim) = settings.dim {
        return Ok(vec![dim]);
    }
    let allowed =
        |dim: &usize| *dim < space.columns() && settings.least_order(*dim) <= settings.order.unwrap_or(space.len());
    // Noise and close surfaces only ever raise the estimate, so all dimensions below it stay in.
    let estimate = if space.columns() <= SPATIAL_COLUMNS { 2 } else { (growth_rate(space)? + 1.0) as usize };
    Ok((1..=estimate.clamp(2, HIGHEST_PATCH)).filter(allowed).collect())
}

/// Those of the `dims` that a patch may have. Where neighbourhoods grow in more dimensions than any patch has, one of
/// three or more is only a slice of a thick thing, and costs most of the time.
pub(crate) fn patch_dims<'a>(dims: &'a [usize], growth: f64, settings: &Settings) -> &'a [usize] {
    let is_thick = settings.dim.is_none() && growth > (HIGHEST_PATCH + 1) as f64;
    &dims[..dims.partition_point(|&dim| !is_thick || dim < SPATIAL_COLUMNS)]
}

/// The median of Levina and Bickel's maximum-likelihood estimates of the dimension, at some of the points.
pub(crate) fn growth_rate(space: &Space) -> Result<f64> {
    let (mut rates, mut buffer) = (Vec::new(), Vec::new());
    for point in spread(space.len(), GROWTH_SITES) {
        let ln_distance = |&other: &u32| {
            0.5 * squared_distance(space.points.row(point), space.points.row(other as usize))
                .max(f64::MIN_POSITIVE)
                .ln()
        };
        if let Some((last, nearer)) = space.near(point, GROWTH_NEIGHBORS, &mut buffer)?.split_last() {
            let spread: f64 = nearer.iter().map(|other| ln_distance(last) - ln_distance(other)).sum();
            rates.push(nearer.len() as f64 / spread.max(NEGLIGIBLE));
        }
    }
    Ok(median(&mut rates).min(space.columns() as f64))
}
