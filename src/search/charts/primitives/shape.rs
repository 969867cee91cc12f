//! A primitive fitted to some points, robustly, and the choice of the simplest kind.

use ndarray::ArrayView2;

use super::kinds::ShapeKind;
use super::length::{self, EVIDENCE};
use super::scene::{UserLevel, apart};
use crate::base::sample::{median, spread};
use crate::stages::primitive::{Plane, Primitive, length_of, way_out};

/// The most times that a fit is weighted anew by its own distances.
const REWEIGHTINGS: usize = 5;
/// That ends once the scale shrinks by less than this share.
const SETTLED: f64 = 0.05;
/// Steps from the median distance to the likeliest scale.
const SCALE_STEPS: usize = 3;
/// Neighbours' offsets agree by more than chance beyond this many standard errors. Many pairs count twice.
const SIGNIFICANT: f64 = 3.0;
/// So many coordinates are compared in all: those of a whole sample in four columns.
const COMPARED_COORDINATES: usize = 4 * EVIDENCE;
/// Under a radius of this many times their breadth, points turn by less than 50°: they do not wrap round it.
const UNWRAPPED: f64 = 4.0;
/// A sheet whose scale is over this share of its breadth is as much a rod.
const ROD: f64 = 0.15;
/// A distance counts as at most this many times the scale, which keeps its square finite in 32 bits.
const FARTHEST: f64 = 1e15;

#[derive(Clone)]
pub(super) struct FittedShape<'a> {
    pub kind: &'a ShapeKind,
    pub parameters: Vec<f64>,
    /// Of the distribution of the points' offsets, in each direction across.
    pub scale: f64,
    ln_scale: f64,
}

impl<'a> FittedShape<'a> {
    pub(super) fn new(kind: &'a ShapeKind, parameters: Vec<f64>, scale: f64) -> Self {
        Self { kind, parameters, scale, ln_scale: scale.ln() }
    }

    pub(super) fn no_thinner_than(&self, scale: f64) -> Self {
        Self::new(self.kind, self.parameters.clone(), self.scale.max(scale))
    }

    #[inline]
    pub(super) fn distance(&self, at: &[f64]) -> f64 {
        self.kind.distance(&self.parameters, at)
    }

    #[inline]
    pub(super) fn misfit(&self, at: &[f64]) -> f64 {
        misfit(self.distance(at), self.scale)
    }

    /// The nats of a point's offset.
    #[inline]
    pub(super) fn across(&self, at: &[f64]) -> f64 {
        -self.kind.offsets.rough_ln_density(self.misfit(at), 2.0 * self.kind.across as f64 * self.ln_scale)
    }

    /// Whether the rows are a rod that merely lies along this far larger round shape, as a bent stem does along a
    /// cylinder of many metres. That shape follows the bend, and so may fit better than the stem's own.
    pub(super) fn bears_rod(&self, rows: &[f64]) -> bool {
        self.kind.radius(&self.parameters).is_some_and(|radius| {
            breadth(rows, self.kind.dim + self.kind.across) < (radius / UNWRAPPED).min(self.scale / ROD)
        })
    }

    fn distances(&self, rows: &[f64]) -> Vec<f64> {
        rows.chunks_exact(self.kind.dim + self.kind.across).map(|row| self.distance(row)).collect()
    }

    /// The weight of each row in a robust fit near this shape.
    pub(super) fn weights(&self, rows: &[f64]) -> Vec<f64> {
        self.weigh(self.distances(rows))
    }

    fn weigh(&self, mut distances: Vec<f64>) -> Vec<f64> {
        distances.iter_mut().for_each(|d| *d = self.kind.offsets.weight(misfit(*d, self.scale)));
        distances
    }

    /// The robust fit to `rows` that begins with these weights, and from these parameters if there are any.
    pub(super) fn fit(
        kind: &'a ShapeKind,
        rows: &[f64],
        weights: &[f64],
        start: Option<&[f64]>,
        least: f64,
    ) -> Option<Self> {
        Self::reweighted(kind, kind.fit(rows, weights, start)?, rows, least)
    }

