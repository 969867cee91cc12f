//! The built-in primitives by name.

use std::fmt;
use std::str::FromStr;

use crate::base::error::Error;

/// One of the built-in primitives, chosen at run time. It is a [`Primitive`](crate::Primitive) itself.
///
/// ```
/// use hosc::{Hosc, primitive::BuiltIn};
///
/// let mut builder = Hosc::builder();
/// for name in "plane,cylinder".split(',') {
///     builder = builder.primitive(name.parse::<BuiltIn>()?);
/// }
/// # Ok::<(), hosc::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BuiltIn {
    /// [`Line`](super::Line), named `line`.
    Line,
    /// [`Plane`](super::Plane), named `plane`.
    Plane,
    /// [`Circle`](super::Circle), named `circle`.
    Circle,
    /// [`Sphere`](super::Sphere), named `sphere`.
    Sphere,
    /// [`Cylinder`](super::Cylinder), named `cylinder`.
    Cylinder,
    /// [`Cone`](super::Cone), named `cone`.
    Cone,
    /// [`Torus`](super::Torus), named `torus`.
    Torus,
    /// [`Homography`](super::Homography), named `homography`.
    Homography,
    /// [`Catenary`](super::Catenary), named `catenary`.
    Catenary,
}

impl BuiltIn {
    /// All of them.
    pub const ALL: &[Self] = &[
        Self::Line,
        Self::Plane,
        Self::Circle,
        Self::Sphere,
        Self::Cylinder,
        Self::Cone,
        Self::Torus,
        Self::Homography,
        Self::Catenary,
    ];

    /// Its name, which [`FromStr`] reads.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Line => "line",
            Self::Plane => "plane",
            Self::Circle => "circle",
            Self::Sphere => "sphere",
            Self::Cylinder => "cylinder",
            Self::Cone => "cone",
            Self::Torus => "torus",
            Self::Homography => "homography",
            Self::Catenary => "catenary",
        }
    }
}

impl fmt::Display for BuiltIn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl FromStr for BuiltIn {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let expected = "one of line, plane, circle, sphere, cylinder, cone, torus, homography and catenary";
        let known = Self::ALL.iter().find(|known| known.as_str() == name);
        known.copied().ok_or_else(|| Error::invalid("primitive", format!("{name:?}"), expected))
    }
}
