//! One conformance suite for every built-in measure, then each against its definition.

use std::f64::consts::PI;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use hosc::Flatness;
use hosc::flatness::{LeastSquares, PolarCurvature, Polynomial, ThinnestTube};
use hosc::ndarray::{Array2, ArrayView2, Axis, Slice, array};

use crate::dense::singular_values;
use crate::support::{distance, moved, residual_by_svd, uniform};

/// Dimensions of the flat and of the space.
const SPACES: [(usize, usize); 6] = [(1, 2), (1, 3), (2, 3), (2, 4), (3, 4), (1, 12)];

fn conforms(measure: &dyn Flatness, tolerance: f64) {
    for (seed, (dim, columns)) in (0..).zip(SPACES) {
        for count in [0, 2].map(|extra| measure.min_points(dim) + extra) {
            let points = uniform(count, columns, seed);
            let length = measure.flatness(points.view(), dim);
            assert!(length.is_finite() && length > 1e-7, "{length}");
            let same = |other: ArrayView2<f64>, factor: f64| {
                let found = measure.flatness(other, dim) / factor;
                assert_relative_eq!(found, length, max_relative = tolerance);
            };
            same(moved(&points, seed).view(), 1.0);
            same(points.slice_axis(Axis(0), Slice::new(0, None, -1)), 1.0);
            for factor in [1e-200, 7.0, 1e200] {
                same((&points * factor).view(), factor);
            }

            let mut flat = points.clone();
            flat.slice_axis_mut(Axis(1), (dim..).into()).fill(0.0);
            assert!(measure.flatness(moved(&flat, seed).view(), dim) < 1e-11);
            assert_eq!(measure.flatness(Array2::ones((count, columns)).view(), dim), 0.0);
            for too_few in 0..measure.min_points(dim) {
                assert!(measure.flatness(points.slice_axis(Axis(0), (..too_few).into()), dim) < 1e-11);
            }

            let pool = uniform(count + 2, columns, seed);
            let tuples = Array2::from_shape_fn((3, count), |(first, place)| first + place);
            let mut batch = [0.0; 3];
            measure.measure_all(pool.view(), tuples.view(), dim, &mut batch);
            for (first, length) in batch.into_iter().enumerate() {
                let single = measure.flatness(pool.slice_axis(Axis(0), (first..first + count).into()), dim);
                assert_relative_eq!(length, single, max_relative = 1e-9);
            }
        }
    }
}

#[test]
fn least_squares_conforms() {
    conforms(&LeastSquares, 1e-9);
}

#[test]
fn thinnest_tube_conforms() {
    conforms(&ThinnestTube, 1e-3);
}

#[test]
fn polar_curvature_conforms() {
    conforms(&PolarCurvature, 1e-9);
}

#[test]
fn polynomial_conforms() {
    conforms(&Polynomial::new(2).unwrap(), 1e-7);
}

/// Random tuples of several sizes, from round to nearly flat.
fn tuples(seeds: u64) -> impl Iterator<Item = (Array2<f64>, usize)> {
    let of_seed = |seed: u64| {
        SPACES.map(|(dim, columns)| {
            let mut points = uniform(dim + 2 + seed as usize % 3, columns, seed);
            let thickness = [1.0, 0.1, 1e-3, 1e-6][seed as usize % 4];
            points.slice_axis_mut(Axis(1), (dim..).into()).mapv_inplace(|x| x * thickness);
            (moved(&points, seed), dim)
        })
    };
    (0..seeds).flat_map(of_seed)
}

#[test]
fn least_squares_and_degree_one_equal_the_trailing_singular_values() {
    let linear = Polynomial::new(1).unwrap();
    let regular_simplex = (Array2::eye(4), 2);
    for (points, dim) in tuples(240).chain([regular_simplex]) {
        let expected = residual_by_svd(points.view(), dim);
        for measure in [&LeastSquares as &dyn Flatness, &linear] {
            let found = measure.flatness(points.view(), dim);
            assert_relative_eq!(found, expected, max_relative = 1e-5, epsilon = 1e-14);
        }
    }
}

#[test]
fn least_squares_lies_between_the_tube_over_root_m_and_the_tube() {
    for (points, dim) in tuples(24) {
        let rms = LeastSquares.flatness(points.view(), dim);
        let tube = ThinnestTube.flatness(points.view(), dim);
        assert!(rms <= tube * (1.0 + 1e-6), "{rms} {tube}");
        assert!(rms >= tube / (points.nrows() as f64).sqrt(), "{rms} {tube}");
    }
}

/// The least of `radius` over the frames of space: a grid of directions, then finer grids around the best.
fn least_over_directions(radius: impl Fn([[f64; 3]; 3]) -> f64) -> f64 {
    let (mut best, mut center, mut span) = (f64::INFINITY, (0.0, 0.0), PI / 2.0);
    for steps in [30, 8, 8, 8] {
        let (tilt, turn) = center;
        let offsets = move || (-steps..=steps).map(move |k| span * f64::from(k) / f64::from(steps));
        for at in offsets().flat_map(|a| offsets().map(move |b| (tilt + a, turn + b))) {
            let ((sa, ca), (sb, cb)) = (f64::sin_cos(at.0), f64::sin_cos(at.1));
            let found = radius([[ca * cb, ca * sb, sa], [-sb, cb, 0.0], [-sa * cb, -sa * sb, ca]]);
            if found < best {
                (best, center) = (found, at);
            }
        }
        span *= 2.0 / f64::from(steps);
    }
    best
}

