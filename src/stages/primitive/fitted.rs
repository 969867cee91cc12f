//! The primitive of one cluster, as plain data and in named parts.

use super::catenary::Wire;
use super::names::BuiltIn;
use super::vector::{cross, first, turn_up};

/// The primitive that one cluster is, fitted to all of the cluster's rows that lie on it.
///
/// Everything is in the input's own units and columns.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Fitted {
    /// The primitive's [name](crate::Primitive::name).
    pub name: String,
    /// What its [`fit`](crate::Primitive::fit) returned, and its [`distance`](crate::Primitive::distance) takes.
    pub parameters: Vec<f64>,
    /// The standard deviation of the rows in each direction across it, robustly estimated.
    pub noise: f64,
    /// The parameters of a built-in primitive under their names, and `None` for your own.
    pub geometry: Option<Geometry>,
    /// Where the rows on a line, a cylinder's axis or a catenary start and end, in the order of its direction.
    pub ends: Option<[Vec<f64>; 2]>,
    /// The most that a catenary hangs under the chord between its ends, measured upright.
    pub sag: Option<f64>,
}

/// A built-in primitive with its parameters.
///
/// Directions have unit length. Except on a cone, the last entry of one that is not zero is positive.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Geometry {
    /// A [`Line`](super::Line).
    #[non_exhaustive]
    Line {
        /// The point on it in the middle of the rows.
        point: Vec<f64>,
        /// Its direction.
        direction: Vec<f64>,
    },
    /// A [`Plane`](super::Plane).
    #[non_exhaustive]
    Plane {
        /// The point on it in the middle of the rows.
        point: Vec<f64>,
        /// Two directions in it, at right angles.
        along: [Vec<f64>; 2],
        /// Its normal, in three columns.
        normal: Option<[f64; 3]>,
    },
    /// A [`Circle`](super::Circle).
    #[non_exhaustive]
    Circle {
        /// Its centre.
        centre: Vec<f64>,
        /// The normal of its plane, in three columns.
        normal: Option<[f64; 3]>,
        /// Its radius.
        radius: f64,
    },
    /// A [`Sphere`](super::Sphere).
    #[non_exhaustive]
    Sphere {
        /// Its centre.
        centre: [f64; 3],
        /// Its radius.
        radius: f64,
    },
    /// A [`Cylinder`](super::Cylinder).
    #[non_exhaustive]
    Cylinder {
        /// The point on its axis in the middle of the rows.
        point: [f64; 3],
        /// The direction of its axis.
        direction: [f64; 3],
        /// Its radius.
        radius: f64,
    },
    /// A [`Cone`](super::Cone).
    #[non_exhaustive]
    Cone {
        /// Its tip.
        apex: [f64; 3],
        /// The direction of its axis, in which it opens.
        direction: [f64; 3],
        /// The angle between its axis and its side, in degrees.
        half_angle: f64,
    },
    /// A [`Torus`](super::Torus).
    #[non_exhaustive]
    Torus {
        /// Its centre.
        centre: [f64; 3],
        /// The direction of its axis.
        direction: [f64; 3],
        /// From the axis to the middle of the tube: an elbow's bend radius. It is negative on a
        /// barrel, whose arc has its centre beyond the axis.
        radius: f64,
        /// The radius of the tube.
        tube_radius: f64,
    },
    /// A [`Homography`](super::Homography).
    #[non_exhaustive]
    Homography {
        /// The rows of the matrix that takes (x, y, 1) to a multiple of (x′, y′, 1). Its norm is 1.
        matrix: [[f64; 3]; 3],
    },
    /// A [`Catenary`](super::Catenary).
    #[non_exhaustive]
    Catenary {
        /// Its lowest point between its ends. On a steep span that is the lower end.
        lowest: [f64; 3],
        /// The level direction in which it runs, in the middle of the rows.
        direction: [f64; 3],
        /// The a of a cosh(x / a): its horizontal tension over its weight for a unit of length.
        constant: f64,
        /// The degrees by which wind has swung it to the right of its direction, from −45 to 45.
        swing: f64,
    },
}

impl Fitted {
    /// `built_in` says which primitive made the parameters, unless it is the user's own.
    pub(crate) fn new(name: &str, built_in: Option<BuiltIn>, parameters: Vec<f64>, noise: f64) -> Self {
        let geometry = built_in.and_then(|kind| Geometry::new(kind, &parameters));
        Self { name: name.to_owned(), parameters, noise, geometry, ends: None, sag: None }
    }

