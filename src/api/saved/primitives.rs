//! The built-in primitives, and the one that each cluster is, as stored.

use serde::{Deserialize, Serialize};

use super::{all_finite, invalid, require};
use crate::affinity::outcome::Summary;
use crate::base::error::Result;
use crate::data::points::Points;
use crate::stages::primitive::{Bounded, BuiltIn, Fitted, Placed, Placements, Primitives};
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
    /// Version 2 had a limit for outliers here, which is no longer needed.
    limit: Option<(bool, f64)>,
}

#[derive(Serialize, Deserialize)]
struct StoredPlaced {
    /// Its place among the primitives of the settings.
    kind: usize,
    parameters: Vec<f64>,
    noise: f64,
    scale: f64,
}

impl StoredPlacements {
    /// `None` after a fit without primitives.
    pub(super) fn of(placements: &Placements) -> Option<Self> {
        let Placements { of_cluster } = placements;
        let placed = |&Placed { kind, ref fitted, scale }| StoredPlaced {
            kind,
            parameters: fitted.parameters.clone(),
            noise: fitted.noise,
            scale,
        };
        (!of_cluster.is_empty()).then(|| Self { of_cluster: of_cluster.iter().map(placed).collect(), limit: None })
    }

    /// If the settings name a primitive, there must be `points`, and one for each cluster of some cut of the tree.
    pub(super) fn restore(self, settings: &Settings, points: Option<&Points>, summary: &Summary) -> Result<Placements> {
        let named = &settings.primitives;
        let expected = match &summary.tree {
            _ if named.is_empty() => 0..=0,
            Some(tree) => 1..=tree.leaves(),
            None => summary.clusters..=summary.clusters,
        };
        require(expected.contains(&self.of_cluster.len()), "the number of primitives")?;
        if named.is_empty() {
            return Ok(Placements::default());
        }
        let suited = points.filter(|points| named.check(points.columns(), settings.dim, points.len()).is_ok());
        let columns = suited.ok_or_else(|| invalid("the kinds of primitive"))?.columns();
        Ok(Placements {
            of_cluster: self.of_cluster.into_iter().map(|one| one.restore(named, columns)).collect::<Result<_>>()?,
        })
    }
}

impl StoredPlaced {
    fn restore(self, named: &Primitives, columns: usize) -> Result<Placed> {
        let Self { kind, parameters, noise, scale } = self;
        let primitive = named.list().get(kind).ok_or_else(|| invalid("the kind of a primitive"))?;
        let known = primitive.as_built_in().map(|known| known.kind);
        let has_parameters =
            known.is_none_or(|known| parameters.len() == parameter_count(known, columns)) && all_finite(&parameters);
        require(has_parameters && noise >= 0.0 && scale > 0.0, "a primitive")?;
        Ok(Placed { kind, fitted: Fitted::new(primitive.name(), known, parameters, noise), scale })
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
