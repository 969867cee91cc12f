//! The axis of a surface of revolution, and first guesses at it from points that have no normals.

use std::array::from_fn;

use super::least_squares::{Equations, SmallCholesky};
use super::sample::Weighted;
use super::vector::{Vector, add_outer, cross, dot, eigenvectors, minus, moved, unit};

/// The terms of a quadric, less the constant. It holds every cylinder and cone.
pub(super) const QUADRIC: usize = 9;
/// The terms of a cyclide: those and |p|² times x, y, z and |p|². It holds every torus.
pub(super) const CYCLIDE: usize = 13;
/// Keeps an axis from sliding along itself where the normals allow that, as a cylinder's do.
const SLIDING: f64 = 1e-4;

#[derive(Clone, Copy)]
pub(super) struct Axis {
    pub point: Vector,
    pub direction: Vector,
    /// Two unit vectors at right angles to it and to each other.
    across: [Vector; 2],
}

/// Where a point is, seen from an axis. The slopes are in the four unknowns of [`Axis::stepped`].
pub(super) struct AxialPlace {
    pub reach: f64,
    pub height: f64,
    pub reach_slopes: [f64; 4],
    pub height_slopes: [f64; 4],
}

impl Axis {
    pub(super) fn new(point: Vector, direction: Vector) -> Self {
        let direction = unit(direction);
        let aside = if direction[0].abs() < 0.5 { [1.0, 0.0, 0.0] } else { [0.0, 1.0, 0.0] };
        let one = unit(cross(direction, aside));
        Self { point, direction, across: [one, cross(direction, one)] }
    }

    /// The same line, with heights measured from its point nearest to the origin.
    pub(super) fn centred(self) -> Self {
        Self { point: self.at(-dot(self.point, self.direction)), ..self }
    }

    pub(super) fn at(&self, height: f64) -> Vector {
        moved(self.point, height, self.direction)
    }

    #[inline]
    pub(super) fn place(&self, at: Vector) -> AxialPlace {
        let offset = minus(at, self.point);
        let (x, y, height) = (dot(offset, self.across[0]), dot(offset, self.across[1]), dot(offset, self.direction));
        let reach = (x * x + y * y).sqrt();
        let inverse = reach.max(f64::MIN_POSITIVE).recip();
        let (cos, sin) = (x * inverse, y * inverse);
        AxialPlace {
            reach,
            height,
            reach_slopes: [-cos, -sin, -height * cos, -height * sin],
            height_slopes: [0.0, 0.0, x, y],
        }
    }

    /// Shifted by the first two entries of `step`, and tilted by the next two.
    pub(super) fn stepped(&self, step: &[f64]) -> Self {
        let sideways = |from: Vector, by: &[f64]| moved(moved(from, by[0], self.across[0]), by[1], self.across[1]);
        Self::new(sideways(self.point, step), sideways(self.direction, &step[2..]))
    }

    /// The axis of this direction about which the squared reach is most nearly a parabola in the height,
    /// as it is on a cylinder or a cone.
    fn along(direction: Vector, points: &[Weighted<3>]) -> Self {
        let (axis, mut equations) = (Self::new([0.0; 3], direction), Equations::new());
        for &Weighted { at, weight } in points {
            let (x, y, height) = (dot(at, axis.across[0]), dot(at, axis.across[1]), dot(at, axis.direction));
            equations.add(weight, [2.0 * x, 2.0 * y, 1.0, height, height * height], x * x + y * y);
        }
        let [x, y, ..] = equations.solve(0.0);
        axis.stepped(&[x, y, 0.0, 0.0])
    }

