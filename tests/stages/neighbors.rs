use hosc::ndarray::{Array2, array};
use hosc::neighbors::{BruteForce, KdTree};
use hosc::{Error, NeighborSearch};

use crate::support::{nearest_by_sorting, uniform};

const SEARCHES: [(&str, &dyn NeighborSearch); 2] = [("KdTree", &KdTree), ("BruteForce", &BruteForce)];

/// Queries at some of the points and between others.
fn assert_exact(x: &Array2<f64>) {
    for (name, search) in SEARCHES {
        let index = search.index(x.view()).unwrap();
        for row in (0..x.nrows()).step_by(x.nrows().div_ceil(12)) {
            let between = &x.row(row) * 0.75 + &x.row(x.nrows() - 1 - row / 2) * 0.25;
            for (query, count) in [(x.row(row).to_vec(), 1), (x.row(row).to_vec(), 40), (between.to_vec(), 7)] {
                let expected = nearest_by_sorting(x.view(), &query, count);
                assert_eq!(index.nearest(&query, count).unwrap(), expected, "{name} on {:?}", x.dim());
            }
        }
    }
}

#[test]
fn exact_in_any_number_of_columns() {
    for columns in [1, 2, 3, 5, 8, 9, 60] {
        for rows in [1, 2, 16, 17, 500] {
            assert_exact(&uniform(rows, columns, 1));
        }
    }
    assert_exact(&uniform(30, 400, 2));
}

#[test]
fn exact_on_wide_points_of_low_and_high_dimension() {
    for (dim, noise) in [(2, 1e-4), (20, 0.01), (20, 10.0)] {
        let flat = uniform(2_100, dim, 3).dot(&uniform(dim, 130, 4));
        assert_exact(&(flat + uniform(2_100, 130, 5) * noise));
    }
}

#[test]
fn ties_and_repeated_rows_go_by_row() {
    assert_exact(&Array2::from_shape_fn((400, 3), |(i, j)| [i % 20, i / 20, 7][j] as f64));
    assert_exact(&Array2::from_shape_fn((300, 2), |(i, j)| (i % 3 * j) as f64));
    assert_exact(&Array2::from_elem((100, 12), 1.5));
}

#[test]
fn exact_at_extreme_scales_and_offsets() {
    let x = uniform(300, 2, 6);
    assert_exact(&(&x * 1e-150));
    assert_exact(&(&x * 1e150));
    assert_exact(&(&x * 0.1 + 5e6));
    let mut with_far_point = x.clone();
    with_far_point.row_mut(150).fill(1e20);
    assert_exact(&with_far_point);

    let expected = nearest_by_sorting(x.view(), &[0.0, 0.0], 10);
    for (name, search) in SEARCHES {
        for scale in [1e-305, f64::MAX] {
            let index = search.index((&x * scale * 1.9).view()).unwrap();
            assert_eq!(index.nearest(&[0.0, 0.0], 10).unwrap(), expected, "{name} at {scale:e}");
        }
    }
}

#[test]
fn any_memory_order_is_read_alike() {
    let mut x = uniform(3, 200, 7).reversed_axes();
    assert_exact(&x);
    x.invert_axis(hosc::ndarray::Axis(0));
    assert_exact(&x);
}

#[test]
fn bad_points_and_bad_queries_are_errors() {
    for (name, search) in SEARCHES {
        let empty = search.index(Array2::zeros((0, 2)).view());
        assert_eq!(empty.unwrap_err(), Error::NoPoints, "{name}");
        let holed = search.index(array![[0.0, 1.0], [2.0, f64::NAN]].view());
        assert!(matches!(holed, Err(Error::NotFinite { row: 1, column: 1, .. })), "{name}");

        let index = search.index(array![[0.0, 0.0], [1.0, 0.0]].view()).unwrap();
        assert_eq!(index.nearest(&[0.9, 0.0], usize::MAX).unwrap(), [1, 0], "{name}");
        assert_eq!(index.nearest(&[1e300, 0.0], 2).unwrap().len(), 2, "{name}");
        assert_eq!(index.nearest(&[0.0, 0.0], 0), Ok(vec![]), "{name}");
        for short in [&[0.0][..], &[]] {
            assert!(matches!(index.nearest(short, 1), Err(Error::ColumnMismatch { expected: 2, .. })), "{name}");
        }
        assert!(matches!(index.nearest(&[f64::NAN, 0.0], 1), Err(Error::NotFinite { .. })), "{name}");
    }
}
