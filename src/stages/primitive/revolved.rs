//! Cylinders, cones, tori and circles in space. Each is an axis and a *profile*: a line, a circle or a
//! point in the half plane of reach from the axis and height along it.
//!
//! Given the axis, the profile has a closed form. So a fit tries a few axes, and adjusts the best.

use std::array::from_fn;

use ndarray::ArrayView2;

use super::axis::{self, AxialPlace, Axis, CYCLIDE, QUADRIC};
use super::least_squares::Adjustable;
use super::round::{LEAST_BEND, Round};
use super::sample::{Weighted, WeightedSample};
use super::vector::{Vector, dot, first, length, minus, moved, turn_up};

/// The guesses are made and compared on this many points: several for each term of a cyclide.
const GUESSED_ON: usize = 64;
/// So many of the best guesses are adjusted, since the best at first is not always the best in the end.
const STARTS: usize = 3;
/// The steps that tell which of them is.
const TRIAL_STEPS: usize = 6;
/// The most steps on all points. A shape that is there settles in three or four.
const STEPS: usize = 12;

#[derive(Clone, Copy)]
struct Cylinder {
    axis: Axis,
    radius: f64,
}

/// Its profile is the line reach · cos − height · sin = offset, which holds for a cone as blunt as
/// a plane or as slender as a cylinder.
#[derive(Clone, Copy)]
struct Cone {
    axis: Axis,
    cos: f64,
    sin: f64,
    offset: f64,
}

/// Its centre is the axis's point.
#[derive(Clone, Copy)]
struct Circle {
    axis: Axis,
    radius: f64,
}

#[derive(Clone, Copy)]
struct Torus {
    middle: Circle,
    tube: f64,
}

/// The slopes of `by_reach * reach + by_height * height` in the axis's unknowns, and then the `own` ones.
#[inline]
fn slopes<const N: usize>(place: &AxialPlace, by_reach: f64, by_height: f64, own: &[f64]) -> [f64; N] {
    from_fn(|i| match i.checked_sub(place.reach_slopes.len()) {
        Some(i) => own[i],
        None => by_reach * place.reach_slopes[i] + by_height * place.height_slopes[i],
    })
}

impl Adjustable<3, 5> for Cylinder {
    #[inline]
    fn residuals(&self, at: Vector, mut each: impl FnMut(f64, [f64; 5])) {
        let place = self.axis.place(at);
        each(place.reach - self.radius, slopes(&place, 1.0, 0.0, &[-1.0]));
    }

    fn stepped(&self, step: [f64; 5]) -> Self {
        Self { axis: self.axis.stepped(&step), radius: self.radius + step[4] }
    }
}

impl Adjustable<3, 6> for Cone {
    #[inline]
    fn residuals(&self, at: Vector, mut each: impl FnMut(f64, [f64; 6])) {
        let (place, Self { cos, sin, offset, .. }) = (self.axis.place(at), *self);
        let by_angle = -place.reach * sin - place.height * cos;
        each(place.reach * cos - place.height * sin - offset, slopes(&place, cos, -sin, &[by_angle, -1.0]));
    }

    fn stepped(&self, step: [f64; 6]) -> Self {
        let (sin, cos) = (self.sin.atan2(self.cos) + step[4]).sin_cos();
        Self { axis: self.axis.stepped(&step), cos, sin, offset: self.offset + step[5] }
    }
}

impl Adjustable<3, 6> for Circle {
    #[inline]
    fn residuals(&self, at: Vector, mut each: impl FnMut(f64, [f64; 6])) {
        let place = self.axis.place(at);
        each(place.reach - self.radius, slopes(&place, 1.0, 0.0, &[-1.0, 0.0]));
        each(place.height, slopes(&place, 0.0, 1.0, &[0.0, -1.0]));
    }

    fn stepped(&self, step: [f64; 6]) -> Self {
        let axis = self.axis.stepped(&step);
        Self { axis: Axis::new(axis.at(step[5]), axis.direction), radius: self.radius + step[4] }
    }
}

impl Adjustable<3, 7> for Torus {
    #[inline]
    fn residuals(&self, at: Vector, mut each: impl FnMut(f64, [f64; 7])) {
        let place = self.middle.axis.place(at);
        let offset = [place.reach - self.middle.radius, place.height];
        let from_middle = dot(offset, offset).sqrt().max(f64::MIN_POSITIVE);
        let [out, up] = offset.map(|x| x / from_middle);
        each(from_middle - self.tube, slopes(&place, out, up, &[-out, -up, -1.0]));
    }

    fn stepped(&self, step: [f64; 7]) -> Self {
        Self { middle: self.middle.stepped(first(&step)), tube: self.tube + step[6] }
    }
}

/// Each point's reach and height.
fn profile(axis: &Axis, points: &[Weighted<3>]) -> Vec<Weighted<2>> {
    let seen = |point: &Weighted<3>| {
        let AxialPlace { reach, height, .. } = axis.place(point.at);
        Weighted { at: [reach, height], weight: point.weight }
    };
    points.iter().map(seen).collect()
}

