//! The user's primitives, held to their contract.

use std::sync::{Arc, OnceLock};

use ndarray::ArrayView2;

use crate::base::error::{Error, Result};
use crate::geometry::surfaces::Student;
use crate::stages::primitive::{BuiltIn, Geometry, Primitive, Primitives, fewest_points};

/// Degrees of freedom of a point's distance from its shape. A real surface strays from an ideal one,
/// so its tails are heavier than a chart's.
const TAILS: usize = 4;

pub(super) struct ShapeKind {
    pub primitive: Arc<dyn Primitive>,
    /// Its place among the primitives of the settings.
    pub place: usize,
    /// Its place among the kinds, the simplest first.
    pub rank: usize,
    pub dim: usize,
    /// The number of directions across it.
    pub across: usize,
    pub freedom: usize,
    /// The fewest points that determine it.
    pub fewest: usize,
    /// The distribution of a point's offset from it.
    pub offsets: Student,
    /// The first breach of the trait's contract.
    fault: OnceLock<Error>,
}

pub(super) struct Kinds {
    /// The simplest first.
    pub list: Vec<ShapeKind>,
    pub columns: usize,
}

impl Kinds {
    /// The primitives have been checked against the columns.
    pub(super) fn new(primitives: &Primitives, columns: usize) -> Self {
        let kind = |(place, primitive): (usize, &Arc<dyn Primitive>)| {
            let dim = primitive.dim(columns).unwrap_or(0).min(columns - 1);
            ShapeKind {
                primitive: Arc::clone(primitive),
                place,
                rank: 0,
                dim,
                across: columns - dim,
                freedom: primitive.freedom(columns),
                fewest: fewest_points(&**primitive, columns),
                offsets: Student::new(TAILS, columns - dim),
                fault: OnceLock::new(),
            }
        };
        let mut list: Vec<ShapeKind> = primitives.list().iter().enumerate().map(kind).collect();
        // By name too, so that the order in which they were named changes nothing.
        list.sort_by_key(|kind| (kind.dim, kind.freedom, kind.primitive.name().to_owned()));
        list.iter_mut().enumerate().for_each(|(rank, kind)| kind.rank = rank);
        Self { list, columns }
    }

    /// Fails if a primitive has broken its contract. Until then, what it returned counts as no fit.
    pub(super) fn check(&self) -> Result<()> {
        self.list.iter().find_map(|kind| kind.fault.get().cloned()).map_or(Ok(()), Err)
    }
}

impl ShapeKind {
    /// The fewest points that say anything of its noise: as many again as determine it.
    pub(super) fn least_size(&self) -> usize {
        self.fewest.saturating_mul(2).saturating_add(1)
    }

    pub(super) fn built_in(&self) -> Option<BuiltIn> {
        self.primitive.as_built_in().map(|known| known.kind)
    }

    /// Of a sphere, a cylinder or a torus.
    pub(super) fn radius(&self, parameters: &[f64]) -> Option<f64> {
        Geometry::new(self.built_in().filter(|_| self.dim == 2)?, parameters)?.radius()
    }

    /// `rows` has a point for each weight, one after another.
    pub(super) fn fit(&self, rows: &[f64], weights: &[f64], start: Option<&[f64]>) -> Option<Vec<f64>> {
        let points = ArrayView2::from_shape((weights.len(), self.dim + self.across), rows).ok()?;
        let parameters = match start {
            _ if weights.len() < self.fewest => None,
            Some(start) => self.primitive.refit(points, weights, start),
            None => self.primitive.fit(points, weights),
        }?;
        match parameters.iter().find(|x| !x.is_finite()) {
            Some(&bad) => {
                self.report("parameter", bad);
                None
            }
            None => Some(parameters),
        }
    }

    #[inline]
    pub(super) fn distance(&self, parameters: &[f64], point: &[f64]) -> f64 {
        let distance = self.primitive.distance(parameters, point);
        if distance >= 0.0 {
            return distance;
        }
        self.report("distance", distance);
        f64::INFINITY
    }

    #[cold]
    fn report(&self, what: &str, value: f64) {
        let problem = || format!("named {} returned the {what} {value}", self.primitive.name());
        self.fault.get_or_init(|| Error::bad_output("Primitive", problem()));
    }
}
