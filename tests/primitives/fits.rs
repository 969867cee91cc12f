//! Each built-in fit and distance against closed forms.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::ops::Range;

use approx::assert_abs_diff_eq;
use hosc::Primitive;
use hosc::ndarray::{Array1, Array2, array};
use hosc::primitive::{BuiltIn, Catenary, Circle, Cone, Cylinder, Homography, Line, Plane, Sphere, Torus};

use crate::shapes::{Point, Pose, Random, apart, degrees_between, dot, revolved};

const MAP: Point = [512_000.0, 5_400_000.0, 300.0];
const NOISE: f64 = 0.001;

fn fit(primitive: &impl Primitive, x: &Array2<f64>) -> Vec<f64> {
    primitive.fit(x.view(), &vec![1.0; x.nrows()]).expect("the points determine it")
}

fn rms(primitive: &impl Primitive, parameters: &[f64], x: &Array2<f64>) -> f64 {
    let squares = x.rows().into_iter().map(|row| primitive.distance(parameters, &row.to_vec()).powi(2));
    (squares.sum::<f64>() / x.nrows() as f64).sqrt()
}

/// Fits a surface about the z axis in twenty poses on a map. Checks the axis, and leaves the rest to `check`.
fn in_any_pose(
    primitive: impl Primitive,
    ranges: [Range<f64>; 2],
    surface: impl Fn(f64, f64) -> Point,
    check: impl Fn(&[f64], &Pose),
) {
    for seed in 0..20 {
        let random = &mut Random::new(seed);
        let pose = Pose::new(random, MAP);
        let x = pose.rows(&random.on(2000, NOISE, ranges.clone(), &surface));
        let found = fit(&primitive, &x);
        assert!(rms(&primitive, &found, &x) < 1.5 * NOISE, "seed {seed} of {ranges:?}: {found:?}");
        let tilt = degrees_between(&found[3..6], &pose.turned([0.0, 0.0, 1.0]));
        assert!(tilt < 0.2, "seed {seed} of {ranges:?}: {tilt} degrees");
        check(&found, &pose);

        let exact = pose.rows(&random.on(40, 0.0, ranges.clone(), &surface));
        assert!(rms(&primitive, &fit(&primitive, &exact), &exact) < 1e-7, "seed {seed} of {ranges:?}, exact");
    }
}

#[test]
fn a_third_of_a_pipe_gives_its_axis_and_radius_long_or_short() {
    for (turn, length) in [(TAU / 3.0, 0.2), (TAU / 3.0, 1.0), (TAU / 3.0, 30.0), (TAU, 0.1), (TAU, 0.6), (1.0, 0.3)] {
        let pipe = |angle, height| revolved(angle, 0.25, height);
        in_any_pose(Cylinder, [0.0..turn, 0.0..length], pipe, |found, pose| {
            assert_abs_diff_eq!(found[6], 0.25, epsilon = 0.0025);
            assert!(apart(&found[..3], &pose.placed([0.0, 0.0, 0.5 * length])) < 0.003 + 0.03 * length);
        });
    }
}

#[test]
fn part_of_a_cone_gives_its_apex_and_slope() {
    for (turn, slope) in [(TAU / 3.0, 0.5), (TAU, 0.2), (PI, 2.0)] {
        let cone = |angle, height| revolved(angle, slope * height, height);
        in_any_pose(Cone, [0.0..turn, 1.0..2.0], cone, |found, pose| {
            assert!(apart(&found[..3], &pose.origin) < 0.01 && dot(&found[3..6], &pose.turned([0.0, 0.0, 1.0])) > 0.0);
            assert_abs_diff_eq!(found[6], slope, epsilon = 0.01 * slope);
        });
    }
}

#[test]
fn an_elbow_and_a_fillet_give_both_radii() {
    let (elbow, seen_from_above, fillet) =
        ([0.0..FRAC_PI_2, 0.0..TAU], [0.0..FRAC_PI_2, 0.0..PI], [0.0..TAU, FRAC_PI_2..PI]);
    for ranges in [elbow, seen_from_above, fillet, [0.0..TAU, 0.0..TAU], [0.0..2.0, -1.2..1.2]] {
        let torus = |angle, round: f64| revolved(angle, 1.0 + 0.3 * round.cos(), 0.3 * round.sin());
        in_any_pose(Torus, ranges, torus, |found, pose| {
            assert!(apart(&found[..3], &pose.origin) < 0.01);
            assert_abs_diff_eq!(found[6], 1.0, epsilon = 0.01);
            assert_abs_diff_eq!(found[7], 0.3, epsilon = 0.003);
        });
    }
}

