//! The radius of the thinnest tube around a flat.

use crate::stages::built_in::BuiltInStage;
use ndarray::ArrayView2;

use super::Flatness;
use super::linalg::{dot, orthogonalize, remove_part};
use super::principal::Principal;
use crate::base::random;
use crate::base::subsets::Subsets;

/// Vertices of the largest simplex whose splits into two faces are all listed.
const SIMPLEX_VERTICES: usize = 16;
/// Directions listed for an exact slab: enough for 316 points in the plane, or 25 in space.
const SLAB_DIRECTIONS: usize = 50_000;
/// Flats through d + 1 of the points that are tried as starts, and the best of them that are refined.
const STARTS: usize = 500;
const REFINED_STARTS: usize = 10;
/// Times a start is moved to the best flat over its own coordinates, and reweightings for each move.
const MOVES: usize = 20;
const REWEIGHTINGS: usize = 200;
/// The relative gain, and the gap between the bounds, at which those two loops stop.
const TOLERANCE: f64 = 1e-4;

/// The radius of the thinnest tube around a flat that holds all the points: the paper's Λ.
///
/// It is exact where the points span one dimension more than the flat: for tuples of d + 2 points
/// (up to 16), for lines in the plane (up to 316 points) and for planes in space (up to 25). Other
/// cases are not convex, and get the thinnest tube found by descent from several starts. That is
/// never below Λ, nor above √m times [`LeastSquares`](super::LeastSquares), and the tests hold it
/// within 1% of an exhaustive search for lines in space.
///
/// ```
/// use hosc::Flatness;
/// use hosc::flatness::ThinnestTube;
/// use hosc::ndarray::array;
///
/// let tent = array![[0.0, 0.0], [5.0, 1.0], [10.0, 0.0]];
/// assert!((ThinnestTube.flatness(tent.view(), 1) - 0.5).abs() < 1e-12);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ThinnestTube;

impl Flatness for ThinnestTube {
    fn flatness(&self, points: ArrayView2<f64>, dim: usize) -> f64 {
        let Principal { axes, scale } = Principal::of(points);
        if axes.len() <= dim {
            return 0.0;
        }
        let point = |member| axes.iter().map(|axis| axis[member]).collect();
        let points: Vec<Vec<f64>> = (0..points.nrows()).map(point).collect();
        let exact = match (axes.len() - dim, points.len() - dim) {
            (1, 2) if points.len() <= SIMPLEX_VERTICES => Some(simplex_half_width(&axes)),
            (1, _) => thinnest_slab(&points, dim),
            _ => None,
        };
        scale * exact.unwrap_or_else(|| descend_from_starts(&points, &axes, dim))
    }

    fn built_in(&self) -> Option<BuiltInStage> {
        Some(BuiltInStage::ThinnestTube)
    }
}

fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// Half the width of points in `dim + 1` dimensions, or `None` if there are too many. The thinnest
/// slab is parallel to `dim` of the segments between the points.
fn thinnest_slab(points: &[Vec<f64>], dim: usize) -> Option<f64> {
    let pairs: Vec<_> = (0..points.len()).flat_map(|a| (0..a).map(move |b| (a, b))).collect();
    let mut choices = Subsets::new(pairs.len(), dim, SLAB_DIRECTIONS, random::stream(0, 0));
    if choices.is_sampled() {
        return None;
    }
    let width = dim + 1;
    let (mut frame, mut thinnest) = (Vec::new(), f64::INFINITY);
    while let Some(choice) = choices.next() {
        frame.clear();
        for &(a, b) in choice.iter().map(|&pair| &pairs[pair]) {
            frame.extend(points[a].iter().zip(&points[b]).map(|(a, b)| a - b));
        }
        // What is left of a vector in general position is normal to the segments. Where they are
        // dependent it is some other direction, which still gives a slab that holds the points.
        frame.extend((0..width).map(|axis| ((axis + 1) as f64).exp().sqrt()));
        orthogonalize(&mut frame, width);
        let normal = &frame[dim * width..];
        let heights = points.iter().map(|point| dot(point, normal));
        let (low, high) = heights.fold((0.0_f64, 0.0_f64), |(l, h), x| (l.min(x), h.max(x)));
        thinnest = thinnest.min(0.5 * (high - low) / dot(normal, normal).sqrt());
    }
    Some(thinnest)
}

