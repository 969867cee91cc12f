//! The built-in primitives, and the one that each cluster is, as stored.

use serde::{Deserialize, Serialize};

use super::{all_finite, invalid, require, stored_enum};
use crate::base::error::{Error, Result};
use crate::data::points::Points;
use crate::stages::primitive::{BuiltIn, Fitted, Placed, Placements, Primitives, Remoteness};
use crate::stages::settings::Settings;

stored_enum!(StoredPrimitive for BuiltIn { Line, Plane, Circle, Sphere, Cylinder, Cone, Torus, Homography });

#[derive(Default, Serialize, Deserialize)]
pub(super) struct StoredPlacements {
    of_cluster: Vec<StoredPlaced>,
    limit: Option<StoredRemoteness>,
}

#[derive(Serialize, Deserialize)]
struct StoredPlaced {
    /// Its place among the primitives of the settings.
    kind: usize,
    parameters: Vec<f64>,
    noise: f64,
    scale: f64,
}

#[derive(Serialize, Deserialize)]
struct StoredRemoteness {
    is_loose: bool,
    deviations: f64,
}

/// The primitives that were named. Fails at one that is the user's own, without which `predict` cannot work.
pub(super) fn store(primitives: &Primitives) -> Result<Vec<StoredPrimitive>> {
    let known = primitives.list().iter().map(|primitive| primitive.as_built_in());
    known.map(|known| known.map(Into::into).ok_or(Error::StageNotSavable { stage: "Primitive" })).collect()
}

impl StoredPlacements {
    /// `None` after a fit without primitives.
    pub(super) fn of(placements: &Placements) -> Option<Self> {
        let Placements { of_cluster, limit } = placements;
        let placed = |&Placed { kind, ref fitted, scale }| StoredPlaced {
            kind,
            parameters: fitted.parameters.clone(),
            noise: fitted.noise,
            scale,
        };
        let limit = limit.map(|Remoteness { is_loose, deviations }| StoredRemoteness { is_loose, deviations });
        (!of_cluster.is_empty()).then(|| Self { of_cluster: of_cluster.iter().map(placed).collect(), limit })
    }

    /// If the settings name a primitive, there must be `points`, and one for each of the `clusters`.
    pub(super) fn restore(self, settings: &Settings, points: Option<&Points>, clusters: usize) -> Result<Placements> {
        let named = &settings.primitives;
        let expected = if named.is_empty() { 0 } else { clusters };
        require(self.of_cluster.len() == expected, "the number of primitives")?;
        if named.is_empty() {
            return Ok(Placements::default());
        }
        let suited = points.filter(|points| named.check(points.columns(), settings.dim, points.len()).is_ok());
        let columns = suited.ok_or_else(|| invalid("the kinds of primitive"))?.columns();
        require(self.limit.as_ref().is_none_or(|limit| limit.deviations >= 0.0), "the limit of the outliers")?;
        Ok(Placements {
            of_cluster: self.of_cluster.into_iter().map(|one| one.restore(named, columns)).collect::<Result<_>>()?,
            limit: self.limit.map(|StoredRemoteness { is_loose, deviations }| Remoteness { is_loose, deviations }),
        })
    }
}

impl StoredPlaced {
    fn restore(self, named: &Primitives, columns: usize) -> Result<Placed> {
        let Self { kind, parameters, noise, scale } = self;
        let known = named.list().get(kind).and_then(|primitive| primitive.as_built_in());
        let known = known.ok_or_else(|| invalid("the kind of a primitive"))?;
        let has_parameters = parameters.len() == parameter_count(known, columns) && all_finite(&parameters);
        require(has_parameters && noise >= 0.0 && scale > 0.0, "a primitive")?;
        Ok(Placed { kind, fitted: Fitted::new(known.as_str(), Some(known), parameters, noise), scale })
    }
}

/// As each primitive's documentation lists them. Its distance may panic on any other number.
fn parameter_count(primitive: BuiltIn, columns: usize) -> usize {
    match primitive {
        BuiltIn::Line => 2 * columns,
        BuiltIn::Plane => 3 * columns,
        BuiltIn::Circle if columns == 2 => 3,
        BuiltIn::Sphere => 4,
        BuiltIn::Circle | BuiltIn::Cylinder | BuiltIn::Cone => 7,
        BuiltIn::Torus => 8,
        BuiltIn::Homography => 9,
    }
}
