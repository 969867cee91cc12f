//! The points of a level as the primitives see them: in the user's own columns and units.

use super::cost::NARROWEST;
use super::kinds::Kinds;
use crate::affinity::patches::REACH;
use crate::base::parallel;
use crate::data::points::Points;
use crate::search::prepare::level::{Level, POINTS_PER_TASK};
use crate::stages::primitive::length_of;

/// A shape may be this many nats thinner than a chart, since it fits exactly where a chart only comes near.
const FINER: f64 = 2.0;

pub(super) struct UserLevel<'a> {
    pub level: &'a Level<'a>,
    pub kinds: &'a Kinds,
    pub max_gap: Option<f64>,
    /// No shape counts as thinner than this deviation.
    pub thinnest: f64,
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
        Self { level, kinds, max_gap, thinnest: 0.0, rows, ln_radii }
    }

    /// The same points, on shapes that are at least this thick. That may be wider than the neighbourhoods.
    pub(super) fn thickened(self, thickness: f64) -> Self {
        let thinnest = (thickness / REACH).min(f64::MAX / NARROWEST);
        let ln_radii = self.ln_radii.iter().map(|ln_radius| ln_radius.max((NARROWEST * thinnest).ln())).collect();
        Self { thinnest, ln_radii, ..self }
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

    /// The least scale that a shape is credited with, among neighbourhoods of this log radius.
    pub(super) fn least_scale(&self, ln_radius: f64, width: f64) -> f64 {
        let unit = self.level.space.unit();
        (self.level.least_noise(ln_radius - FINER - unit.ln(), width) * unit).max(self.thinnest).max(f64::MIN_POSITIVE)
    }
}

#[inline]
pub(super) fn apart(a: &[f64], b: &[f64]) -> f64 {
    length_of(a.iter().zip(b).map(|(a, b)| a - b))
}
