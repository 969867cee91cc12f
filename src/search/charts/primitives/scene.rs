//! The points of a level as the primitives see them: in the user's own columns and units.

use super::kinds::Kinds;
use super::shape::FittedShape;
use crate::affinity::patches::REACH;
use crate::base::parallel;
use crate::data::points::Points;
use crate::search::prepare::level::{Level, POINTS_PER_TASK, ln_rooms};
use crate::stages::primitive::length_of;

/// A neighbourhood counts as at least this many times as wide as the noise. In a narrower one,
/// every surface fills its space as clutter does.
pub(super) const NARROWEST: f64 = 6.0;

pub(super) struct UserLevel<'a> {
    pub level: &'a Level<'a>,
    pub kinds: &'a Kinds,
    pub max_gap: Option<f64>,
    /// No shape counts as thinner than this deviation.
    pub thinnest: f64,
    /// Whether offsets that are alike among neighbours pass for a *warp*, as of real walls and scans. The parts of a
    /// warped shape always fit a little better apart, which is no reason to part them.
    pub allows_warp: bool,
    /// For each dimension, the log volume of a unit ball over the number of neighbours in it.
    ln_rooms: Vec<f64>,
    rows: UserRows,
    /// The log of the distance to each point's last neighbour.
    ln_radii: Vec<f64>,
}

/// Points in the user's coordinates.
pub(super) struct UserRows {
    coords: Vec<f64>,
    pub columns: usize,
}

impl UserRows {
    /// `points` are in the internal frame of `source`.
    pub(super) fn new(points: &Points, source: &Points) -> Self {
        let (mut coords, columns) = (vec![0.0; points.coords().len()], points.columns());
        parallel::for_rows(&mut coords, columns, POINTS_PER_TASK, |point, row| source.to_user(points.row(point), row));
        Self { coords, columns }
    }

    #[inline]
    pub(super) fn of(&self, point: u32) -> &[f64] {
        &self.coords[point as usize * self.columns..][..self.columns]
    }

    /// The listed rows, one after another.
    pub(super) fn gather(&self, points: &[u32]) -> Vec<f64> {
        let mut rows = Vec::with_capacity(points.len() * self.columns);
        points.iter().for_each(|&point| rows.extend_from_slice(self.of(point)));
        rows
    }
}

impl<'a> UserLevel<'a> {
    pub(super) fn new(level: &'a Level<'a>, kinds: &'a Kinds, max_gap: Option<f64>) -> Self {
        let rows = UserRows::new(&level.space.source, &level.space.source);
        let ln_radii = parallel::tabulate(level.len(), POINTS_PER_TASK, |point| {
            let narrowest =
                NARROWEST * level.least_noise(f64::NEG_INFINITY, level.width(point as u32)) * level.space.unit();
            let last = level.near(point as u32).last();
            let radius = last.map_or(level.space.unit(), |&last| apart(rows.of(point as u32), rows.of(last)));
            radius.max(narrowest).clamp(f64::MIN_POSITIVE, f64::MAX).ln()
        });
        let ln_rooms = ln_rooms(kinds.columns, level.neighbors());
        Self { level, kinds, max_gap, thinnest: 0.0, allows_warp: false, ln_rooms, rows, ln_radii }
    }

    /// The same points, on shapes that may be warped and are at least this thick. That may be wider than the neighbourhoods.
    pub(super) fn finishing(self, thickness: f64) -> Self {
        let thinnest = (thickness / REACH).min(f64::MAX / NARROWEST);
        let ln_radii = self.ln_radii.iter().map(|ln_radius| ln_radius.max((NARROWEST * thinnest).ln())).collect();
        Self { thinnest, allows_warp: true, ln_radii, ..self }
    }

    pub(super) fn len(&self) -> usize {
        self.ln_radii.len()
    }

    pub(super) fn rows(&self) -> &UserRows {
        &self.rows
    }

    #[inline]
    pub(super) fn row(&self, point: u32) -> &[f64] {
        self.rows.of(point)
    }

    #[inline]
    pub(super) fn near(&self, point: u32) -> &[u32] {
        self.level.near(point)
    }

    #[inline]
    pub(super) fn ln_radius(&self, point: u32) -> f64 {
        self.ln_radii[point as usize]
    }

    /// The log of the length, area or volume that each point has to itself in a neighbourhood of this log radius.
    #[inline]
    pub(super) fn ln_room(&self, dim: usize, ln_radius: f64) -> f64 {
        self.ln_rooms[dim] + dim as f64 * ln_radius
    }

    /// The nats of a place, along a shape and across it, in a neighbourhood that is all on that shape.
    #[inline]
    pub(super) fn of_place(&self, at: &[f64], ln_radius: f64, shape: &FittedShape) -> f64 {
        self.ln_room(shape.kind.dim, ln_radius) + shape.across(at)
    }

    /// The share of a neighbourhood that so many points are.
    #[inline]
    pub(super) fn share(&self, count: usize) -> f32 {
        count as f32 / self.level.neighbors().max(1) as f32
    }

    /// The least scale that a shape is credited with, among neighbourhoods of this log radius.
    pub(super) fn least_scale(&self, ln_radius: f64, width: f64) -> f64 {
        let unit = self.level.space.unit();
        (self.level.least_noise(ln_radius - unit.ln(), width) * unit).max(self.thinnest).max(f64::MIN_POSITIVE)
    }
}

#[inline]
pub(super) fn apart(a: &[f64], b: &[f64]) -> f64 {
    length_of(a.iter().zip(b).map(|(a, b)| a - b))
}
