//! Primitives: shapes that a cluster is as a whole, such as a plane, a pipe or a homography.
//!
//! Name those that may occur with [`primitive`](crate::HoscBuilder::primitive). Each cluster is then the
//! simplest of them that fits, and reports it as a [`Fitted`]. There is no tolerance to give.
//!
//! | primitive | columns | dimension |
//! |---|---|---|
//! | [`Line`] | 2 or more | 1 |
//! | [`Plane`] | 3 or more | 2 |
//! | [`Circle`] | 2 or 3 | 1 |
//! | [`Sphere`], [`Cylinder`], [`Cone`], [`Torus`] | 3 | 2 |
//! | [`Catenary`] | 3 | 1 |
//! | [`Homography`] | 4 | 2 |
//!
//! [`BuiltIn`] picks one by name, and [`Bounded`] adds a range of radii. Any type that implements [`Primitive`] serves as well.

mod axis;
mod bounded;
mod built_in;
mod catenary;
mod contract;
mod fitted;
mod flats;
mod homography;
mod least_squares;
mod measure;
mod names;
mod placed;
mod revolved;
mod round;
mod sample;
mod span;
mod vector;

pub use bounded::Bounded;
pub use built_in::{Catenary, Circle, Cone, Cylinder, Homography, Line, Plane, Sphere, Torus};
pub use contract::Primitive;
pub(crate) use contract::{Primitives, fewest_points};
pub use fitted::{Fitted, Geometry};
pub use measure::AsFlatness;
pub use names::BuiltIn;
pub(crate) use placed::{Placed, Placements};
pub(crate) use span::way_out;
pub(crate) use vector::{cross, length_of};
