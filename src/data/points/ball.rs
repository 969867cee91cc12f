//! A ball around some of the points.

use super::{Points, squared_distance};

#[derive(Clone, Debug)]
pub(crate) struct Ball {
    pub centre: Vec<f64>,
    pub radius: f64,
}

impl Ball {
    /// The least ball about the mean of the `members`, of which there must be one.
    pub(crate) fn around(points: &Points, members: &[u32]) -> Self {
        let rows = || members.iter().map(|&point| points.row(point as usize));
        // Summing differences keeps the digits of a small group far from the origin.
        let (first, mut sums) = (points.row(members[0] as usize), vec![0.0; points.columns()]);
        rows().for_each(|row| sums.iter_mut().zip(row).zip(first).for_each(|((sum, x), first)| *sum += x - first));
        let centre: Vec<f64> = sums.iter().zip(first).map(|(sum, first)| first + sum / members.len() as f64).collect();
        let radius = rows().map(|row| squared_distance(row, &centre)).fold(0.0, f64::max).sqrt();
        Self { centre, radius }
    }

    /// How far a place is outside the ball; negative inside it.
    pub(crate) fn distance(&self, place: &[f64]) -> f64 {
        squared_distance(place, &self.centre).sqrt() - self.radius
    }
}
