//! How many points a cell may average before the scene's own surfaces are lost.
//!
//! In a dense scan nearly every surface has thousands of points. In a sparse one a roof has a hundred, which would
//! be a handful of cells and no longer show a plane.

use super::relief::relief;
use crate::data::points::Points;

/// Surfaces are sought among the nearest so many points of a place. Each count is twice the last.
const COUNTS: [usize; 5] = [16, 32, 64, 128, WIDEST];
pub(super) const WIDEST: usize = 256;
/// Points with less relief than this are flat.
const FLAT: f64 = 0.1;
/// Of the places that are on a surface at all, this share must still show it in cells.
const KEPT: f64 = 0.65;
/// A surface shows if it has this many times the points within one resolution. That is about a neighbourhood of cells.
const SHOWN: f64 = 8.0;

/// The most of a point's nearest neighbours that are flat, or 0 if it is on no surface.
pub(super) fn flat_count(points: &Points, point: u32, near: &[u32]) -> usize {
    COUNTS.into_iter().rfind(|&count| relief(points, point, &near[..count], 2) < FLAT).unwrap_or(0)
}

/// How many points may lie within one resolution, from the [`flat_count`] of many places.
pub(super) fn most_within_reach(flat_counts: &[usize]) -> f64 {
    let places = COUNTS.map(|count| flat_counts.iter().filter(|&&flat| flat >= count).count() as f64);
    let wanted = KEPT * places[0];
    let last_kept = places.iter().rposition(|&places| places >= wanted).unwrap_or(0);
    // Between two counts, so that the resolution does not jump with one place.
    let further =
        places.get(last_kept + 1).map_or(0.0, |next| (places[last_kept] - wanted) / (places[last_kept] - next));
    COUNTS[last_kept] as f64 * further.exp2() / SHOWN
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_surfaces_make_cells_smaller_and_foliage_does_not() {
        let of = |groups: &[(usize, usize)]| {
            most_within_reach(&groups.iter().flat_map(|&(places, flat)| vec![flat; places]).collect::<Vec<usize>>())
        };
        assert_eq!(of(&[(100, 256)]), 32.0);
        assert_eq!(of(&[(30, 256), (70, 0)]), 32.0);
        approx::assert_abs_diff_eq!(of(&[(30, 256), (70, 64)]), 8.0 * 2f64.sqrt(), epsilon = 1e-9);
    }
}