#[test]
fn a_short_arc_gives_its_circle_in_space_and_in_the_plane() {
    let arc = |angle, _| revolved(angle, 3.0, 0.0);
    in_any_pose(Circle, [0.0..0.5, 0.0..1.0], arc, |found, pose| {
        assert!(apart(&found[..3], &pose.origin) < 0.03 && (found[6] - 3.0).abs() < 0.03);
    });
    for seed in 0..20 {
        let points = Random::new(seed).on(2000, NOISE, [seed as f64..seed as f64 + 0.3, 0.0..1.0], arc);
        let found = fit(&Circle, &Array2::from_shape_fn((2000, 2), |(i, j)| points[i][j] + MAP[j]));
        assert!(apart(&found[..2], &MAP) < 0.03 && (found[2] - 3.0).abs() < 0.03, "{found:?}");
    }
}

#[test]
fn a_cap_gives_its_sphere() {
    for seed in 0..20 {
        let random = &mut Random::new(seed);
        let cap = |angle, down: f64| revolved(angle, 2.0 * down.sin(), 2.0 * down.cos());
        let found = fit(&Sphere, &Pose::new(random, MAP).rows(&random.on(1000, NOISE, [0.0..TAU, 0.0..0.3], cap)));
        assert!(apart(&found[..3], &MAP) < 0.02 && (found[3] - 2.0).abs() < 0.02, "{found:?}");
    }
}

#[test]
fn lines_and_planes_leave_only_the_noise_in_any_number_of_columns() {
    let random = &mut Random::new(0);
    for columns in [2, 3, 4, 9, 200] {
        for (flat, dim) in [(BuiltIn::Line, 1), (BuiltIn::Plane, 2)].into_iter().filter(|&(_, dim)| dim < columns) {
            let axes = Array2::from_shape_fn((dim, columns), |_| random.normal());
            let exact = Array2::from_shape_fn((1000, dim), |_| random.normal()).dot(&axes) + 3e6;
            let noisy = exact.mapv(|x| x + NOISE * random.normal());
            assert!(rms(&flat, &fit(&flat, &exact), &exact) < 1e-7);
            let across = rms(&flat, &fit(&flat, &noisy), &noisy) / ((columns - dim) as f64).sqrt();
            assert_abs_diff_eq!(across, NOISE, epsilon = 0.07 * NOISE);
        }
    }
}

#[test]
fn a_homography_maps_new_points_and_its_distance_is_the_noise() {
    let map = |h: &[f64], [x, y]: [f64; 2]| [0, 3].map(|row| dot(&h[row..], &[x, y, 1.0]) / dot(&h[6..], &[x, y, 1.0]));
    let truth = [1.6, 0.3, 40.0, -0.2, 0.9, -25.0, 4e-4, -2e-4, 1.0];
    for shift in [0.0, 2e6] {
        let random = &mut Random::new(1);
        let mut matched = || {
            let from = [random.within(0.0..800.0), random.within(0.0..600.0)];
            let to = map(&truth, from);
            [from[0], from[1], to[0], to[1]].map(|x| x + shift + 0.5 * random.normal())
        };
        let x = Array2::from((0..2000).map(|_| matched()).collect::<Vec<_>>());
        let found = fit(&Homography, &x);
        let seen = map(&found, [shift + 100.0, shift + 500.0]).map(|x| x - shift);
        assert!(apart(&seen, &map(&truth, [100.0, 500.0])) < 0.2);
        assert_abs_diff_eq!(rms(&Homography, &found, &x), 0.5 * 2f64.sqrt(), epsilon = 0.02);
    }
}

#[test]
fn distances_are_geometric_at_any_scale() {
    for scale in [1.0, 1e200, 1e-200] {
        let check = |primitive: &dyn Primitive, parameters: &[f64], point: &[f64], expected: f64| {
            let point = Array1::from(point.to_vec()) * scale;
            assert_abs_diff_eq!(primitive.distance(parameters, &point.to_vec()) / scale, expected, epsilon = 1e-12);
        };
        let about_z = |own: &[f64]| [&[0.0, 0.0, 0.0, 0.0, 0.0, 1.0], own].concat();
        check(&Line, &about_z(&[]), &[3.0, 4.0, 9.0], 5.0);
        check(&Plane, &about_z(&[1.0, 0.0, 0.0]), &[3.0, -4.0, 9.0], 4.0);
        check(&Circle, &[0.0, 0.0, 7.0 * scale], &[3.0, 4.0], 2.0);
        check(&Circle, &about_z(&[2.0 * scale]), &[3.0, 4.0, 4.0], 5.0);
        check(&Sphere, &[0.0, 0.0, 0.0, scale], &[1.0, 2.0, 2.0], 2.0);
        check(&Cylinder, &about_z(&[scale]), &[3.0, 4.0, 9.0], 4.0);
        check(&Cone, &about_z(&[0.75]), &[0.0, 0.0, 5.0], 3.0);
        check(&Cone, &about_z(&[0.75]), &[3.0, 0.0, -4.0], 5.0);
        check(&Torus, &about_z(&[2.0 * scale, scale]), &[3.0, 4.0, 4.0], 4.0);
    }
}