    /// The robust fit near these parameters.
    fn reweighted(kind: &'a ShapeKind, parameters: Vec<f64>, rows: &[f64], least: f64) -> Option<Self> {
        let (mut shape, mut distances) = Self::scaled(kind, parameters, rows, least);
        for _ in 0..REWEIGHTINGS {
            if shape.scale <= least {
                break;
            }
            let before = shape.scale;
            let Some(parameters) = kind.fit(rows, &shape.weigh(distances), Some(&shape.parameters)) else { break };
            (shape, distances) = Self::scaled(kind, parameters, rows, least);
            if shape.scale > (1.0 - SETTLED) * before {
                break;
            }
        }
        shape.scale.is_finite().then_some(shape)
    }

    /// These parameters with the likeliest scale for the rows, which is `least` or more, and the rows' distances.
    pub(super) fn scaled(kind: &'a ShapeKind, parameters: Vec<f64>, rows: &[f64], least: f64) -> (Self, Vec<f64>) {
        let shape = Self::new(kind, parameters, least);
        let distances = shape.distances(rows);
        let mut scale = deviation(kind, &mut distances.clone()).max(least);
        for _ in 0..SCALE_STEPS {
            let (mut squares, mut weights) = (0.0, 0.0);
            for misfit in distances.iter().map(|&distance| misfit(distance, scale)) {
                let weight = kind.offsets.weight(misfit);
                (squares, weights) = (squares + weight * misfit, weights + weight);
            }
            scale = least.max(scale * (squares / (weights * kind.across as f64)).sqrt());
        }
        // The fit has used up some of the offsets.
        let offsets = (distances.len() * kind.across) as f64;
        let unbiased = (offsets / (offsets - kind.freedom as f64).max(1.0)).sqrt();
        (Self::new(kind, shape.parameters, if scale > least { scale * unbiased } else { least }), distances)
    }
}

/// The squared distance over the scale.
#[inline]
fn misfit(distance: f64, scale: f64) -> f64 {
    (distance / scale).min(FARTHEST).powi(2)
}

/// The standard deviation, in each direction across, of Gaussian offsets with the same median distance.
pub(super) fn deviation(kind: &ShapeKind, distances: &mut [f64]) -> f64 {
    // Wilson and Hilferty's median of χ².
    let across = kind.across as f64;
    median(distances) / (across * (1.0 - 2.0 / (9 * kind.across) as f64).powi(3)).sqrt()
}

/// The standard deviation of some rows along their second principal axis.
pub(super) fn breadth(rows: &[f64], columns: usize) -> f64 {
    let count = rows.len() / columns;
    let points = ArrayView2::from_shape((count, columns), rows).ok();
    let Some(plane) = points.and_then(|points| Plane.fit(points, &vec![1.0; count])) else { return 0.0 };
    let along =
        |row: &[f64]| row.iter().zip(&plane).zip(&plane[2 * columns..]).map(|((x, at), axis)| (x - at) * axis).sum();
    length_of(rows.chunks_exact(columns).map(along)) / (count as f64).sqrt()
}

/// The points on which a shape is fitted and judged.
pub(super) struct Witnesses<'s, 'a> {
    scene: &'s UserLevel<'a>,
    pub points: Vec<u32>,
    rows: Vec<f64>,
    ln_radius: f64,
    /// The least scale that a shape is credited with.
    pub least_scale: f64,
    pub centre: Vec<f64>,
    /// The distance from the centre to the farthest point.
    pub reach: f64,
}

impl<'s, 'a> Witnesses<'s, 'a> {
    /// An even sample of each of the groups, which are not all empty.
    pub(super) fn new(scene: &'s UserLevel<'a>, groups: &[&[u32]]) -> Self {
        let points: Vec<u32> = groups.iter().flat_map(|group| sample(group)).collect();
        let (rows, columns, share) = (scene.rows().gather(&points), scene.kinds.columns, 1.0 / points.len() as f64);
        let ln_radius = points.iter().map(|&point| share * scene.ln_radius(point)).sum();
        let mut centre = vec![0.0; columns];
        rows.chunks_exact(columns).for_each(|row| centre.iter_mut().zip(row).for_each(|(sum, x)| *sum += share * x));
        let reach = rows.chunks_exact(columns).map(|row| apart(row, &centre)).fold(0.0, f64::max);
        let least_scale = scene.least_scale(ln_radius, scene.level.typical_width(points.iter().copied()));
        Self { scene, points, rows, ln_radius, least_scale, centre, reach }
    }