    /// The line that all the normals come nearest to meeting, after Pottmann and Randrup.
    fn meeting(points: &[Weighted<3>], normals: &[Vector]) -> Option<Self> {
        // A line of direction d and moment m meets the normal n at p where n · m + (p × n) · d = 0.
        // The best m is linear in d, so it is found for each entry of d in turn.
        let moments: [Vector; 3] = from_fn(|entry| {
            let mut equations = Equations::new();
            for (point, &normal) in points.iter().zip(normals) {
                equations.add(point.weight, normal, -cross(point.at, normal)[entry]);
            }
            (0..3).for_each(|i| equations.add(SLIDING, from_fn(|j| f64::from(i == j)), 0.0));
            equations.solve(0.0)
        });
        let mut misses = [[0.0; 3]; 3];
        for (point, &normal) in points.iter().zip(normals) {
            let miss = moved(cross(point.at, normal), 1.0, moments.map(|moment| dot(moment, normal)));
            add_outer(&mut misses, point.weight, &miss);
        }
        let direction = eigenvectors(&misses)?[2];
        let moment = (0..3).fold([0.0; 3], |sum, entry| moved(sum, direction[entry], moments[entry]));
        Some(Self::new(cross(direction, moment), direction))
    }
}

/// Axes worth trying: from the normals of an implicit surface with `TERMS` terms, and along the
/// `principal` axes, which are right for a long pipe or a whole ring however noisy.
pub(super) fn guesses<const TERMS: usize>(points: &[Weighted<3>], principal: [Vector; 3]) -> Vec<Axis> {
    let mut axes = principal.map(|direction| Axis::along(direction, points)).to_vec();
    if let Some(normals) = implicit_normals::<TERMS>(points) {
        let mut scatter = [[0.0; 3]; 3];
        points.iter().zip(&normals).for_each(|(point, normal)| add_outer(&mut scatter, point.weight, normal));
        // The normals turn least along a cylinder, and a small patch of a torus may run either way round it.
        let turning = eigenvectors(&scatter).into_iter().flat_map(|directions| [directions[1], directions[2]]);
        axes.extend(turning.map(|direction| Axis::along(direction, points)));
        axes.extend(Axis::meeting(points, &normals));
    }
    axes
}

/// The unit normals of the polynomial surface that Taubin's method fits: least values for a given mean slope.
fn implicit_normals<const TERMS: usize>(points: &[Weighted<3>]) -> Option<Vec<Vector>> {
    let mean = points.iter().fold([0.0; TERMS], |mean, point| moved(mean, point.weight, terms(point.at)));
    let (mut values, mut slopes) = ([[0.0; TERMS]; TERMS], [[0.0; TERMS]; TERMS]);
    for &Weighted { at, weight } in points {
        add_outer(&mut values, weight, &minus(terms(at), mean));
        term_slopes(at).iter().for_each(|slope| add_outer(&mut slopes, weight, slope));
    }
    let factor = SmallCholesky::new(slopes);
    let half: [[f64; TERMS]; TERMS] = from_fn(|i| factor.forward(from_fn(|j| values[i.max(j)][i.min(j)])));
    let whitened = from_fn(|i| factor.forward(from_fn(|j| half[j][i])));
    let coefficients = factor.backward(eigenvectors(&whitened)?[TERMS - 1]);
    Some(points.iter().map(|point| unit(term_slopes(point.at).map(|slope| dot(slope, coefficients)))).collect())
}

fn terms<const TERMS: usize>([x, y, z]: Vector) -> [f64; TERMS] {
    let s = x * x + y * y + z * z;
    let all: [f64; CYCLIDE] = [x, y, z, x * x, y * y, z * z, x * y, y * z, z * x, s * x, s * y, s * z, s * s];
    from_fn(|term| all[term])
}

/// The slope of each term in x, in y and in z.
fn term_slopes<const TERMS: usize>([x, y, z]: Vector) -> [[f64; TERMS]; 3] {
    let (s, [dx, dy, dz]) = (x * x + y * y + z * z, [2.0 * x, 2.0 * y, 2.0 * z]);
    let all: [[f64; CYCLIDE]; 3] = [
        [1.0, 0.0, 0.0, dx, 0.0, 0.0, y, 0.0, z, s + dx * x, dx * y, dx * z, 2.0 * s * dx],
        [0.0, 1.0, 0.0, 0.0, dy, 0.0, x, z, 0.0, dy * x, s + dy * y, dy * z, 2.0 * s * dy],
        [0.0, 0.0, 1.0, 0.0, 0.0, dz, 0.0, y, x, dz * x, dz * y, s + dz * z, 2.0 * s * dz],
    ];
    all.map(|slopes| from_fn(|term| slopes[term]))
}