    /// A point on a line, a plane or a cylinder's axis; a centre; a cone's apex; or a catenary's lowest point.
    pub fn point(&self) -> Option<&[f64]> {
        match self.geometry.as_ref()? {
            Geometry::Line { point, .. } | Geometry::Plane { point, .. } => Some(point),
            Geometry::Circle { centre, .. } => Some(centre),
            Geometry::Sphere { centre, .. } | Geometry::Torus { centre, .. } => Some(centre),
            Geometry::Cylinder { point, .. } | Geometry::Cone { apex: point, .. } => Some(point),
            Geometry::Catenary { lowest, .. } => Some(lowest),
            Geometry::Homography { .. } => None,
        }
    }

    /// The direction of a line or an axis, that of a catenary on the map, or the normal of a plane or a circle in three columns.
    pub fn direction(&self) -> Option<&[f64]> {
        match self.geometry.as_ref()? {
            Geometry::Line { direction, .. } => Some(direction),
            Geometry::Plane { normal, .. } | Geometry::Circle { normal, .. } => Some(normal.as_ref()?),
            Geometry::Cylinder { direction, .. } | Geometry::Cone { direction, .. } => Some(direction),
            Geometry::Torus { direction, .. } | Geometry::Catenary { direction, .. } => Some(direction),
            Geometry::Sphere { .. } | Geometry::Homography { .. } => None,
        }
    }

    /// The radius of a circle, a sphere or a cylinder, or that of the middle of a torus's tube.
    pub fn radius(&self) -> Option<f64> {
        self.geometry.as_ref()?.radius()
    }
}

impl Geometry {
    pub(crate) fn radius(&self) -> Option<f64> {
        match *self {
            Self::Circle { radius, .. } | Self::Sphere { radius, .. } => Some(radius),
            Self::Cylinder { radius, .. } | Self::Torus { radius, .. } => Some(radius),
            _ => None,
        }
    }

    /// `None` if no fit of that primitive returns so many parameters.
    pub(crate) fn new(kind: BuiltIn, parameters: &[f64]) -> Option<Self> {
        let three = |from: usize| first::<3>(&parameters[from..]);
        Some(match (kind, parameters) {
            (BuiltIn::Line, [_, _, _, _, ..]) if parameters.len().is_multiple_of(2) => {
                let (point, direction) = parameters.split_at(parameters.len() / 2);
                Self::Line { point: point.to_vec(), direction: direction.to_vec() }
            }
            (BuiltIn::Plane, [_, ..]) if parameters.len().is_multiple_of(3) => {
                let columns = parameters.len() / 3;
                let [point, one, other] = [0, 1, 2].map(|part| parameters[part * columns..][..columns].to_vec());
                let mut normal = (columns == 3).then(|| cross(three(3), three(6)));
                normal.iter_mut().for_each(|normal| turn_up(normal));
                Self::Plane { point, along: [one, other], normal }
            }
            (BuiltIn::Circle, &[x, y, radius]) => Self::Circle { centre: vec![x, y], normal: None, radius },
            (BuiltIn::Circle, &[x, y, z, _, _, _, radius]) => {
                Self::Circle { centre: vec![x, y, z], normal: Some(three(3)), radius }
            }
            (BuiltIn::Sphere, &[x, y, z, radius]) => Self::Sphere { centre: [x, y, z], radius },
            (BuiltIn::Cylinder, &[x, y, z, _, _, _, radius]) => {
                Self::Cylinder { point: [x, y, z], direction: three(3), radius }
            }
            (BuiltIn::Cone, &[x, y, z, _, _, _, slope]) => {
                Self::Cone { apex: [x, y, z], direction: three(3), half_angle: slope.atan().to_degrees() }
            }
            (BuiltIn::Torus, &[x, y, z, _, _, _, radius, tube_radius]) => {
                Self::Torus { centre: [x, y, z], direction: three(3), radius, tube_radius }
            }
            (BuiltIn::Homography, _) if parameters.len() == 9 => Self::Homography { matrix: [0, 3, 6].map(three) },
            (BuiltIn::Catenary, &[_, _, _, east, north, _, constant, swing]) => {
                let wire = Wire::new(parameters);
                let lowest = wire.at(wire.place_of_slope(0.0, [f64::MIN, f64::MAX]));
                Self::Catenary { lowest, direction: [east, north, 0.0], constant, swing: swing.atan().to_degrees() }
            }
            _ => return None,
        })
    }
}
