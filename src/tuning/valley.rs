//! Valleys of density, which part blobs whose tails overlap.
//!
//! Points are taken densest first and climb to a peak. A peak stands if it rises well above the
//! pass that joins it to a higher one.

use petgraph::unionfind::UnionFind;

use crate::base::error::Result;
use crate::data::labels::members_by_label;
use crate::geometry::space::Space;

/// Neighbours that give a density: as many as the root of the points, within these limits.
const FEWEST: usize = 12;
const MOST: usize = 32;
/// Neighbours across which a point climbs.
const STEPS: usize = 10;
/// How far a peak must rise above its pass, in standard errors of a log density.
const PROMINENCE: f64 = 4.5;

/// The places in `members`, an ascending list, that lie under each peak.
pub(super) fn hills(space: &Space, members: &[u32]) -> Result<Vec<Vec<u32>>> {
    let count = members.len().isqrt().clamp(FEWEST, MOST);
    let (mut buffer, mut links, mut ln_radii, mut growth) = (Vec::new(), Vec::new(), Vec::new(), 0.0);
    for &point in members {
        let near = space.near(point as usize, count, &mut buffer)?.iter().take(STEPS);
        links.push(near.filter_map(|other| members.binary_search(other).ok()).collect::<Vec<usize>>());
        let mut ln_radius =
            |count| Ok::<_, crate::Error>(space.radius(point as usize, count, &mut buffer)?.max(space.floor).ln());
        let (outer, inner) = (ln_radius(count)?, ln_radius(count / 2)?);
        ln_radii.push(outer);
        growth += (outer - inner) / members.len() as f64;
    }
    // The dimension in which doubling the neighbours widens the radius so much.
    let dim = (2f64.ln() / growth).min(space.columns() as f64);
    let smoothed = |(place, near): (usize, &Vec<usize>)| {
        -dim * (ln_radii[place] + near.iter().map(|&other| ln_radii[other]).sum::<f64>()) / (near.len() + 1) as f64
    };
    let heights: Vec<f64> = links.iter().enumerate().map(smoothed).collect();
    let peaks = climb(&heights, &links, PROMINENCE / (count as f64).sqrt());
    Ok(members_by_label(&peaks, members.len()).into_iter().filter(|hill| !hill.is_empty()).collect())
}

/// For each point, a point that stands for its hill.
fn climb(heights: &[f64], links: &[Vec<usize>], prominence: f64) -> Vec<u32> {
    let mut order: Vec<usize> = (0..heights.len()).collect();
    order.sort_by(|&a, &b| heights[b].total_cmp(&heights[a]));
    let (mut hills, mut tops) = (UnionFind::<usize>::new(heights.len()), heights.to_vec());
    let mut reached = vec![false; heights.len()];
    for point in order {
        for &other in links[point].iter().filter(|&&other| reached[other]) {
            let [ours, theirs] = [point, other].map(|place| tops[hills.find_mut(place)]);
            if ours.min(theirs) - heights[point] < prominence {
                hills.union(point, other);
                tops[hills.find_mut(point)] = ours.max(theirs);
            }
        }
        reached[point] = true;
    }
    hills.into_labeling().into_iter().map(|root| root as u32).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_prominent_peak_keeps_its_hill() {
        let heights = [1.0, 5.0, 4.5, 4.8, 1.5, 3.0, 2.0];
        let links: Vec<Vec<usize>> =
            (0..7usize).map(|place| (0..7).filter(|other| place.abs_diff(*other) == 1).collect()).collect();
        let hills = climb(&heights, &links, 1.0);
        assert!(hills[..5].iter().all(|&hill| hill == hills[0]));
        assert_eq!(hills[5], hills[6]);
        assert_ne!(hills[5], hills[0]);
    }
}
