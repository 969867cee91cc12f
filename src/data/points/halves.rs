//! The long direction of a group of points, and its halves across that.

use super::{Points, squared_distance};
use crate::base::sample::spread;
use crate::base::simd::dot;

/// Members that are looked at, and rounds of power iteration. A rough direction is enough to halve a group.
const SAMPLE: usize = 128;
const ROUNDS: usize = 3;

/// The direction in which the members spread most, by power iteration from the farthest one.
pub(crate) fn longest_axis(points: &Points, members: &[u32], centre: &[f64]) -> Vec<f64> {
    let rows = spread(members.len(), SAMPLE).map(|place| points.row(members[place] as usize));
    let farthest = rows.clone().max_by(|a, b| squared_distance(a, centre).total_cmp(&squared_distance(b, centre)));
    let mut axis: Vec<f64> = farthest.unwrap_or(centre).iter().zip(centre).map(|(x, centre)| x - centre).collect();
    for _ in 0..ROUNDS {
        let (mut next, middle) = (vec![0.0; axis.len()], dot(&axis, centre));
        for row in rows.clone() {
            let along = dot(&axis, row) - middle;
            next.iter_mut().zip(row).zip(centre).for_each(|((sum, x), centre)| *sum += along * (x - centre));
        }
        let length = dot(&next, &next).sqrt().max(f64::MIN_POSITIVE);
        axis = next.into_iter().map(|x| x / length).collect();
    }
    axis
}

/// The mean of the members.
pub(crate) fn centre_of(points: &Points, members: &[u32]) -> Vec<f64> {
    let mut centre = vec![0.0; points.columns()];
    for &point in members {
        centre.iter_mut().zip(points.row(point as usize)).for_each(|(sum, x)| *sum += x / members.len() as f64);
    }
    centre
}

/// The members in order along their longest axis, each with its place there from their centre.
fn in_a_row(points: &Points, members: &[u32]) -> Vec<(f64, u32)> {
    let centre = centre_of(points, members);
    let axis = longest_axis(points, members, &centre);
    let middle = dot(&axis, &centre);
    let mut row: Vec<_> =
        members.iter().map(|&point| (dot(&axis, points.row(point as usize)) - middle, point)).collect();
    row.sort_by(|a, b| a.0.total_cmp(&b.0));
    row
}

fn parted(row: &[(f64, u32)], at: usize) -> [Vec<u32>; 2] {
    [&row[..at], &row[at..]].map(|half| half.iter().map(|&(_, point)| point).collect())
}

/// Halves of equal size.
pub(crate) fn by_count(points: &Points, members: &[u32]) -> [Vec<u32>; 2] {
    parted(&in_a_row(points, members), members.len() / 2)
}

/// The two parts with the greatest sum of squares between them, and that sum. `None` for a single point.
pub(crate) fn by_widest_gap(points: &Points, members: &[u32]) -> Option<(f64, [Vec<u32>; 2])> {
    let (row, len, mut sum) = (in_a_row(points, members), members.len(), 0.0);
    let between = |before: usize| {
        sum += row[before - 1].0;
        (sum * sum * len as f64 / (before as f64 * (len - before) as f64), before)
    };
    let (gain, at) = (1..len).map(between).max_by(|a, b| a.0.total_cmp(&b.0))?;
    Some((gain, parted(&row, at)))
}
