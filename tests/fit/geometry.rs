//! Each cluster's geometry and the normals, against shapes in closed form.

use std::f64::consts::TAU;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use hosc::ndarray::{Array1, Array2, ArrayView1, Axis, array};
use hosc::{Hosc, Outliers};

use crate::{blobs, stacked, uniform};

/// Rows are a plane's two directions and its normal.
fn tilted() -> Array2<f64> {
    array![[2.0, 2.0, 1.0], [-2.0, 1.0, 2.0], [1.0, -2.0, 2.0]] / 3.0
}

/// A grid 29 long and 9.5 wide around the origin, `bump` above and below the plane by turns.
fn slab(bump: f64) -> Array2<f64> {
    let place = |(row, axis): (usize, usize)| {
        let (i, j) = (row / 20, row % 20);
        [i as f64 - 14.5, 0.5 * (j as f64 - 9.5), if (i + j) % 2 == 0 { bump } else { -bump }][axis]
    };
    Array2::from_shape_fn((600, 3), place).dot(&tilted())
}

/// Points spread evenly over the unit sphere, each its own normal.
fn sphere(count: usize) -> Array2<f64> {
    Array2::from_shape_fn((count, 3), |(row, axis)| {
        let (z, turn) = (1.0 - (2 * row + 1) as f64 / count as f64, row as f64 * TAU * 0.618_033_988_75);
        [(1.0 - z * z).sqrt() * turn.cos(), (1.0 - z * z).sqrt() * turn.sin(), z][axis]
    })
}

/// Three orthonormal rows in this many columns.
fn waves(columns: usize) -> Array2<f64> {
    let wave = |(k, j): (usize, usize)| (TAU * ((k + 1) * j) as f64 / columns as f64).cos();
    Array2::from_shape_fn((3, columns), wave) * (2.0 / columns as f64).sqrt()
}

fn one_surface(points: &Array2<f64>, standardize: bool) -> Hosc {
    Hosc::builder().dim(2).clusters(1).standardize(standardize).fit(points).unwrap()
}

fn degrees_between(a: ArrayView1<f64>, b: ArrayView1<f64>) -> f64 {
    (a.dot(&b) / (a.dot(&a) * b.dot(&b)).sqrt()).clamp(-1.0, 1.0).acos().to_degrees()
}

fn worst_angle(found: &Array2<f64>, expected: &Array2<f64>) -> f64 {
    let angles = found.rows().into_iter().zip(expected.rows()).map(|(a, b)| degrees_between(a, b));
    angles.inspect(|angle| assert!(angle.is_finite())).fold(0.0, f64::max)
}

#[test]
fn a_plane_on_map_coordinates_is_right_to_a_micrometre() {
    let centre = array![4_512_345.678, 5_987_654.321, 312.5];
    for standardize in [false, true] {
        let model = one_surface(&(slab(0.002) + &centre), standardize);
        let plane = &model.clusters().unwrap()[0];
        assert_abs_diff_eq!(plane.centre, centre, epsilon = 1e-6);
        assert_abs_diff_eq!(stacked(&plane.along, &plane.across), tilted(), epsilon = 1e-8);
        assert_eq!((plane.along.nrows(), plane.across.nrows()), (2, 1));
        assert_abs_diff_eq!(plane.extent, array![29.0, 9.5, 0.004], epsilon = 1e-6);
        assert_abs_diff_eq!(plane.residual, 0.002, epsilon = 1e-6);
        let expected = tilted().select(Axis(0), &[2; 600]);
        assert!(worst_angle(&model.normals().unwrap(), &expected) < 0.5);
    }
}

#[test]
fn the_geometry_scales_with_the_points_to_the_ends_of_the_numbers() {
    for scale in [1e-300, 1e300] {
        let model = one_surface(&(slab(0.002) * scale), false);
        let plane = &model.clusters().unwrap()[0];
        assert_relative_eq!(&plane.extent / scale, array![29.0, 9.5, 0.004], max_relative = 1e-6);
        assert!(worst_angle(&model.normals().unwrap(), &tilted().select(Axis(0), &[2; 600])) < 0.5);
    }
}

#[test]
fn a_plane_among_many_columns_keeps_those_columns() {
    for (columns, axes) in [(20, 20), (200, 32)] {
        let (lift, centre) = (waves(columns), Array1::linspace(-50.0, 50.0, columns));
        // Noise of deviation 0.001 in every column.
        let noise = (uniform(600, columns, 0) - 0.5) * 0.001 * 12f64.sqrt();
        let model = one_surface(&(slab(0.0).dot(&lift) + noise + &centre), false);
        let (plane, expected) = (&model.clusters().unwrap()[0], tilted().dot(&lift));
        assert_abs_diff_eq!(plane.centre, centre, epsilon = 2e-4);
        let found = stacked(&plane.along, &plane.across);
        assert_abs_diff_eq!(found.dot(&found.t()), Array2::eye(axes), epsilon = 1e-9);
        for axis in 0..2 {
            assert_abs_diff_eq!(plane.along.row(axis).dot(&expected.row(axis)).abs(), 1.0, epsilon = 1e-6);
        }
        assert_relative_eq!(plane.residual, 0.001 * ((columns - 2) as f64).sqrt(), max_relative = 0.02);
    }
}

