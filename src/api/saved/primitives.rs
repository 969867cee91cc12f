//! The built-in primitives, and the one that each cluster is, as stored.

use serde::{Deserialize, Serialize};

use super::{all_finite, invalid, require};
use crate::base::error::{Error, Result};
use crate::data::points::Points;
use crate::stages::primitive::{Bounded, BuiltIn, Fitted, Placed, Placements, Primitives, Remoteness};
use crate::stages::settings::Settings;

/// Declares the stored twin of [`Bounded`]. Variants are numbered as listed: those without a range of radii first.
macro_rules! stored_primitives {
    ($($plain:ident),+; $($bounded:ident of $kind:ident),+) => {
        #[derive(Serialize, Deserialize)]
        pub(super) enum StoredPrimitive {
            $($plain,)+
            $($bounded([f64; 2])),+
        }

        impl From<Bounded> for StoredPrimitive {
            fn from(live: Bounded) -> Self {
                match (live.kind, live.radii) {
                    $((BuiltIn::$kind, Some(radii)) => Self::$bounded(radii),)+
                    $((BuiltIn::$plain, _) => Self::$plain),+
                }
            }
        }

        impl From<StoredPrimitive> for Bounded {
            fn from(stored: StoredPrimitive) -> Self {
                match stored {
                    $(StoredPrimitive::$plain => BuiltIn::$plain.into(),)+
                    $(StoredPrimitive::$bounded(radii) => Self { kind: BuiltIn::$kind, radii: Some(radii) }),+
                }
            }
        }
    };
}
// Version 2 has those up to `Homography`.
stored_primitives!(
    Line, Plane, Circle, Sphere, Cylinder, Cone, Torus, Homography, Catenary;
    BoundedCircle of Circle, BoundedSphere of Sphere, BoundedCylinder of Cylinder, BoundedTorus of Torus
);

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
        let known = known.ok_or_else(|| invalid("the kind of a primitive"))?.kind;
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
        BuiltIn::Torus | BuiltIn::Catenary => 8,
        BuiltIn::Homography => 9,
    }
}
