//! The trait, and the list of primitives that a fit was given.

use std::fmt;
use std::sync::Arc;

use ndarray::ArrayView2;

use super::bounded::Bounded;
use crate::base::error::{Error, Result};

/// A family of shapes, each of them given by a few numbers: its parameters.
///
/// Points are in the caller's own coordinates. The same arguments must give the same result.
///
/// ```
/// use hosc::Primitive;
/// use hosc::ndarray::{ArrayView2, array, aview1};
///
/// /// A level floor. Its one parameter is its height.
/// struct Floor;
///
/// impl Primitive for Floor {
///     fn name(&self) -> &str {
///         "floor"
///     }
///     fn dim(&self, columns: usize) -> Option<usize> {
///         (columns == 3).then_some(2)
///     }
///     fn freedom(&self, _columns: usize) -> usize {
///         1
///     }
///     fn fit(&self, points: ArrayView2<f64>, weights: &[f64]) -> Option<Vec<f64>> {
///         Some(vec![points.column(2).dot(&aview1(weights)) / weights.iter().sum::<f64>()])
///     }
///     fn distance(&self, parameters: &[f64], point: &[f64]) -> f64 {
///         (point[2] - parameters[0]).abs()
///     }
/// }
///
/// assert_eq!(Floor.fit(array![[0.0, 0.0, 1.0], [5.0, 2.0, 3.0]].view(), &[1.0, 1.0]), Some(vec![2.0]));
/// ```
pub trait Primitive: Send + Sync {
    /// What its clusters report, such as `"plane"`.
    fn name(&self) -> &str;

    /// Its dimension among points of so many columns, and below that number: 1 for a curve, 2 for a
    /// sheet. `None` if it has no meaning there, which makes the fit fail.
    fn dim(&self, columns: usize) -> Option<usize>;

    /// The number of its parameters that are free: 3 for a plane in space, however it is stored.
    /// A cluster pays for each, so that the simplest primitive that fits wins.
    fn freedom(&self, columns: usize) -> usize;

    /// The parameters that about minimise the weighted sum of squared distances. They are finite.
    /// `None` if these points determine no such shape.
    ///
    /// There is a positive weight for each row of `points`. A fit passes at least as many rows as it
    /// takes to fix the free parameters, and sometimes no more.
    fn fit(&self, points: ArrayView2<f64>, weights: &[f64]) -> Option<Vec<f64>>;

    /// How far `point` is from the shape with these `parameters`, which came from a fit to points of as
    /// many columns. It is a length in the units of the points: not negative, and not NaN.
    ///
    /// # Panics
    ///
    /// It may panic on other parameters. A fit never passes any.
    fn distance(&self, parameters: &[f64], point: &[f64]) -> f64;

    /// As [`fit`](Self::fit), given the parameters of a shape that nearly fits. Override it where a fit iterates.
    fn refit(&self, points: ArrayView2<f64>, weights: &[f64], start: &[f64]) -> Option<Vec<f64>> {
        let _ = start;
        self.fit(points, weights)
    }

    #[doc(hidden)]
    fn as_built_in(&self) -> Option<Bounded> {
        None
    }
}

/// Passes on every method, since a default in place of one would change the fit.
macro_rules! behind_pointer {
    ($($pointer:ident),+) => {$(
        impl<P: Primitive + ?Sized> Primitive for $pointer<P> {
            fn name(&self) -> &str {
                (**self).name()
            }

            fn dim(&self, columns: usize) -> Option<usize> {
                (**self).dim(columns)
            }

            fn freedom(&self, columns: usize) -> usize {
                (**self).freedom(columns)
            }

            fn fit(&self, points: ArrayView2<f64>, weights: &[f64]) -> Option<Vec<f64>> {
                (**self).fit(points, weights)
            }

            fn distance(&self, parameters: &[f64], point: &[f64]) -> f64 {
                (**self).distance(parameters, point)
            }

            fn refit(&self, points: ArrayView2<f64>, weights: &[f64], start: &[f64]) -> Option<Vec<f64>> {
                (**self).refit(points, weights, start)
            }

            fn as_built_in(&self) -> Option<Bounded> {
                (**self).as_built_in()
            }
        }
    )+};
}
behind_pointer!(Box, Arc);

impl fmt::Debug for dyn Primitive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The fewest points that determine a primitive. Each fixes a number for each direction across it.
pub(crate) fn fewest_points(primitive: &dyn Primitive, columns: usize) -> usize {
    let across = columns.saturating_sub(primitive.dim(columns).unwrap_or(0)).max(1);
    primitive.freedom(columns).div_ceil(across).max(1)
}

/// The primitives that the user named, in that order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Primitives(Vec<Arc<dyn Primitive>>);

impl Primitives {
    /// Naming a built-in one again changes nothing.
    pub(crate) fn add(&mut self, primitive: Arc<dyn Primitive>) {
        let known = primitive.as_built_in();
        if known.is_none() || self.0.iter().all(|other| other.as_built_in() != known) {
            self.0.push(primitive);
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn list(&self) -> &[Arc<dyn Primitive>] {
        &self.0
    }

    /// The dimension that all of them have, if there is one.
    pub(crate) fn common_dim(&self, columns: usize) -> Option<usize> {
        let first = self.0.first()?.dim(columns);
        first.filter(|_| self.0.iter().all(|primitive| primitive.dim(columns) == first))
    }

    /// Checks that each suits the columns and the given `dim`, and that `distinct` points determine one of them.
    pub(crate) fn check(&self, columns: usize, dim: Option<usize>, distinct: usize) -> Result<()> {
        for primitive in &self.0 {
            primitive.as_built_in().map(Bounded::check).transpose()?;
            let name = primitive.name().to_owned();
            match (primitive.dim(columns), dim) {
                (None, _) => return Err(Error::PrimitiveColumns { primitive: name, columns }),
                (Some(own), _) if own >= columns => {
                    return Err(Error::bad_output("Primitive", format!("has dimension {own} in {columns} columns")));
                }
                (Some(own), Some(dim)) if own != dim => return Err(Error::PrimitiveDim { primitive: name, own, dim }),
                _ => {}
            }
        }
        match self.0.iter().map(|primitive| fewest_points(&**primitive, columns)).min() {
            Some(needed) if distinct < needed => {
                Err(Error::TooFewPoints { what: "primitive", needed, found: distinct })
            }
            _ => Ok(()),
        }
    }
}