/// Half the width of a simplex. Its thinnest slab has every vertex on one of its two sides, so the
/// normal is the gradient of the affine function that is 1 on some vertices and 0 on the others.
fn simplex_half_width(axes: &[Vec<f64>]) -> f64 {
    let squares: Vec<f64> = axes.iter().map(|axis| dot(axis, axis)).collect();
    let squared_gradient = |side: u32| -> f64 {
        let slope = |(axis, square): (&Vec<f64>, &f64)| {
            let on_side = axis.iter().enumerate().filter(|(vertex, _)| side >> vertex & 1 == 1);
            (on_side.map(|(_, x)| x).sum::<f64>() / square).powi(2)
        };
        axes.iter().zip(&squares).map(slope).sum()
    };
    0.5 / (1..1 << axes.len()).map(squared_gradient).fold(0.0, f64::max).sqrt()
}

/// A flat, and the radius of its tube.
struct Tube {
    radius: f64,
    /// For each direction of the flat, the coordinate of every point along it.
    coordinates: Vec<Vec<f64>>,
}

impl Tube {
    fn around(points: &[Vec<f64>], origin: &[f64], mut directions: Vec<f64>) -> Self {
        orthogonalize(&mut directions, origin.len());
        let mut offsets: Vec<_> = points.iter().map(|point| difference(point, origin)).collect();
        let along = |direction: &[f64]| {
            let square = dot(direction, direction);
            offsets.iter_mut().map(|offset| remove_part(offset, direction, square)).collect()
        };
        let coordinates = directions.chunks_exact(origin.len()).map(along).collect();
        let radius = offsets.iter().map(|o| dot(o, o)).fold(0.0, f64::max).sqrt();
        Self { radius, coordinates }
    }

    /// The flat of least largest residual as a linear function of this one's coordinates, by
    /// Lawson's reweighting. Residuals bound distances, so its tube is no thicker.
    fn moved(&self, points: &[Vec<f64>], axes: &[Vec<f64>]) -> Self {
        let mut weights = vec![1.0 / points.len() as f64; points.len()];
        // The origin, then the directions.
        let mut flat = Vec::new();
        for _ in 0..REWEIGHTINGS {
            let mut rows = [&[vec![1.0; points.len()]], &self.coordinates[..], axes].concat();
            flat.clear();
            for regressor in 0..=self.coordinates.len() {
                let (done, later) = rows.split_at_mut(regressor + 1);
                let values = &done[regressor];
                let weighted: Vec<f64> = values.iter().zip(&weights).map(|(v, w)| v * w).collect();
                let square = dot(&weighted, values).max(f64::MIN_POSITIVE);
                let first_axis = later.len() - axes.len();
                for (place, row) in later.iter_mut().enumerate() {
                    let part = dot(row, &weighted) / square;
                    row.iter_mut().zip(values).for_each(|(x, v)| *x -= part * v);
                    flat.extend((place >= first_axis).then_some(part));
                }
            }
            let residuals = &rows[rows.len() - axes.len()..];
            let distance = |point: usize| residuals.iter().map(|r| r[point].powi(2)).sum::<f64>().sqrt();
            let distances: Vec<f64> = (0..points.len()).map(distance).collect();
            let mean = dot(&distances, &weights);
            if mean >= (1.0 - TOLERANCE) * distances.iter().fold(0.0, |a, &b| b.max(a)) || mean == 0.0 {
                break;
            }
            weights.iter_mut().zip(distances).for_each(|(w, d)| *w *= d / mean);
        }
        let directions = flat.split_off(axes.len());
        Self::around(points, &flat, directions)
    }
}

fn descend_from_starts(points: &[Vec<f64>], axes: &[Vec<f64>], dim: usize) -> f64 {
    let width = axes.len();
    let mut starts = Vec::new();
    let mut choices = Subsets::new(points.len(), dim + 1, STARTS, random::stream(0, 0));
    while let Some(choice) = choices.next() {
        let origin = &points[choice[0]];
        let directions = choice[1..].iter().flat_map(|&member| difference(&points[member], origin));
        starts.push(Tube::around(points, origin, directions.collect()));
    }
    starts.sort_by(|a, b| a.radius.total_cmp(&b.radius));
    starts.truncate(REFINED_STARTS);
    let leading_axes = (0..dim * width).map(|cell| f64::from(cell / width == cell % width));
    starts.push(Tube::around(points, &vec![0.0; width], leading_axes.collect()));

    let descend = |mut tube: Tube| {
        for _ in 0..MOVES {
            let moved = tube.moved(points, axes);
            if moved.radius >= (1.0 - TOLERANCE) * tube.radius {
                return moved.radius.min(tube.radius);
            }
            tube = moved;
        }
        tube.radius
    };
    starts.into_iter().map(descend).fold(f64::INFINITY, f64::min)
}
