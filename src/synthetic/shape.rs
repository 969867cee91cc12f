//! Ready-made scenes.

use std::f64::consts::{PI, TAU};
use std::fmt;
use std::str::FromStr;

use super::{Scene, Surface};
use crate::base::error::Error;

/// A ready-made scene. It parses from, and prints as, its [name](Shape::name).
///
/// ```
/// use hosc::synthetic::Shape;
///
/// let shape: Shape = "crossing-lines".parse()?;
/// assert_eq!(shape.scene().surfaces().len(), 2);
/// # Ok::<(), hosc::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shape {
    /// Three concentric circles.
    Circles,
    /// Two parallel segments.
    Lines,
    /// Two half circles, each ending close to the other.
    Moons,
    /// Two interleaved spirals.
    Spirals,
    /// Two concentric spheres.
    Spheres,
    /// An ellipsoid that nearly touches the sphere around it.
    SphereEllipsoid,
    /// Two segments that cross at a right angle.
    CrossingLines,
    /// Two circles that cross at right angles.
    CrossingCircles,
    /// Two spheres that cut each other.
    CrossingSpheres,
    /// A sphere, a ring around it and a segment.
    Mixed,
    /// Three filled discs, which any method separates.
    Blobs,
    /// Three disjoint curves in ten dimensions.
    Curves10d,
}

impl Shape {
    /// Every shape.
    pub const ALL: &[Self] = &[
        Self::Circles,
        Self::Lines,
        Self::Moons,
        Self::Spirals,
        Self::Spheres,
        Self::SphereEllipsoid,
        Self::CrossingLines,
        Self::CrossingCircles,
        Self::CrossingSpheres,
        Self::Mixed,
        Self::Blobs,
        Self::Curves10d,
    ];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        self.words().0
    }

    /// What it looks like, in a few words.
    pub fn description(self) -> &'static str {
        self.words().1
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Circles => ("circles", "three close concentric circles"),
            Self::Lines => ("lines", "two close parallel segments"),
            Self::Moons => ("moons", "two half circles, each ending close to the other"),
            Self::Spirals => ("spirals", "two interleaved spirals"),
            Self::Spheres => ("spheres", "two close concentric spheres"),
            Self::SphereEllipsoid => ("sphere-ellipsoid", "an ellipsoid just inside a sphere"),
            Self::CrossingLines => ("crossing-lines", "two segments that cross"),
            Self::CrossingCircles => ("crossing-circles", "two circles that cross"),
            Self::CrossingSpheres => ("crossing-spheres", "two spheres that cut each other"),
            Self::Mixed => ("mixed", "a sphere, a ring around it and a segment"),
            Self::Blobs => ("blobs", "three filled discs"),
            Self::Curves10d => ("curves-10d", "three curves in ten dimensions"),
        }
    }

    /// Its scene, with a number of points and a jitter that suit it and can be changed.
    pub fn scene(self) -> Scene {
        const MIDDLE: [f64; 3] = [0.5; 3];
        match self {
            Self::Circles => Scene::new([0.39, 0.42, 0.45].map(|r| Surface::circle([0.5; 2], r))).points(900),
            Self::Lines => Scene::new([0.495, 0.505].map(|y| Surface::segment([0.05, y], [0.95, y]))).points(300),
            Self::Moons => Scene::new([1.0, -1.0].map(moon)).points(300),
            Self::Spirals => Scene::new([0.0, 0.5].map(spiral)).points(800),
            Self::Spheres => Scene::new([0.41, 0.45].map(|r| Surface::sphere(MIDDLE, r))).points(4000),
            Self::SphereEllipsoid => {
                Scene::new([Surface::sphere(MIDDLE, 0.45), Surface::ellipsoid(MIDDLE, [0.41, 0.38, 0.35])]).points(3000)
            }
            Self::CrossingLines => {
                Scene::new([Surface::segment([0.1, 0.1], [0.9, 0.9]), Surface::segment([0.1, 0.9], [0.9, 0.1])])
                    .points(400)
            }
            Self::CrossingCircles => {
                Scene::new([0.32, 0.68].map(|x| Surface::circle([x, 0.5], 0.18 * 2f64.sqrt()))).points(600)
            }
            Self::CrossingSpheres => {
                Scene::new([0.33, 0.67].map(|x| Surface::sphere([x, 0.5, 0.5], 0.28))).points(4000)
            }
            Self::Mixed => Scene::new([
                Surface::sphere(MIDDLE, 0.25),
                Surface::new(1, |t| {
                    let (sin, cos) = (TAU * t[0]).sin_cos();
                    vec![0.5 + 0.4 * cos, 0.5 + 0.4 * sin, 0.5]
                }),
                Surface::segment([0.1, 0.1, 0.9], [0.9, 0.9, 0.9]),
            ])
            .points(2400),
            Self::Blobs => {
                let centers = [[0.25, 0.3], [0.75, 0.3], [0.5, 0.73]];
                Scene::new(centers.map(|c| Surface::new(0, move |_| c.to_vec()))).points(600).jitter(0.15)
            }
            Self::Curves10d => Scene::new([0.0, 1.0, 2.0].map(curve_in_ten)).points(240).jitter(0.01),
        }
    }
}

/// A half circle that opens downwards (`side` 1) or upwards (-1).
fn moon(side: f64) -> Surface {
    Surface::new(1, move |t| {
        let (sin, cos) = (PI * t[0]).sin_cos();
        vec![0.5 + side * (0.3 * cos - 0.15), 0.5 + side * (0.3 * sin - 0.135)]
    })
}

/// Two turns outwards, starting `phase` of a turn round.
fn spiral(phase: f64) -> Surface {
    Surface::new(1, move |t| {
        let (sin, cos) = (TAU * (2.0 * t[0] + phase)).sin_cos();
        let radius = 0.25 + 0.2 * t[0];
        vec![0.5 + radius * cos, 0.5 + radius * sin]
    })
}

/// A gentle arc, about one unit long, along which all ten coordinates vary.
fn curve_in_ten(number: f64) -> Surface {
    Surface::new(1, move |t| {
        let coordinate = |column: u8| {
            let column = f64::from(column);
            let phase = 2.4 * column + TAU * number / 3.0;
            0.5 + 0.3 * ((1.0 + 0.1 * column) * t[0] + phase).sin()
        };
        (0..10).map(coordinate).collect()
    })
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Shape {
    type Err = Error;

    /// Fails with [`Error::InvalidSetting`] on a word that is no shape's [name](Shape::name).
    fn from_str(name: &str) -> Result<Self, Error> {
        let found = Self::ALL.iter().find(|shape| shape.name() == name);
        found.copied().ok_or_else(|| Error::invalid("shape", name, "the name of one of Shape::ALL"))
    }
}
