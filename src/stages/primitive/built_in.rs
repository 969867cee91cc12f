//! The built-in primitives as types, and the fit and the distance of each.

use ndarray::ArrayView2;

use super::bounded::Bounded;
use super::catenary::{self, Wire};
use super::contract::{Primitive, fewest_points};
use super::names::BuiltIn;
use super::{flats, homography, revolved, round};

impl BuiltIn {
    fn fit_from(self, points: ArrayView2<f64>, weights: &[f64], start: Option<&[f64]>) -> Option<Vec<f64>> {
        let columns = points.ncols();
        let dim = self.dim(columns)?;
        let counted = weights.iter().filter(|&&weight| weight > 0.0).count();
        if weights.len() != points.nrows() || counted < fewest_points(&self, columns) {
            return None;
        }
        let parameters = match self {
            Self::Line | Self::Plane => flats::fit(points, weights, dim),
            Self::Circle if columns == 2 => round::fit::<2, 3>(points, weights),
            Self::Circle => revolved::fit_circle(points, weights),
            Self::Sphere => round::fit::<3, 4>(points, weights),
            Self::Cylinder => revolved::fit_cylinder(points, weights, start),
            Self::Cone => revolved::fit_cone(points, weights, start),
            Self::Torus => revolved::fit_torus(points, weights, start),
            Self::Homography => homography::fit(points, weights, start),
            Self::Catenary => catenary::fit(points, weights),
        };
        parameters.filter(|parameters| parameters.iter().all(|x| x.is_finite()))
    }
}

impl Primitive for BuiltIn {
    fn name(&self) -> &str {
        self.as_str()
    }

    fn dim(&self, columns: usize) -> Option<usize> {
        match (self, columns) {
            (Self::Line, 2..) | (Self::Circle, 2 | 3) | (Self::Catenary, 3) => Some(1),
            (Self::Plane, 3..) | (Self::Sphere | Self::Cylinder | Self::Cone | Self::Torus, 3) => Some(2),
            (Self::Homography, 4) => Some(2),
            _ => None,
        }
    }

    fn freedom(&self, columns: usize) -> usize {
        match self {
            Self::Line => 2 * columns.saturating_sub(1),
            Self::Plane => 3 * columns.saturating_sub(2),
            Self::Circle => 3 * columns.saturating_sub(1),
            Self::Sphere => 4,
            Self::Cylinder => 5,
            Self::Cone | Self::Catenary => 6,
            Self::Torus => 7,
            Self::Homography => 8,
        }
    }

    fn fit(&self, points: ArrayView2<f64>, weights: &[f64]) -> Option<Vec<f64>> {
        self.fit_from(points, weights, None)
    }

    #[inline]
    fn distance(&self, parameters: &[f64], point: &[f64]) -> f64 {
        let distance = match self {
            Self::Line | Self::Plane => flats::distance(parameters, point),
            Self::Circle if point.len() == 2 => round::distance::<2>(parameters, point),
            Self::Circle => revolved::circle_distance(parameters, point),
            Self::Sphere => round::distance::<3>(parameters, point),
            Self::Cylinder => revolved::cylinder_distance(parameters, point),
            Self::Cone => revolved::cone_distance(parameters, point),
            Self::Torus => revolved::torus_distance(parameters, point),
            Self::Homography => homography::distance(parameters, point),
            Self::Catenary => Wire::new(parameters).distance(point),
        };
        // Only an overflow gives NaN, and then the point is as far as can be.
        if distance.is_nan() { f64::INFINITY } else { distance }
    }

    fn refit(&self, points: ArrayView2<f64>, weights: &[f64], start: &[f64]) -> Option<Vec<f64>> {
        self.fit_from(points, weights, Some(start))
    }

    fn as_built_in(&self) -> Option<Bounded> {
        Some((*self).into())
    }
}

/// A unit struct that stands for the variant of [`BuiltIn`] with its name.
macro_rules! unit_primitives {
    ($($(#[$doc:meta])+ $name:ident;)+) => {$(
        $(#[$doc])+
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub struct $name;

        impl Primitive for $name {
            fn name(&self) -> &str {
                BuiltIn::$name.as_str()
            }

            fn dim(&self, columns: usize) -> Option<usize> {
                BuiltIn::$name.dim(columns)
            }

            fn freedom(&self, columns: usize) -> usize {
                BuiltIn::$name.freedom(columns)
            }

            fn fit(&self, points: ArrayView2<f64>, weights: &[f64]) -> Option<Vec<f64>> {
                BuiltIn::$name.fit(points, weights)
            }

            fn distance(&self, parameters: &[f64], point: &[f64]) -> f64 {
                BuiltIn::$name.distance(parameters, point)
            }

            fn refit(&self, points: ArrayView2<f64>, weights: &[f64], start: &[f64]) -> Option<Vec<f64>> {
                BuiltIn::$name.refit(points, weights, start)
            }

            fn as_built_in(&self) -> Option<Bounded> {
                Some(BuiltIn::$name.into())
            }
        }
    )+};
}

unit_primitives! {
    /// A straight line, in two or more columns. Its parameters are a point and a unit direction.
    Line;
    /// A flat sheet of two dimensions, in three or more columns. Its parameters are a point and two
    /// unit directions along it, at right angles.
    Plane;
    /// A circle, in two or three columns. Its parameters are the centre, in three columns the unit
    /// normal, and the radius.
    Circle;
    /// A sphere, in three columns. Its parameters are the centre and the radius.
    Sphere;
    /// A round cylinder without ends, in three columns. Its parameters are a point on the axis, the
    /// axis's unit direction, and the radius.
    Cylinder;
    /// One half of a round cone, in three columns. Its parameters are the apex, the unit direction in
    /// which it opens, and the radius that it gains for each unit of height.
    Cone;
    /// A torus, in three columns. Its parameters are the centre, the axis's unit direction, the radius of
    /// the tube's centre line, and the radius of the tube.
    Torus;
    /// The matches between two views of one plane, as rows of x, y, x′, y′. Its parameters are the 3 × 3
    /// matrix, row by row, and its distance is Sampson's.
    Homography;
    /// A hanging wire, in three columns of which the last points up. Its parameters are a point on it, its unit
    /// direction in the first two columns and its slope at that point, its radius of curvature where it is level,
    /// and the tangent of the angle by which wind has swung it.
    Catenary;
}