/// The best shape that `about` makes of an axis: of that in the parameters `start`, or else of the guesses.
fn best<S: Adjustable<3, N>, const N: usize, const TERMS: usize>(
    sample: &WeightedSample<3>,
    start: Option<&[f64]>,
    about: impl Fn(Axis, Vec<Weighted<2>>) -> Option<S>,
) -> Option<S> {
    if let Some(start) = start {
        let axis = Axis::new(sample.inner(first(start)), first(&start[3..])).centred();
        return Some(about(axis, profile(&axis, &sample.points))?.adjusted(&sample.points, STEPS));
    }
    let few = sample.few(GUESSED_ON);
    let rated = |shape: S| (shape.misfit(&few), shape);
    let axes = axis::guesses::<TERMS>(&few, sample.axes()?);
    let mut shapes: Vec<_> = axes.into_iter().filter_map(|axis| about(axis, profile(&axis, &few))).map(rated).collect();
    shapes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let tried = shapes.into_iter().take(STARTS).map(|(_, shape)| rated(shape.adjusted(&few, TRIAL_STEPS)));
    Some(tried.min_by(|a, b| a.0.total_cmp(&b.0))?.1.adjusted(&sample.points, STEPS))
}

/// The axis's point and direction, and then the `lengths`, in the caller's units.
fn parameters(sample: &WeightedSample<3>, mut axis: Axis, lengths: &[f64]) -> Vec<f64> {
    turn_up(&mut axis.direction);
    let lengths = lengths.iter().map(|length| length * sample.scale);
    sample.outer(axis.point).into_iter().chain(axis.direction).chain(lengths).collect()
}

pub(super) fn fit_cylinder(points: ArrayView2<f64>, weights: &[f64], start: Option<&[f64]>) -> Option<Vec<f64>> {
    let sample = WeightedSample::new(points, weights)?;
    let Cylinder { axis, radius } = best::<_, 5, QUADRIC>(&sample, start, |axis, profile| {
        Some(Cylinder { axis, radius: profile.iter().map(|point| point.weight * point.at[0]).sum() })
    })?;
    Some(parameters(&sample, axis.centred(), &[radius]))
}

pub(super) fn fit_cone(points: ArrayView2<f64>, weights: &[f64], start: Option<&[f64]>) -> Option<Vec<f64>> {
    let sample = WeightedSample::new(points, weights)?;
    let Cone { axis, cos, sin, offset } = best::<_, 6, QUADRIC>(&sample, start, |axis, profile| {
        let profile = WeightedSample::of(profile)?;
        let normal = profile.axes()?[1];
        Some(Cone { axis, cos: normal[0], sin: -normal[1], offset: dot(normal, profile.centre) })
    })?;
    // A cylinder has no apex, and a plane no slope.
    let [cos, sin] = [cos, sin].map(|x| x.abs().max(LEAST_BEND).copysign(x));
    let (apex, slope) = (sample.outer(axis.at(-offset / sin)), sin / cos);
    Some([&apex[..], &axis.direction.map(|x| x * slope.signum()), &[slope.abs()]].concat())
}

pub(super) fn fit_torus(points: ArrayView2<f64>, weights: &[f64], start: Option<&[f64]>) -> Option<Vec<f64>> {
    let sample = WeightedSample::new(points, weights)?;
    let Torus { middle, tube } = best::<_, 7, CYCLIDE>(&sample, start, |axis, profile| {
        let Round { centre: [radius, height], radius: tube } = Round::estimate(profile)?;
        Some(Torus { middle: Circle { axis: Axis::new(axis.at(height), axis.direction), radius }, tube })
    })?;
    Some(parameters(&sample, middle.axis, &[middle.radius, tube]))
}

pub(super) fn fit_circle(points: ArrayView2<f64>, weights: &[f64]) -> Option<Vec<f64>> {
    let sample = WeightedSample::<3>::new(points, weights)?;
    let [one, other, normal] = sample.axes()?;
    let in_plane = |&Weighted { at, weight }: &Weighted<3>| Weighted { at: [dot(at, one), dot(at, other)], weight };
    let Round { centre: [x, y], radius } = Round::estimate(sample.points.iter().map(in_plane).collect())?;
    let axis = Axis::new(moved(one.map(|entry| entry * x), y, other), normal);
    let circle = Circle { axis, radius }.adjusted(&sample.points, STEPS);
    Some(parameters(&sample, circle.axis, &[circle.radius]))
}

/// The reach and the height of a point, from the axis that the parameters start with.
#[inline]
fn seen_from(parameters: &[f64], point: &[f64]) -> [f64; 2] {
    let (offset, direction): (Vector, Vector) = (minus(first(point), first(parameters)), first(&parameters[3..]));
    let height = dot(offset, direction);
    [length(moved(offset, -height, direction)), height]
}

#[inline]
pub(super) fn cylinder_distance(parameters: &[f64], point: &[f64]) -> f64 {
    (seen_from(parameters, point)[0] - parameters[6]).abs()
}

#[inline]
pub(super) fn cone_distance(parameters: &[f64], point: &[f64]) -> f64 {
    let ([reach, height], slope) = (seen_from(parameters, point), parameters[6]);
    let is_behind_apex = reach * slope + height < 0.0;
    if is_behind_apex { length([reach, height]) } else { (reach - height * slope).abs() / length([1.0, slope]) }
}

#[inline]
pub(super) fn circle_distance(parameters: &[f64], point: &[f64]) -> f64 {
    let [reach, height] = seen_from(parameters, point);
    length([reach - parameters[6], height])
}

#[inline]
pub(super) fn torus_distance(parameters: &[f64], point: &[f64]) -> f64 {
    (circle_distance(parameters, point) - parameters[7]).abs()
}
