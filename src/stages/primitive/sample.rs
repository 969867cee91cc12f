//! The points of a fit in a frame of their own, so that map coordinates lose no digits.

use std::array::from_fn;

use ndarray::ArrayView2;

use super::vector::{add_outer, dot, eigenvectors, minus, moved};
use crate::base::sample::spread;

#[derive(Clone, Copy)]
pub(super) struct Weighted<const D: usize> {
    pub at: [f64; D],
    pub weight: f64,
}

/// Points whose weights add up to 1, with their mean at the origin and a mean squared length of 1.
pub(super) struct WeightedSample<const D: usize> {
    pub points: Vec<Weighted<D>>,
    /// The caller's position of the origin.
    pub centre: [f64; D],
    /// The caller's length of one unit.
    pub scale: f64,
}

impl<const D: usize> WeightedSample<D> {
    /// `None` if all the points are one.
    pub(super) fn new(points: ArrayView2<f64>, weights: &[f64]) -> Option<Self> {
        let weighted = |(row, &weight)| Weighted { at: from_fn(|column| points[[row, column]]), weight };
        Self::of(weights.iter().enumerate().map(weighted).collect())
    }

    pub(super) fn of(mut points: Vec<Weighted<D>>) -> Option<Self> {
        points.retain(|point| point.weight > 0.0);
        let (anchor, total) = (points.first()?.at, points.iter().map(|point| point.weight).sum::<f64>());
        let (mut mean, mut widest) = ([0.0; D], f64::MIN_POSITIVE);
        for point in &mut points {
            *point = Weighted { at: minus(point.at, anchor), weight: point.weight / total };
            mean = moved(mean, point.weight, point.at);
            widest = point.at.iter().fold(widest, |widest, x| widest.max(x.abs()));
        }
        // Dividing by the widest first keeps the squares finite.
        let (shrink, mut square) = (widest.recip(), 0.0);
        for point in &mut points {
            point.at = minus(point.at, mean).map(|x| x * shrink);
            square += point.weight * dot(point.at, point.at);
        }
        let stretch = square.sqrt().recip();
        points.iter_mut().for_each(|point| point.at = point.at.map(|x| x * stretch));
        stretch.is_finite().then(|| Self { points, centre: moved(anchor, 1.0, mean), scale: widest / stretch })
    }

    /// Up to `count` of the points, evenly taken.
    pub(super) fn few(&self, count: usize) -> Vec<Weighted<D>> {
        let few = spread(self.points.len(), count).map(|place| self.points[place]);
        let total: f64 = few.clone().map(|point| point.weight).sum();
        few.map(|point| Weighted { weight: point.weight / total, ..point }).collect()
    }

    /// The principal axes, widest first.
    pub(super) fn axes(&self) -> Option<[[f64; D]; D]> {
        let mut scatter = [[0.0; D]; D];
        self.points.iter().for_each(|point| add_outer(&mut scatter, point.weight, &point.at));
        eigenvectors(&scatter)
    }

    pub(super) fn outer(&self, inner: [f64; D]) -> [f64; D] {
        moved(self.centre, self.scale, inner)
    }

    pub(super) fn inner(&self, outer: [f64; D]) -> [f64; D] {
        minus(outer, self.centre).map(|x| x / self.scale)
    }
}