#[test]
fn a_sphere_is_far_from_flat_and_its_normals_point_outward() {
    let points = sphere(1500);
    let model = one_surface(&(&points * 5.0 + 100.0), false);
    // A coordinate of the unit sphere has variance 1/3.
    assert_relative_eq!(model.clusters().unwrap()[0].residual, 5.0 / 3f64.sqrt(), max_relative = 1e-3);
    let normals = model.normals().unwrap();
    assert!(worst_angle(&normals, &points) < 0.5);
    normals.rows().into_iter().for_each(|normal| assert_relative_eq!(normal.dot(&normal), 1.0, epsilon = 1e-12));
}

#[test]
fn normals_are_the_users_after_standardising_and_projection() {
    let (points, radii) = (sphere(1500), array![1.0, 3.0, 9.0]);
    // The gradient of the ellipsoid's equation.
    let gradient = &points / &radii;
    let normals = one_surface(&(&points * &radii), true).normals().unwrap();
    let errors = normals.rows().into_iter().zip(gradient.rows()).map(|(a, b)| degrees_between(a, b));
    assert!(errors.sum::<f64>() / 1500.0 < 0.5);

    let lifted = points.dot(&waves(20));
    let noisy = &lifted + (uniform(1500, 20, 0) - 0.5) * 1e-4;
    assert!(worst_angle(&one_surface(&noisy, false).normals().unwrap(), &lifted) < 0.5);
}

#[test]
fn normals_do_not_blur_across_a_ridge() {
    let mut points = uniform(2000, 3, 0) * array![10.0, 8.0, 0.01] - array![0.0, 4.0, 0.0];
    points.rows_mut().into_iter().for_each(|mut point| point[2] -= 0.75 * point[1].abs());
    let model = Hosc::builder().dim(2).clusters(2).fit(&points).unwrap();
    let side = |row: usize| model.clusters().unwrap()[model.labels()[row].unwrap()].centre[1].signum();
    let expected = Array2::from_shape_fn((2000, 3), |(row, axis)| [0.0, 0.6 * side(row), 0.8][axis]);
    assert!(worst_angle(&model.normals().unwrap(), &expected) < 3.0);
}

#[test]
fn a_row_without_exactly_one_normal_is_zero() {
    let line = Array2::from_shape_fn((100, 3), |(row, axis)| row as f64 * tilted()[[0, axis]]);
    let model = Hosc::builder().dim(1).clusters(1).fit(&line).unwrap();
    assert_abs_diff_eq!(model.clusters().unwrap()[0].along.row(0), tilted().row(0), epsilon = 1e-12);
    assert_eq!(model.normals().unwrap(), Array2::<f64>::zeros((100, 3)));

    let model = Hosc::builder().clusters(1).fit(&blobs(&[[0.0, 0.0]], 400).0).unwrap();
    assert_eq!(model.normals().unwrap(), Array2::<f64>::zeros((400, 2)));

    let points = stacked(&slab(0.002), &array![[30.0, -60.0, 60.0]]);
    let model = Hosc::builder().dim(2).clusters(1).outliers(Outliers::Fraction(1.0 / 601.0)).fit(&points).unwrap();
    assert_eq!(model.labels()[600], None);
    assert_eq!(model.normals().unwrap().row(600), Array1::<f64>::zeros(3));
}

#[test]
fn repeated_rows_count_in_the_centre_and_share_a_normal() {
    let points = stacked(&slab(0.002), &slab(0.002).select(Axis(0), &[7; 100]));
    let model = one_surface(&points, false);
    assert_abs_diff_eq!(model.clusters().unwrap()[0].centre, points.mean_axis(Axis(0)).unwrap(), epsilon = 1e-12);
    let normals = model.normals().unwrap();
    assert_eq!(normals.row(699), normals.row(7));
}

#[test]
fn a_single_point_has_a_centre_and_no_extent() {
    for columns in [1, 3, 200] {
        let model = Hosc::builder().fit(&Array2::from_elem((4, columns), 2.5)).unwrap();
        let cluster = &model.clusters().unwrap()[0];
        assert_eq!((cluster.along.nrows(), cluster.residual, cluster.extent.sum()), (0, 0.0, 0.0));
        assert_eq!(cluster.centre, Array1::from_elem(columns, 2.5));
        assert_eq!(model.normals().unwrap(), Array2::<f64>::zeros((4, columns)));
    }
}
