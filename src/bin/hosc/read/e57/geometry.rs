//! How a scan's records become positions in the file's own frame.

use super::description::Scan;
use crate::failure::{Result, fail};

/// Three coordinates, and a field that is not 0 where they are invalid.
pub const CARTESIAN: [&str; 4] = ["cartesianX", "cartesianY", "cartesianZ", "cartesianInvalidState"];
pub const SPHERICAL: [&str; 4] = ["sphericalRange", "sphericalAzimuth", "sphericalElevation", "sphericalInvalidState"];

pub struct E57Geometry {
    coordinates: [usize; 3],
    state: Option<usize>,
    is_spherical: bool,
    /// A unit quaternion, the real part first.
    rotation: [f64; 4],
    translation: [f64; 3],
}

impl E57Geometry {
    pub fn of(scan: &Scan, number: usize) -> Result<Self> {
        let is_spherical = !CARTESIAN[..3].iter().all(|name| scan.field(name).is_some());
        let names = if is_spherical { SPHERICAL } else { CARTESIAN };
        let [Some(first), Some(second), Some(third), state] = names.map(|name| scan.field(name)) else {
            fail!("scan {number} has no coordinates: export it again with them");
        };
        // Records of no bits take no room, so nothing would bound their number.
        if scan.fields.iter().all(|field| field.packing.bits() == 0) {
            fail!("every field of scan {number} is constant: export the file without that scan");
        }
        let Scan { rotation, translation, .. } = *scan;
        let length = rotation.iter().fold(0.0, |length: f64, part| length.hypot(*part));
        if !length.is_finite() || !translation.iter().all(|part| part.is_finite()) {
            fail!("the pose of scan {number} is not finite: the file is damaged");
        }
        // A rotation of zeros, as from a writer that never set it, turns nothing.
        let rotation = rotation.map(|part| part / length.max(f64::MIN_POSITIVE));
        Ok(Self { coordinates: [first, second, third], state, is_spherical, rotation, translation })
    }

    pub fn position(&self, values: &[f64]) -> Option<[f64; 3]> {
        let mut point = self.coordinates.map(|at| values[at]);
        if self.state.is_some_and(|at| values[at] != 0.0) || point.iter().any(|value| value.is_nan()) {
            return None;
        }
        if self.is_spherical {
            let [range, azimuth, elevation] = point;
            let level = range * elevation.cos();
            point = [level * azimuth.cos(), level * azimuth.sin(), range * elevation.sin()];
        }
        let [real, axis @ ..] = self.rotation;
        let once = cross(axis, point);
        let twice = cross(axis, once);
        Some([0, 1, 2].map(|at| point[at] + 2.0 * (real * once[at] + twice[at]) + self.translation[at]))
    }
}

fn cross(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}
