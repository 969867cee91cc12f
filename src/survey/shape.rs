//! One cluster's kind, the points on its surface, and its size and outline.

use std::fmt;
use std::sync::OnceLock;

use super::cloud::{Beads, add_multiple, mean};
use super::curve::{Strand, TracedCurve};
use super::face::Face;
use super::flat::{Flat, RobustFlat};
use super::grain::{self, CRISP, Dims, GROWTH, Grain};
use super::{pipe, rings, shell, simplify, strays};
use crate::base::error::Result;
use crate::base::lazy::cached;
use crate::data::labels::members_by_label;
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
/// On a curved primitive they are at most this share of its radius apart, and at least `ENOUGH_BEADS` fit on it.
const COARSEST_BEAD: f64 = 0.05;
/// A face's outline may leave its points by this many times the noise.
const OUTLINE_BAND: f64 = 2.0;
/// A polyline may leave its curve by this many times the noise, and a flat its primitive. A clearance is read off it.
const COURSE_BAND: f64 = 0.5;
/// A line is straight if the means of this many stretches are on it, or within so many standard errors.
const STRETCHES: usize = 8;
const STANDARD_ERRORS: f64 = 4.0;
/// A gentle bend leaves a residual under this share of the narrowest deviation. The surface then leans by up to 30°
/// from its best flat, which still says how it lies.
const GENTLE_BEND: f64 = 0.15;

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

/// A connected part of a face. Its first ring is the border, and the others are holes.
pub(crate) struct Island {
    pub rings: Vec<Points>,
}

pub(crate) struct Figure {
    pub kind: Kind,
    pub dim: usize,
    /// The points on the surface, ascending: all of a rough cluster's.
    pub inliers: Vec<u32>,
    /// The inliers' coordinates, which are moved onto the primitive if there is one.
    pub surface: Points,
    /// `None` if rough.
    sheet: Option<Sheet>,
}

/// How a thin cluster is measured.
struct Sheet {
    /// The root-mean-square distance of the points from the surface.
    noise: f64,
    /// Whether that shows only among more than the nearest neighbours.
    is_crowded: bool,
    /// The radius of the beads that give a curved surface's area.
    bead: f64,
    /// Through the surface.
    flat: Flat,
    /// A point on a cylinder's axis, and its direction.
    axis: Option<([f64; 3], [f64; 3])>,
    /// On that flat, for both the area and the outline.
    face: OnceLock<Face>,
}

/// The primitive that a cluster is.
pub(crate) struct Ideal {
    pub dim: usize,
    /// The points that lie on it, ascending, and its nearest place to each.
    pub inliers: Vec<u32>,
    pub feet: Points,
    /// Their deviation in each direction across it.
    pub noise: f64,
    /// Of a cylinder: a point on it, and its direction.
    pub axis: Option<([f64; 3], [f64; 3])>,
}

impl Figure {
    /// Of distinct points whose coordinates are at most about 1.
    pub(crate) fn new(points: &Points, dims: Dims) -> Result<Self> {
        let rough = || {
            let inliers = (0..points.len() as u32).collect();
            Ok(Self { kind: Kind::Rough, dim: dims.near, inliers, surface: points.clone(), sheet: None })
        };
        let Some(grain @ Grain { dim, noise, .. }) = Grain::at_own_scale(points, dims)? else { return rough() };
        let (fit, bead) = (RobustFlat::fit(points, dim, grain.finest_noise)?, sheet_bead(points, grain));
        let (kind, inliers) = if !is_flat(points, &fit, grain)? {
            (Kind::Curved, strays::on_surface(points, &Beads::new(points, bead)?, dim, noise)?)
        } else if fit.flat.residual < CRISP * fit.flat.narrowest {
            (Kind::Flat, fit.inliers)
        } else {
            // A thick slab, such as the top of a hedge.
            return rough();
        };
        let (surface, is_crowded) = (points.subset(&inliers), grain.is_crowded || dim != dims.near);
        let sheet = Sheet {
            noise,
            is_crowded,
            bead,
            flat: Flat::through_all(&surface, dim)?,
            axis: None,
            face: OnceLock::new(),
        };
        Ok(Self { kind, dim, inliers, surface, sheet: Some(sheet) })
    }

    /// A primitive is thin at every scale, so nothing is left to find but how much of it was seen.
    pub(crate) fn of_ideal(Ideal { dim, inliers, feet, noise, axis }: Ideal) -> Result<Self> {
        if dim == 0 {
            return Ok(Self { kind: Kind::Rough, dim, inliers, surface: feet, sheet: None });
        }
        let (flat, radius) = (Flat::through_all(&feet, dim)?, grain::radius(&feet));
        let noise = noise.max(grain::rounding(&feet));
        let kind = if axis.is_none() && flat.residual <= COURSE_BAND * noise { Kind::Flat } else { Kind::Curved };
        let bead = (FACE_BEAD * noise).min(COARSEST_BEAD * radius).max(radius / ENOUGH_BEADS.sqrt());
        Ok(Self {
            kind,
            dim,
            inliers,
            surface: feet,
            sheet: Some(Sheet { noise, is_crowded: true, bead, flat, axis, face: OnceLock::new() }),
        })
    }

    /// Whether it is flat or bends gently, so that one flat says how it lies.
    pub(crate) fn has_flat(&self) -> bool {
        let is_gentle =
            |sheet: &Sheet| sheet.axis.is_none() && sheet.flat.residual <= GENTLE_BEND * sheet.flat.narrowest;
        self.kind == Kind::Flat || self.sheet.as_ref().is_some_and(is_gentle)
    }

