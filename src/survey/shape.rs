//! One cluster's kind, the points on its surface, and its size and outline.

use std::fmt;

use super::cloud::{Beads, add_multiple};
use super::curve::{Curve, Strand};
use super::face::Face;
use super::flat::{Flat, RobustFlat};
use super::grain::{self, CRISP, GROWTH, Grain};
use super::{rings, shell, simplify, strays};
use crate::base::error::Result;
use crate::data::points::Points;

/// A cluster whose residual is within this many times its noise is flat: no bend shows.
pub(super) const UNSEEN_BEND: f64 = 2.0;
/// So is a surface within this many times its noise, if the bend is also slight. Real roofs and walls warp this much.
const FAINT_BEND: f64 = 16.0;
/// A slight bend leaves a residual under this share of the narrowest deviation. The normal then turns by under 9°.
const SLIGHT_BEND: f64 = 0.02;
/// Relief passes for noise while the residual is under this share of the narrowest deviation: the balconies of a
/// wall do, and the roofs of a row of cars do not.
const LOW_RELIEF: f64 = 0.04;
/// When more than this share of the points leaves the flat along a sheet, the cluster is curved. Fewer are strays.
const MOST_STRAYS: f64 = 0.2;
/// Crowded points of a face are merged over this many times the noise, which makes a row of a scan one point wide.
const FACE_BEAD: f64 = 4.0;
/// Those of a curve over this many, so that no two beads lie abreast.
const CURVE_BEAD: f64 = 6.0;
/// Crowded points are never merged over more than this share of the radius at which the sheet shows.
const WIDEST_BEAD: f64 = 0.2;
/// About this many beads give a curved surface's area well within a percent.
const ENOUGH_BEADS: f64 = 20_000.0;
/// A curve's beads are at least this share of its radius apart, which bounds their number.
const FINEST_BEAD: f64 = 1e-4;
/// An outline may leave its points by this many times the noise.
const OUTLINE_BAND: f64 = 2.0;

/// What a [`Cluster`](crate::Cluster) looks like as a whole. It prints as `flat`, `curved` or `rough`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Kind {
    /// It lies on one line, plane or higher flat, to within its noise or a slight warp.
    Flat,
    /// It is thin, but bends.
    Curved,
    /// It is thin at no scale: a blob, a tree, or too few points to tell.
    Rough,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Flat => "flat",
            Self::Curved => "curved",
            Self::Rough => "rough",
        })
    }
}

/// A connected part of a flat face. Its first ring is the border, and the others are holes.
pub(crate) struct Island {
    pub rings: Vec<Points>,
}

pub(crate) struct Shape {
    pub kind: Kind,
    /// The points on the surface, ascending: all of a rough cluster's.
    pub inliers: Vec<u32>,
    dim: usize,
    /// `None` if rough.
    grain: Option<Grain>,
    /// The inliers' coordinates.
    surface: Points,
}

impl Shape {
    /// Of distinct points whose coordinates are at most about 1.
    pub(crate) fn new(points: &Points, dim: usize) -> Result<Self> {
        let rough = || {
            let inliers = (0..points.len() as u32).collect();
            Ok(Self { kind: Kind::Rough, inliers, dim, grain: None, surface: points.clone() })
        };
        let Some(grain) = Grain::find(points, dim) else { return rough() };
        let fit = RobustFlat::fit(points, dim, grain.finest_noise)?;
        let (kind, inliers) = if !is_flat(points, &fit, grain)? {
            let beads = Beads::new(points, sheet_bead(points, dim, grain))?;
            (Kind::Curved, strays::on_surface(points, &beads, dim, grain.noise)?)
        } else if fit.flat.residual < CRISP * fit.flat.narrowest {
            (Kind::Flat, fit.inliers)
        } else {
            // A thick slab, such as the top of a hedge.
            return rough();
        };
        Ok(Self { kind, surface: points.subset(&inliers), inliers, dim, grain: Some(grain) })
    }

    /// Of a surface of two dimensions.
    pub(crate) fn area(&self) -> Result<Option<f64>> {
        let Some(grain) = self.grain.filter(|_| self.dim == 2) else { return Ok(None) };
        Ok(Some(if self.kind == Kind::Flat {
            self.face(&self.plane()?, grain)?.area()
        } else {
            shell::area(&Beads::new(&self.surface, sheet_bead(&self.surface, self.dim, grain))?.means)?
        }))
    }

    /// Of a curve.
    pub(crate) fn length(&self) -> Result<Option<f64>> {
        self.grain.filter(|_| self.dim == 1).map(|grain| Ok(self.curve(grain)?.length)).transpose()
    }

