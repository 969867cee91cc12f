//! The long direction of a group of points.

use crate::base::sample::spread;
use crate::base::simd;
use crate::data::points::squared_distance;
use crate::search::prepare::level::Level;

/// Members that are looked at, and rounds of power iteration. A rough direction is enough to halve a group.
const SAMPLE: usize = 128;
const ROUNDS: usize = 3;

/// The direction in which the members spread most, by power iteration from the farthest one.
pub(crate) fn longest_axis(level: &Level, members: &[u32], centre: &[f64]) -> Vec<f64> {
    let points = spread(members.len(), SAMPLE).map(|place| level.row(members[place]));
    let farthest = points.clone().max_by(|a, b| squared_distance(a, centre).total_cmp(&squared_distance(b, centre)));
    let mut axis: Vec<f64> = farthest.unwrap_or(centre).iter().zip(centre).map(|(x, centre)| x - centre).collect();
    for _ in 0..ROUNDS {
        let (mut next, middle) = (vec![0.0; axis.len()], simd::dot(&axis, centre));
        for row in points.clone() {
            let along = simd::dot(&axis, row) - middle;
            next.iter_mut().zip(row).zip(centre).for_each(|((sum, x), centre)| *sum += along * (x - centre));
        }
        let length = simd::dot(&next, &next).sqrt().max(f64::MIN_POSITIVE);
        axis = next.into_iter().map(|x| x / length).collect();
    }
    axis
}

/// The mean of the members.
pub(crate) fn centre_of(level: &Level, members: &[u32]) -> Vec<f64> {
    let mut centre = vec![0.0; level.columns()];
    for &point in members {
        centre.iter_mut().zip(level.row(point)).for_each(|(sum, x)| *sum += x / members.len() as f64);
    }
    centre
}