    /// The root-mean-square distance from the surface, if the nearest neighbours do not show it.
    pub(crate) fn noise_beyond_neighbors(&self) -> Option<f64> {
        self.sheet.as_ref().filter(|sheet| sheet.is_crowded).map(|sheet| sheet.noise)
    }

    /// Of a surface of two dimensions.
    pub(crate) fn area(&self) -> Result<Option<f64>> {
        let Some(sheet) = self.sheet_of(2) else { return Ok(None) };
        Ok(Some(match (sheet.axis, self.kind) {
            (Some((origin, axis)), _) => sheet.face(&pipe::unrolled(&self.surface, origin, axis))?.area(),
            (None, Kind::Flat) => self.face(sheet)?.area(),
            (None, _) => shell::area(&Beads::new(&self.surface, sheet.bead)?.means)?,
        }))
    }

    /// Of a curve.
    pub(crate) fn length(&self) -> Result<Option<f64>> {
        self.sheet_of(1).map(|sheet| Ok(self.curve(sheet)?.length)).transpose()
    }

    /// The parts of a face, largest first. Borders run anticlockwise if `is_upright` accepts the plane's axes.
    pub(crate) fn islands(&self, is_upright: impl Fn(&[f64], &[f64]) -> bool) -> Result<Vec<Island>> {
        let Some(sheet) = self.sheet_of(2).filter(|_| self.has_flat()) else { return Ok(Vec::new()) };
        let (plane, face) = (&sheet.flat, self.face(sheet)?);
        let mut parts = rings::of(face);
        simplify::rings(face, &mut parts, OUTLINE_BAND * sheet.noise);
        if !is_upright(&plane.axes[0], &plane.axes[1]) {
            parts.iter_mut().flatten().for_each(|ring| ring.reverse());
        }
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
        let Some(sheet) = self.sheet_of(1) else { return Ok(Vec::new()) };
        let is_straight = self.kind == Kind::Flat && is_straight(&self.surface, sheet);
        let simplified = |Strand { vertices, closed }| {
            let vertices = match is_straight {
                true => ends_on(&sheet.flat, &vertices),
                false => vertices.subset(&simplify::path(&vertices, closed, COURSE_BAND * sheet.noise)),
            };
            Strand { closed: closed && vertices.len() > 2, vertices }
        };
        Ok(self.curve(sheet)?.strands.into_iter().map(simplified).collect())
    }

    fn sheet_of(&self, dim: usize) -> Option<&Sheet> {
        self.sheet.as_ref().filter(|_| self.dim == dim)
    }

    fn face<'a>(&self, sheet: &'a Sheet) -> Result<&'a Face> {
        let place = |point: usize| [0, 1].map(|axis| sheet.flat.along(axis, self.surface.row(point)));
        cached(&sheet.face, || sheet.face(&Points::from_coords((0..self.surface.len()).flat_map(place).collect(), 2)))
    }

    fn curve(&self, sheet: &Sheet) -> Result<TracedCurve> {
        let bead = (CURVE_BEAD * sheet.noise).max(FINEST_BEAD * grain::radius(&self.surface));
        TracedCurve::trace(&self.surface, bead)
    }
}

impl Sheet {
    /// Of its points in two columns.
    fn face(&self, places: &Points) -> Result<Face> {
        if !self.is_crowded {
            return Face::new(places);
        }
        // The beads' lists of members are freed before the face is built.
        let means = Beads::new(places, (FACE_BEAD * self.noise).min(WIDEST_BEAD * self.flat.narrowest))?.means;
        Face::new(&means)
    }
}

/// Whether a surface with this noise, which leaves its plane by `residual`, is that plane. `narrowest` is the
/// deviation of its points along the plane's narrower axis.
pub(crate) fn is_slight_warp(residual: f64, narrowest: f64, noise: f64) -> bool {
    residual <= (SLIGHT_BEND * narrowest).min(FAINT_BEND * noise)
}

/// Whether a flat curve has no sag that the means of its points show.
fn is_straight(points: &Points, Sheet { flat: line, noise, .. }: &Sheet) -> bool {
    let half_length = 3f64.sqrt() * line.narrowest;
    let stretch = |point: usize| {
        let share = 0.5 + 0.5 * line.along(0, points.row(point)) / half_length;
        ((share * STRETCHES as f64) as u32).min(STRETCHES as u32 - 1)
    };
    let stretches = members_by_label(&(0..points.len()).map(stretch).collect::<Vec<u32>>(), STRETCHES);
    stretches.iter().filter(|members| !members.is_empty()).all(|members| {
        let miss = line.distances(&Points::from_coords(mean(points, members), points.columns()), &[0])[0];
        miss <= noise * COURSE_BAND.max(STANDARD_ERRORS / (members.len() as f64).sqrt())
    })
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
        || Grain::within(&points.subset(&others), dim, 0..=GROWTH * grain.neighbors).is_none())
}

/// The radius of beads among which usual patches are thin, and which are no more than the area needs.
fn sheet_bead(points: &Points, grain: Grain) -> f64 {
    let patches = points.len() as f64 / grain.neighbors as f64;
    let for_speed = grain.radius * (2.0 * patches / ENOUGH_BEADS).powf(1.0 / grain.dim as f64);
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
