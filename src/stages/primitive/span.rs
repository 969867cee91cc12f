//! The part of a primitive that its points cover.

use super::catenary::Wire;
use super::contract::Primitive;
use super::fitted::{Fitted, Geometry};
use super::vector::{length, length_of, minus};

/// The slope of a distance is taken over this share of it.
const NUDGE: f64 = 0.01;
/// A wire is drawn in this many pieces, which leave it by its sag over their number squared.
const PIECES: usize = 64;

/// The unit direction in which a distance grows fastest at a point, or zeros on the shape itself.
pub(crate) fn way_out(distance: impl Fn(&[f64]) -> f64, at: &[f64]) -> Vec<f64> {
    let (here, mut moved) = (distance(at), at.to_vec());
    let mut rise = |axis: usize| {
        moved[axis] += NUDGE * here;
        let there = distance(&moved);
        moved[axis] = at[axis];
        there - here
    };
    let rises: Vec<f64> = (0..at.len()).map(&mut rise).collect();
    let length = length_of(rises.iter().copied());
    rises.iter().map(|rise| if length.is_normal() { rise / length } else { 0.0 }).collect()
}

fn along(origin: &[f64], direction: &[f64], point: &[f64]) -> f64 {
    point.iter().zip(origin).zip(direction).map(|((x, origin), direction)| (x - origin) * direction).sum()
}

fn moved(from: &[f64], by: f64, direction: &[f64]) -> Vec<f64> {
    from.iter().zip(direction).map(|(from, direction)| from + by * direction).collect()
}

fn bounds(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)])
}

impl Fitted {
    /// The nearest point on it. `primitive` is what it was fitted by.
    pub(crate) fn foot(&self, primitive: &dyn Primitive, at: &[f64]) -> Vec<f64> {
        let on_flat = |origin: &[f64], axes: &[Vec<f64>]| {
            axes.iter().fold(origin.to_vec(), |foot, axis| moved(&foot, along(origin, axis, at), axis))
        };
        let distance = |at: &[f64]| primitive.distance(&self.parameters, at);
        match &self.geometry {
            Some(Geometry::Line { point, direction }) => on_flat(point, std::slice::from_ref(direction)),
            Some(Geometry::Plane { point, along, .. }) => on_flat(point, along),
            _ => moved(at, -distance(at).min(f64::MAX), &way_out(distance, at)),
        }
    }

    /// The same with the ends that these points on it show. There is at least one.
    pub(crate) fn spanning<'a>(mut self, mut feet: impl Iterator<Item = &'a [f64]>) -> Self {
        let on_axis = |origin: &[f64], axis: &[f64], feet: &mut dyn Iterator<Item = &'a [f64]>| {
            bounds(feet.map(|foot| along(origin, axis, foot))).map(|end| moved(origin, end, axis))
        };
        match &mut self.geometry {
            Some(Geometry::Line { point, direction }) => self.ends = Some(on_axis(point, direction, &mut feet)),
            Some(Geometry::Cylinder { point, direction, .. }) => self.ends = Some(on_axis(point, direction, &mut feet)),
            Some(Geometry::Catenary { lowest, .. }) => {
                let wire = Wire::new(&self.parameters);
                let span = bounds(feet.map(|foot| wire.place(foot)));
                *lowest = wire.at(wire.place_of_slope(0.0, span));
                (self.ends, self.sag) = (Some(span.map(|end| wire.at(end).to_vec())), Some(wire.sag(span)));
            }
            _ => {}
        }
        self
    }

    /// Of a cylinder or a catenary, from end to end.
    pub(crate) fn length(&self) -> Option<f64> {
        match (&self.geometry, &self.ends) {
            (Some(Geometry::Cylinder { direction, .. }), Some([from, to])) => Some(along(from, direction, to)),
            _ => Some(self.course()?.windows(2).map(|piece| length(minus(piece[1], piece[0]))).sum()),
        }
    }

    /// Points along a catenary from end to end, with its lowest.
    pub(crate) fn course(&self) -> Option<Vec<[f64; 3]>> {
        let ends = self.ends.as_ref().filter(|_| matches!(self.geometry, Some(Geometry::Catenary { .. })))?;
        let wire = Wire::new(&self.parameters);
        let span @ [from, to] = [wire.place(&ends[0]), wire.place(&ends[1])];
        let mut places: Vec<f64> =
            (0..=PIECES).map(|piece| from + (to - from) * piece as f64 / PIECES as f64).collect();
        let lowest = wire.place_of_slope(0.0, span);
        // Rounding must not make a second vertex of an end.
        if (from + 0.5 * (to - from) / PIECES as f64..to - 0.5 * (to - from) / PIECES as f64).contains(&lowest) {
            places[((lowest - from) / (to - from) * PIECES as f64).round() as usize] = lowest;
        }
        Some(places.into_iter().map(|place| wire.at(place)).collect())
    }
}
