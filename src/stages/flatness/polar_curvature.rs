//! The measure of spectral curvature clustering.

use crate::stages::built_in::BuiltInStage;
use ndarray::ArrayView2;

use super::linalg::{dot, orthogonalize};
use super::{Flatness, local_frame};
use crate::base::random;
use crate::base::subsets::Subsets;

/// Simplices of a larger tuple that are averaged. It covers all those of 12 points in any dimension.
const SIMPLICES: usize = 1000;

/// The polar curvature of d + 2 points: their diameter times the root of the sum of their squared
/// polar sines (section 1.1).
///
/// The polar sine at a vertex is the volume of the parallelotope on its d + 1 edges, over the
/// product of their lengths. A larger tuple gets the root mean square over its subsets of d + 2
/// points, or over a fixed sample of 1000 of them where there are more.
///
/// ```
/// use hosc::Flatness;
/// use hosc::flatness::PolarCurvature;
/// use hosc::ndarray::array;
///
/// // The sines of this triangle are 1, 0.6 and 0.8.
/// let triangle = array![[0.0, 0.0], [3.0, 0.0], [0.0, 4.0]];
/// let curvature = PolarCurvature.flatness(triangle.view(), 1);
/// assert!((curvature - 5.0 * 2f64.sqrt()).abs() < 1e-12);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PolarCurvature;

impl Flatness for PolarCurvature {
    fn flatness(&self, points: ArrayView2<f64>, dim: usize) -> f64 {
        let (count, columns) = points.dim();
        if columns <= dim || count < dim + 2 {
            return 0.0;
        }
        let (coords, scale) = local_frame(points);
        let mut simplices = Subsets::new(count, dim + 2, SIMPLICES, random::stream(0, 0));
        let mut edges = Vec::with_capacity((dim + 1) * columns);
        let mut sum = 0.0;
        while let Some(simplex) = simplices.next() {
            sum += squared_curvature(&coords, columns, simplex, &mut edges);
        }
        (sum / simplices.count() as f64).sqrt() * scale
    }

    fn built_in(&self) -> Option<BuiltInStage> {
        Some(BuiltInStage::PolarCurvature)
    }
}

fn squared_curvature(coords: &[f64], columns: usize, simplex: &[usize], edges: &mut Vec<f64>) -> f64 {
    let point = |member: usize| &coords[member * columns..][..columns];
    let (mut diameter, mut squared_sines) = (0.0_f64, 0.0);
    for &vertex in simplex {
        edges.clear();
        for &other in simplex.iter().filter(|&&other| other != vertex) {
            edges.extend(point(other).iter().zip(point(vertex)).map(|(a, b)| a - b));
        }
        for edge in edges.chunks_exact_mut(columns) {
            let length = dot(edge, edge).sqrt();
            if length == 0.0 {
                return 0.0;
            }
            diameter = diameter.max(length);
            edge.iter_mut().for_each(|x| *x /= length);
        }
        squared_sines += orthogonalize(edges, columns).powi(2);
    }
    diameter * diameter * squared_sines
}