    /// The parts of a flat face, largest first. Borders run anticlockwise if `is_upright` accepts the plane's axes.
    pub(crate) fn islands(&self, is_upright: impl Fn(&[f64], &[f64]) -> bool) -> Result<Vec<Island>> {
        let Some(grain) = self.grain.filter(|_| self.dim == 2 && self.kind == Kind::Flat) else {
            return Ok(Vec::new());
        };
        let mut plane = self.plane()?;
        if !is_upright(&plane.axes[0], &plane.axes[1]) {
            plane.axes[1].iter_mut().for_each(|x| *x = -*x);
        }
        let face = self.face(&plane, grain)?;
        let mut parts = rings::of(&face);
        simplify::rings(&face, &mut parts, OUTLINE_BAND * grain.noise);
        let in_space = |&corner: &u32| {
            let mut at = plane.centre.clone();
            plane.axes.iter().zip(face.place(corner)).for_each(|(axis, along)| add_multiple(&mut at, axis, along));
            at
        };
        let ring = |ring: &Vec<u32>| Points::from_coords(ring.iter().flat_map(in_space).collect(), plane.centre.len());
        Ok(parts.iter().map(|rings| Island { rings: rings.iter().map(ring).collect() }).collect())
    }

    /// The unbroken stretches of a curve, longest first.
    pub(crate) fn strands(&self) -> Result<Vec<Strand>> {
        let Some(grain) = self.grain.filter(|_| self.dim == 1) else { return Ok(Vec::new()) };
        let line = if self.kind == Kind::Flat { Some(self.plane()?) } else { None };
        let simplified = |Strand { vertices, closed }| {
            let vertices = match &line {
                Some(line) => ends_on(line, &vertices),
                None => vertices.subset(&simplify::path(&vertices, closed, OUTLINE_BAND * grain.noise)),
            };
            Strand { closed: closed && vertices.len() > 2, vertices }
        };
        Ok(self.curve(grain)?.strands.into_iter().map(simplified).collect())
    }

    fn plane(&self) -> Result<Flat> {
        Flat::through(&self.surface, &(0..self.surface.len() as u32).collect::<Vec<u32>>(), self.dim)
    }

    fn face(&self, plane: &Flat, grain: Grain) -> Result<Face> {
        let place = |point: usize| [0, 1].map(|axis| plane.along(axis, self.surface.row(point)));
        let places = Points::from_coords((0..self.surface.len()).flat_map(place).collect(), 2);
        if grain.is_crowded {
            Face::new(&Beads::new(&places, (FACE_BEAD * grain.noise).min(WIDEST_BEAD * plane.narrowest))?.means)
        } else {
            Face::new(&places)
        }
    }

    fn curve(&self, grain: Grain) -> Result<Curve> {
        Curve::trace(&self.surface, (CURVE_BEAD * grain.noise).max(FINEST_BEAD * grain::radius(&self.surface)))
    }
}

fn is_flat(points: &Points, fit: &RobustFlat, grain: Grain) -> Result<bool> {
    // The slight sag of a wire is its shape, and no warp.
    let most = if fit.flat.axes.len() == 1 { UNSEEN_BEND } else { FAINT_BEND };
    let is_level = |flat: &Flat| {
        let unseen = (LOW_RELIEF * flat.narrowest).clamp(UNSEEN_BEND * grain.finest_noise, UNSEEN_BEND * grain.noise);
        flat.residual <= (SLIGHT_BEND * flat.narrowest).clamp(unseen, most * grain.noise)
    };
    if !is_level(&fit.flat) {
        return Ok(false);
    }
    let (all, dim) = ((0..points.len() as u32).collect::<Vec<u32>>(), fit.flat.axes.len());
    let others: Vec<u32> = all.iter().copied().filter(|point| fit.inliers.binary_search(point).is_err()).collect();
    Ok(others.len() as f64 <= MOST_STRAYS * points.len() as f64
        || is_level(&Flat::through(points, &all, dim)?)
        || Grain::within(&points.subset(&others), dim, GROWTH * grain.neighbors).is_none())
}

/// The radius of beads among which usual patches are thin, and which are no more than the area needs.
fn sheet_bead(points: &Points, dim: usize, grain: Grain) -> f64 {
    let patches = points.len() as f64 / grain.neighbors as f64;
    let for_speed = grain.radius * (2.0 * patches / ENOUGH_BEADS).powf(1.0 / dim as f64);
    let for_speed = if points.len() as f64 > 2.0 * ENOUGH_BEADS { for_speed } else { 0.0 };
    if grain.is_crowded { for_speed.max(WIDEST_BEAD * grain.radius) } else { for_speed }
}

/// The stretch of a line that some points cover.
fn ends_on(line: &Flat, points: &Points) -> Points {
    let along = || (0..points.len()).map(|point| line.along(0, points.row(point)));
    let end = |along: f64| line.centre.iter().zip(&line.axes[0]).map(move |(centre, axis)| centre + along * axis);
    let ends = [along().fold(f64::MAX, f64::min), along().fold(f64::MIN, f64::max)];
    Points::from_coords(ends.into_iter().flat_map(end).collect(), points.columns())
}
