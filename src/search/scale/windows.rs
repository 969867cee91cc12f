//! The points at which each thing is seen in all its detail. Looking at all would cost more than the rest of the fit.

use std::cmp::Reverse;

use crate::base::sample::spread;
use crate::data::points::{Points, halves, squared_distance};

/// The points in all windows together.
const BUDGET: usize = 8192;
/// The largest so many things get windows, of at least so many points each. What is left is shared by their width.
const THINGS: usize = 8;
const LEAST: usize = 384;
/// The members among which the middle one is sought.
const SAMPLE: usize = 256;

/// For each of some `groups`, all its points, or those nearest its middle, or none. Each window is ascending.
pub(super) fn windows(points: &Points, groups: &[Vec<u32>]) -> Vec<Vec<u32>> {
    let mut largest = Vec::from_iter(0..groups.len());
    largest.sort_by_key(|&group| Reverse(groups[group].len()));
    largest.truncate(THINGS);
    let least = |group: usize| groups[group].len().min(LEAST);
    let beyond = |group: usize| groups[group].len() - least(group);
    let mut left = BUDGET.saturating_sub(largest.iter().copied().map(least).sum());
    let weight = |&group: &usize| (beyond(group) as f64).sqrt();
    let mut windows = vec![Vec::new(); groups.len()];
    // What a small thing does not need goes to the larger ones.
    for (place, group) in largest.iter().enumerate().rev() {
        let share = weight(group) / largest[..=place].iter().map(weight).sum::<f64>().max(1.0);
        windows[*group] = nearest_middle(points, &groups[*group], least(*group) + (share * left as f64) as usize);
        left -= windows[*group].len() - least(*group);
    }
    windows
}

fn nearest_middle(points: &Points, members: &[u32], count: usize) -> Vec<u32> {
    if members.len() <= count {
        return members.to_vec();
    }
    let from = |place: &[f64], point: u32| (squared_distance(place, points.row(point as usize)).to_bits(), point);
    let sample: Vec<u32> = spread(members.len(), SAMPLE).map(|place| members[place]).collect();
    let centre = halves::centre_of(points, &sample);
    let (_, middle) = sample.iter().map(|&point| from(&centre, point)).min().expect("it has members");
    let mut ranked: Vec<(u64, u32)> = members.iter().map(|&point| from(points.row(middle as usize), point)).collect();
    let mut window: Vec<u32> = ranked.select_nth_unstable(count).0.iter().map(|&(_, point)| point).collect();
    window.sort_unstable();
    window
}
