use approx::assert_abs_diff_eq;
use ndarray::{Array2, Axis, array, aview1};
use rand::RngExt;

use super::*;

pub(crate) fn uniform(rows: usize, columns: usize, seed: u64) -> Array2<f64> {
    let mut generator = crate::base::random::stream(seed, 0);
    Array2::from_shape_simple_fn((rows, columns), || generator.random::<f64>() - 0.5)
}

pub(crate) fn points(x: &Array2<f64>, spatial_order: bool) -> Points {
    Points::new(x.view(), false, spatial_order, &Monitor::silent()).unwrap()
}

fn user_rows(points: &Points) -> Array2<f64> {
    let mut rows = Array2::zeros((points.point_of_row().len(), points.columns()));
    for (mut row, &point) in rows.outer_iter_mut().zip(points.point_of_row()) {
        points.user_row(point as usize, row.as_slice_mut().unwrap());
    }
    rows
}

#[test]
fn repeated_rows_merge_in_order_of_appearance() {
    let x = array![[1.0, 0.0], [-2.0, 3.0], [1.0, -0.0], [5.0, 5.0], [1.0, 0.0]];
    let merged = points(&x, false);
    assert_eq!(merged.point_of_row(), [0, 1, 0, 2, 0]);
    assert_eq!(merged.repeats(), [3, 1, 1]);
    assert_eq!(user_rows(&points(&x, true)), x);
}

#[test]
fn the_spatial_order_ignores_the_order_of_the_rows() {
    for columns in [1, 3, 6, 20] {
        let x = (uniform(5_000, columns, 1) * 16.0).round();
        let shuffled: Vec<usize> = (0..5_000).map(|row| row * 1_237 % 5_000).collect();
        let (a, b) = (points(&x, true), points(&x.select(Axis(0), &shuffled), true));
        assert_eq!((a.coords(), a.repeats()), (b.coords(), b.repeats()));
        assert_eq!(user_rows(&a), x);
    }
}

#[test]
fn extreme_coordinates_come_back_unchanged() {
    let x = uniform(50, 2, 2) * 2.0;
    for x in [&x * 1e-150, &x * 1e150, &x * f64::MAX, &x * 1e-320, &x * 0.01 + 5e6, array![[3.0]]] {
        let points = points(&x, true);
        assert!(points.coords().iter().all(|value| value.abs() <= 2.0));
        assert_eq!((points.len(), user_rows(&points)), (x.nrows(), x));
    }
}

#[test]
fn standardising_gives_unit_variance_and_applies_to_new_rows() {
    let x = uniform(100, 4, 3) * aview1(&[1e-200, 1.0, 1e200, 0.0]) + aview1(&[0.0, 7.0, 0.0, 4.0]);
    let points = Points::new(x.view(), true, false, &Monitor::silent()).unwrap();
    let deviations = points.view().std_axis(Axis(0), 0.0) * points.unit();
    assert_abs_diff_eq!(deviations, array![1.0, 1.0, 1.0, 0.0], epsilon = 1e-12);
    assert_eq!(points.to_internal(x.view()).unwrap(), points.coords());
}

#[test]
fn bad_input_is_named() {
    let error = |x: ArrayView2<f32>| Points::new(x, false, true, &Monitor::silent()).unwrap_err();
    let holed = array![[0.0, 1.0, f32::INFINITY], [2.0, f32::NAN, 3.0]];
    assert!(matches!(error(holed.view()), Error::NotFinite { row: 0, column: 2, .. }));
    assert!(matches!(error(holed.t()), Error::NotFinite { row: 1, column: 1, .. }));
    assert_eq!(error(Array2::zeros((3, 0)).view()), Error::NoPoints);
    let one = array![[1.0]];
    for shape in [(limits::POINTS + 1, 1), (1, limits::COLUMNS + 1), (1 << 20, 1 << 12)] {
        assert!(matches!(error(one.broadcast(shape).unwrap()), Error::TooLarge { .. }));
    }
}

#[test]
fn principal_axes_are_eigenvectors_of_the_covariance() {
    for (rows, columns) in [(3_000, 6), (200, 300), (2, 300)] {
        let x = (uniform(rows, 3, 4) * aview1(&[4.0, 2.0, 1.0])).dot(&uniform(3, columns, 5)) + 1.0;
        let points = points(&x, false);
        let (mean, variances, axes) = principal_axes(&points, 5, 0).unwrap();
        let centred = &points.view() - &aview1(&mean);
        let covariance = centred.t().dot(&centred) / rows as f64;
        assert_abs_diff_eq!(axes.t().dot(&axes), Array2::eye(5), epsilon = 1e-12);
        assert_abs_diff_eq!(covariance.dot(&axes), &axes * &aview1(&variances), epsilon = 1e-9);
        assert_abs_diff_eq!(variances.iter().sum::<f64>(), covariance.diag().sum(), epsilon = 1e-9);
    }
}
