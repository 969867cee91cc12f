//! A group of points as one normal blob. That shows how far apart two groups are, and whether they lie in one flat.

use super::tangent::difference;
use super::valley::add_square;
use crate::base::cholesky::Cholesky;
use crate::base::sample::{TINY_LENGTH, spread};
use crate::data::points::halves::centre_of;
use crate::data::points::{Points, squared_distance};

/// The members that stand for a group.
const SAMPLE: usize = 256;

#[derive(Clone, Default)]
pub(super) struct Moments {
    count: f64,
    pub mean: Vec<f64>,
    /// Its lower triangle, in rows.
    covariance: Vec<f64>,
}

impl Moments {
    pub(super) fn of(points: &Points, members: &[u32]) -> Self {
        let sample: Vec<u32> = spread(members.len(), SAMPLE).map(|place| members[place]).collect();
        let (mean, mut covariance) = (centre_of(points, &sample), vec![0.0; points.columns().pow(2)]);
        for &point in &sample {
            add_square(&mut covariance, &difference(points.row(point as usize), &mean), 1.0 / sample.len() as f64);
        }
        Self { count: members.len() as f64, mean, covariance }
    }

    pub(super) fn with(&self, other: &Self) -> Self {
        let count = self.count + other.count;
        let share = other.count / count;
        let mix = |ours: &[f64], theirs: &[f64]| ours.iter().zip(theirs).map(|(a, b)| a + share * (b - a)).collect();
        let mut covariance: Vec<f64> = mix(&self.covariance, &other.covariance);
        add_square(&mut covariance, &difference(&self.mean, &other.mean), share * (1.0 - share));
        Self { count, mean: mix(&self.mean, &other.mean), covariance }
    }

    /// The distance between the means, over the typical one between two points of either.
    pub(super) fn remoteness(&self, other: &Self) -> f64 {
        let variance = |blob: &Self| blob.covariance.iter().step_by(blob.mean.len() + 1).sum::<f64>();
        (squared_distance(&self.mean, &other.mean) / (variance(self) + variance(other) + TINY_LENGTH)).sqrt()
    }

    /// The nats that the points of both lose by being one blob and not two.
    pub(super) fn loss(&self, other: &Self) -> f64 {
        let (whole, columns) = (self.with(other), self.mean.len());
        // No blob is thinner than its mean is uncertain, or a few points would be a perfect flat.
        let variance = whole.covariance.iter().step_by(columns + 1).sum::<f64>() / columns as f64;
        let ridge = variance / whole.count + TINY_LENGTH;
        let nats =
            |blob: &Self| 0.5 * blob.count * Cholesky::new(blob.covariance.clone(), columns, ridge).ln_determinant();
        (nats(&whole) - nats(self) - nats(other)).max(0.0)
    }
}