    /// A shape of this kind, from the points that are near the `guide` if there is one.
    pub(super) fn fit(&self, kind: &'a ShapeKind, guide: Option<&FittedShape<'a>>) -> Option<FittedShape<'a>> {
        let weights = guide.map_or_else(|| vec![1.0; self.points.len()], |guide| guide.weights(&self.rows));
        let start = guide.filter(|guide| guide.kind.place == kind.place).map(|guide| &guide.parameters[..]);
        FittedShape::fit(kind, &self.rows, &weights, start, self.least_scale)
            .filter(|shape| !shape.bears_rod(&self.rows))
    }

    /// A shape near `start` that gives every point the same say at first.
    pub(super) fn fit_all(&self, start: &FittedShape<'a>) -> Option<FittedShape<'a>> {
        let weights = vec![1.0; self.points.len()];
        FittedShape::fit(start.kind, &self.rows, &weights, Some(&start.parameters), self.least_scale)
            .filter(|shape| !shape.bears_rod(&self.rows))
    }

    /// The briefest shape, of which `known` is one. Once a shape leaves only noise, only simpler kinds are tried.
    pub(super) fn simplest(&self, known: Option<FittedShape<'a>>) -> Option<FittedShape<'a>> {
        let mut best = known.map(|known| (self.length(&known), known));
        let mut is_noise = None;
        for kind in self.scene.kinds.list.iter().filter(|kind| kind.least_size() <= self.points.len()) {
            let guide = best.as_ref().map(|(_, shape)| shape);
            let is_enough = |best: &FittedShape| {
                best.kind.rank <= kind.rank && *is_noise.get_or_insert_with(|| self.is_noise(best))
            };
            if guide.is_some_and(is_enough) {
                break;
            }
            // Afresh, also for the known kind: a patch of an elbow fits many a wrong torus.
            let weights = guide.map_or_else(|| vec![1.0; self.points.len()], |guide| guide.weights(&self.rows));
            let Some(parameters) = kind.fit(&self.rows, &weights, None) else { continue };
            let shape = FittedShape::reweighted(kind, parameters, &self.rows, self.least_scale);
            let Some(shape) = shape.filter(|shape| !shape.bears_rod(&self.rows)) else { continue };
            let length = self.length(&shape);
            if best.as_ref().is_none_or(|(least, _)| length < *least) {
                (best, is_noise) = (Some((length, shape)), None);
            }
        }
        best.map(|(_, shape)| shape)
    }

    /// The nats of the shape's parameters.
    pub(super) fn charge(&self, shape: &FittedShape) -> f64 {
        length::of_parameters(shape.kind, self.points.len(), self.reach / shape.scale, self.scene.len())
    }

    /// The nats of the shape and the points, were all their neighbours on it.
    pub(super) fn length(&self, shape: &FittedShape) -> f64 {
        let rows = self.rows.chunks_exact(self.centre.len());
        rows.map(|row| self.scene.of_place(row, self.ln_radius, shape)).sum::<f64>() + self.charge(shape)
    }

    /// Whether the points' offsets from the shape are noise, which no other shape could shorten:
    /// no more alike among neighbours than by chance.
    pub(super) fn is_noise(&self, shape: &FittedShape) -> bool {
        let (rows, columns) = (self.scene.rows(), self.centre.len());
        let mut products = Vec::new();
        for place in spread(self.points.len(), (COMPARED_COORDINATES / columns).max(1)) {
            let (point, row) = (self.points[place], rows.of(self.points[place]));
            let Some(other) = self.scene.near(point).first().map(|&other| rows.of(other)) else { continue };
            let (own, theirs) = (shape.misfit(row), shape.misfit(other));
            // Distances have no sign. So see whether the two grow the same way.
            let [ours, others] = [row, other].map(|at| way_out(|at| shape.distance(at), at));
            let cosine: f64 = ours.iter().zip(&others).map(|(a, b)| a * b).sum();
            let weight = shape.kind.offsets.weight(own.max(theirs));
            products.push(weight * cosine * (own * theirs).sqrt());
        }
        products.iter().sum::<f64>() <= SIGNIFICANT * length_of(products.iter().copied())
    }
}

/// The members that stand for a shape.
pub(super) fn sample(members: &[u32]) -> impl ExactSizeIterator<Item = u32> + Clone {
    spread(members.len(), EVIDENCE).map(|place| members[place])
}