fn heights(points: &Array2<f64>, direction: &[f64]) -> Vec<f64> {
    let height = |p: hosc::ndarray::ArrayView1<f64>| p.iter().zip(direction).map(|(a, b)| a * b).sum();
    points.rows().into_iter().map(height).collect()
}

fn half_range(values: Vec<f64>) -> f64 {
    let high = values.iter().copied().fold(f64::MIN, f64::max);
    (high - values.into_iter().fold(f64::MAX, f64::min)) / 2.0
}

/// The radius of the smallest circle around the points: its centre is that of two or three of them.
fn enclosing_radius(x: &[f64], y: &[f64]) -> f64 {
    let from = |u: f64, v: f64| x.iter().zip(y).map(|(x, y)| (x - u).powi(2) + (y - v).powi(2)).fold(0.0, f64::max);
    let mut best = f64::INFINITY;
    for a in 0..x.len() {
        for b in 0..a {
            best = best.min(from((x[a] + x[b]) / 2.0, (y[a] + y[b]) / 2.0));
            for c in 0..b {
                let (bx, by, cx, cy) = (x[b] - x[a], y[b] - y[a], x[c] - x[a], y[c] - y[a]);
                let (bb, cc, area) = (bx * bx + by * by, cx * cx + cy * cy, 2.0 * (bx * cy - by * cx));
                best = best.min(from(x[a] + (cy * bb - by * cc) / area, y[a] + (bx * cc - cx * bb) / area));
            }
        }
    }
    best.sqrt()
}

#[test]
fn thinnest_slab_equals_a_search_over_directions() {
    for seed in 0..20 {
        let extra = seed as usize % 5;
        let plane = uniform(3 + extra, 2, seed);
        let at = |k: i32| <[f64; 2]>::from((PI * f64::from(k) / 20_000.0).sin_cos());
        let searched = (0..20_000).map(|k| half_range(heights(&plane, &at(k)))).fold(1.0, f64::min);
        let found = ThinnestTube.flatness(plane.view(), 1);
        assert!(found <= searched + 1e-12 && found > searched - 1e-4, "{found} {searched}");

        let space = uniform(4 + extra, 3, seed);
        let searched = least_over_directions(|frame| half_range(heights(&space, &frame[0])));
        let found = ThinnestTube.flatness(space.view(), 2);
        assert!(found <= searched + 1e-12 && found > searched - 5e-3, "{found} {searched}");
    }
}

#[test]
fn thinnest_tube_around_a_line_in_space_is_within_one_percent() {
    for seed in 0..60 {
        let points = uniform(4 + seed as usize % 3, 3, seed);
        let searched =
            least_over_directions(|[_, u, v]| enclosing_radius(&heights(&points, &u), &heights(&points, &v)));
        let found = ThinnestTube.flatness(points.view(), 1);
        assert_relative_eq!(found, searched, max_relative = 0.01);
    }
}

#[test]
fn polar_curvature_equals_its_definition() {
    for (seed, (dim, columns)) in (0..).zip(SPACES) {
        let points = uniform(dim + 2, columns, seed);
        let (mut diameter, mut sum) = (0.0_f64, 0.0);
        for (place, vertex) in points.rows().into_iter().enumerate() {
            let mut edges = &points - &vertex;
            edges.remove_index(Axis(0), place);
            let gram = edges.dot(&edges.t());
            let squared_volume = singular_values(edges.view()).iter().product::<f64>().powi(2);
            sum += squared_volume / gram.diag().product();
            diameter = points.rows().into_iter().map(|p| distance(p, vertex)).fold(diameter, f64::max);
        }
        let found = PolarCurvature.flatness(points.view(), dim);
        assert_relative_eq!(found, diameter * sum.sqrt(), max_relative = 1e-9);
    }
}

#[test]
fn a_polynomial_fits_its_own_degree_and_no_higher() {
    let [quadratic, quartic] = [2, 4].map(|degree| Polynomial::new(degree).unwrap());
    let bowl = |power: i32| {
        Array2::from_shape_fn((49, 3), |(cell, column)| {
            let (u, v) = ((cell / 7) as f64 / 3.0 - 1.0, (cell % 7) as f64 / 3.0 - 1.0);
            [u, v, 0.1 * (u.powi(power) + u * v)][column]
        })
    };
    assert!(quadratic.flatness(moved(&bowl(2), 1).view(), 2) < 1e-12);
    assert!(quadratic.flatness(bowl(4).view(), 2) > 1e-3);
    assert!(quartic.flatness(bowl(4).view(), 2) < 1e-12);
    // The heights are a multiple of the fourth difference, which no quadratic explains at all.
    let wiggle = array![[-2.0, 0.01], [-1.0, -0.04], [0.0, 0.06], [1.0, -0.04], [2.0, 0.01]];
    assert_abs_diff_eq!(quadratic.flatness(wiggle.view(), 1), 0.01 * 14f64.sqrt(), epsilon = 1e-12);
    assert_eq!((quadratic.min_points(2), quartic.min_points(2)), (7, 16));
    assert!(Polynomial::new(0).is_err() && Polynomial::new(11).is_err());
}
