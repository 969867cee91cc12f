//! A surface given by a formula.

use std::f64::consts::TAU;
use std::fmt;
use std::sync::Arc;

type Map = dyn Fn(&[f64]) -> Vec<f64> + Send + Sync;

/// A curve or surface in the unit cube: the image of [0, 1]^`dim` under a smooth map.
///
/// ```
/// use hosc::synthetic::{Scene, Surface};
///
/// let parabola = Surface::new(1, |t| vec![t[0], t[0] * t[0]]);
/// let sample = Scene::new([parabola]).points(50).sample()?;
/// assert!(sample.points.rows().into_iter().all(|p| p[1] == p[0] * p[0]));
/// # Ok::<(), hosc::Error>(())
/// ```
#[derive(Clone)]
pub struct Surface {
    pub(super) dim: usize,
    pub(super) map: Arc<Map>,
}

impl Surface {
    /// The surface traced by `map`, which takes `dim` parameters between 0 and 1 and returns a
    /// point. It should cover the surface once, at any speed: samples are uniform by area.
    /// With `dim` 0 the surface is a point, and its tube a ball.
    pub fn new(dim: usize, map: impl Fn(&[f64]) -> Vec<f64> + Send + Sync + 'static) -> Self {
        Self { dim, map: Arc::new(map) }
    }

    /// The straight segment between two points.
    pub fn segment<const COLUMNS: usize>(from: [f64; COLUMNS], to: [f64; COLUMNS]) -> Self {
        Self::new(1, move |t| from.iter().zip(to).map(|(a, b)| a + t[0] * (b - a)).collect())
    }

    /// A circle in the plane.
    pub fn circle([x, y]: [f64; 2], radius: f64) -> Self {
        Self::new(1, move |t| {
            let (sin, cos) = (TAU * t[0]).sin_cos();
            vec![x + radius * cos, y + radius * sin]
        })
    }

    /// A sphere in space.
    pub fn sphere(center: [f64; 3], radius: f64) -> Self {
        Self::ellipsoid(center, [radius; 3])
    }

    /// An ellipsoid in space, with the given half-axes along the coordinates.
    pub fn ellipsoid([x, y, z]: [f64; 3], [a, b, c]: [f64; 3]) -> Self {
        Self::new(2, move |t| {
            let (ring, height) = (0.5 * TAU * t[0]).sin_cos();
            let (sin, cos) = (TAU * t[1]).sin_cos();
            vec![x + a * ring * cos, y + b * ring * sin, z + c * height]
        })
    }

    /// The number of its parameters: 1 for a curve.
    pub fn dim(&self) -> usize {
        self.dim
    }
}

impl fmt::Debug for Surface {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Surface").field("dim", &self.dim).finish_non_exhaustive()
    }
}