#[test]
fn the_distance_from_a_catenary_is_that_of_a_search_along_it() {
    let random = &mut Random::new(0);
    for constant in [0.3, 5.0, 900.0] {
        // It has the slope 0.75 at the origin, and runs along y.
        let (parameters, shift) = ([0.0, 0.0, 0.0, 0.0, 1.0, 0.75, constant, 0.0], constant * 2f64.ln());
        let on_wire = |y: f64| [0.0, y, constant * (((y + shift) / constant).cosh() - 1.25)];
        for _ in 0..40 {
            let [x, y, z] = on_wire(random.within(-2.0..2.0) * constant);
            // Far above, the other arm may be the nearer.
            let point = [x + random.normal(), y, z + random.within(-6.0..0.3) * constant];
            let nearest = (-20_000..20_000).map(|step| apart(&point, &on_wire(f64::from(step) * 2e-4 * constant)));
            let expected = nearest.fold(f64::MAX, f64::min);
            assert_abs_diff_eq!(Catenary.distance(&parameters, &point), expected, epsilon = 1e-4 * constant);
        }
        assert!(Catenary.distance(&parameters, &[0.0, 1e6 * constant, 0.0]) > 0.99e6 * constant);
    }
}

#[test]
fn a_weight_counts_as_that_many_copies() {
    let random = &mut Random::new(3);
    let bent =
        random.on(60, 0.01, [0.0..2.0, 0.0..2.0], |angle, round| revolved(angle, 2.0 + round.cos(), round.sin()));
    let matches = bent.iter().map(|&[x, y, z]| [x, y, x + 0.1 * z, y]).collect::<Vec<_>>();
    let weights: Vec<f64> = (0..60).map(|row| f64::from(row % 3)).collect();
    let copies: Vec<usize> = (0..60).flat_map(|row| vec![row; row % 3]).collect();
    for primitive in BuiltIn::ALL {
        let x = if primitive.dim(3).is_some() { Array2::from(bent.clone()) } else { matches.clone().into() };
        let copied = x.select(hosc::ndarray::Axis(0), &copies);
        let plain = fit(primitive, &copied);
        let weighted = primitive.refit(x.view(), &weights, &plain).unwrap();
        let [plain, weighted] = [plain, weighted].map(|found| rms(primitive, &found, &copied));
        assert!((weighted / plain - 1.0).abs() < 0.01, "{primitive}: {weighted} and {plain}");
    }
}

#[test]
fn points_that_determine_nothing_give_no_fit_or_a_finite_one() {
    for primitive in BuiltIn::ALL {
        for columns in 1..6 {
            let (one_place, in_a_row) =
                (Array2::ones((12, columns)), Array2::from_shape_fn((12, columns), |(i, _)| i as f64));
            assert_eq!(primitive.fit(one_place.view(), &[1.0; 12]), None);
            assert_eq!(primitive.fit(in_a_row.view(), &[0.0; 12]), None);
            assert_eq!(primitive.fit(in_a_row.view(), &[1.0; 3]), None);
            assert!(primitive.fit(in_a_row.view(), &[1.0; 12]).into_iter().flatten().all(f64::is_finite));
        }
    }
    assert_eq!(Sphere.fit(array![[0.0, 0.0, 1.0], [0.0, 1.0, 0.0], [1.0, 0.0, 0.0]].view(), &[1.0; 3]), None);
}

#[test]
fn names_are_read_back_and_an_unknown_one_lists_them() {
    let message = "pipe".parse::<BuiltIn>().unwrap_err().to_string();
    for primitive in BuiltIn::ALL {
        assert_eq!(primitive.to_string().parse(), Ok(*primitive));
        assert!(message.contains(primitive.name()));
    }
}
