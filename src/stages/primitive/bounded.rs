//! A built-in primitive whose radius must lie in a range.

use std::fmt;
use std::ops::{Bound, RangeBounds};
use std::str::FromStr;

use ndarray::ArrayView2;

use super::built_in::{Circle, Cylinder, Sphere, Torus};
use super::contract::Primitive;
use super::fitted::Geometry;
use super::names::BuiltIn;
use crate::base::error::{Error, Result};

/// A built-in primitive, with the range that its [radius](super::Fitted::radius) must lie in, if any.
///
/// Points whose best fit has another radius are not that primitive. The radius is never pulled into the range.
///
/// ```
/// use hosc::primitive::{Bounded, Cylinder};
///
/// assert_eq!("cylinder:0.05..0.4".parse::<Bounded>()?, Cylinder.radius(0.05..=0.4));
/// assert_eq!("cylinder:..0.4".parse::<Bounded>()?, Cylinder.radius(..=0.4));
/// assert_eq!("plane".parse::<Bounded>()?.to_string(), "plane");
/// # Ok::<(), hosc::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounded {
    pub(crate) kind: BuiltIn,
    /// The least and the most.
    pub(crate) radii: Option<[f64; 2]>,
}

macro_rules! with_radius {
    ($($name:ident),+) => {$(
        impl $name {
            /// Only those whose [radius](super::Fitted::radius) is in this range, in the units of the points.
            /// A fit fails unless the range starts at 0 or above, and ends above its start.
            pub fn radius(self, range: impl RangeBounds<f64>) -> Bounded {
                Bounded::new(BuiltIn::$name, range)
            }
        }
    )+};
}
with_radius!(Circle, Sphere, Cylinder, Torus);

impl Bounded {
    fn new(kind: BuiltIn, range: impl RangeBounds<f64>) -> Self {
        let end = |bound: Bound<&f64>, open: f64| match bound {
            Bound::Included(&radius) | Bound::Excluded(&radius) => radius,
            Bound::Unbounded => open,
        };
        Self { kind, radii: Some([end(range.start_bound(), 0.0), end(range.end_bound(), f64::INFINITY)]) }
    }

    pub(super) fn check(self) -> Result<Self> {
        let is_round = matches!(self.kind, BuiltIn::Circle | BuiltIn::Sphere | BuiltIn::Cylinder | BuiltIn::Torus);
        let expected = match self.radii {
            Some(_) if !is_round => "a circle, sphere, cylinder or torus to have a range of radii",
            Some([least, most]) if !(0.0..most).contains(&least) => RANGE,
            _ => return Ok(self),
        };
        Err(Error::invalid("primitive", self, expected))
    }

    fn admits(&self, parameters: &[f64]) -> bool {
        let radius = || Geometry::new(self.kind, parameters)?.radius();
        self.radii.is_none_or(|[least, most]| radius().is_some_and(|radius| (least..=most).contains(&radius)))
    }
}

const RANGE: &str = "a name with radii that rise from 0 or more, as in cylinder:0.05..0.4";

impl From<BuiltIn> for Bounded {
    fn from(kind: BuiltIn) -> Self {
        Self { kind, radii: None }
    }
}

impl Primitive for Bounded {
    fn name(&self) -> &str {
        self.kind.name()
    }

    fn dim(&self, columns: usize) -> Option<usize> {
        self.kind.dim(columns)
    }

    fn freedom(&self, columns: usize) -> usize {
        self.kind.freedom(columns)
    }

    fn fit(&self, points: ArrayView2<f64>, weights: &[f64]) -> Option<Vec<f64>> {
        self.kind.fit(points, weights).filter(|parameters| self.admits(parameters))
    }

    fn distance(&self, parameters: &[f64], point: &[f64]) -> f64 {
        self.kind.distance(parameters, point)
    }

    fn refit(&self, points: ArrayView2<f64>, weights: &[f64], start: &[f64]) -> Option<Vec<f64>> {
        self.kind.refit(points, weights, start).filter(|parameters| self.admits(parameters))
    }

    fn as_built_in(&self) -> Option<Bounded> {
        Some(*self)
    }
}

impl fmt::Display for Bounded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.radii {
            Some([least, most]) => f.pad(&format!("{}:{least}..{most}", self.kind)),
            None => self.kind.fmt(f),
        }
    }
}

impl FromStr for Bounded {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let Some((name, range)) = text.split_once(':') else { return text.parse::<BuiltIn>().map(Self::from) };
        let end = |word: &str, open: f64| if word.is_empty() { Some(open) } else { word.parse().ok() };
        // In "1...5" the third dot could belong to either number.
        let ends = range.split_once("..").filter(|_| !range.contains("..."));
        let radii = ends.and_then(|(least, most)| Some([end(least, 0.0)?, end(most, f64::INFINITY)?]));
        let radii = radii.ok_or_else(|| Error::invalid("primitive", format!("{text:?}"), RANGE))?;
        Self { kind: name.parse()?, radii: Some(radii) }.check()
    }
}
