//! What must not change the partition.

use hosc::Hosc;
use hosc::ndarray::{Array2, Axis, ShapeBuilder, Slice, array};

use crate::{close_circles, crossing_lines, draw, uniform, wrong};

#[test]
fn moving_turning_and_rescaling() {
    let points = draw(close_circles(), 0).points;
    let builder = Hosc::builder();
    let model = builder.fit(&points).unwrap();
    for draw in uniform(4, 3, 0).rows() {
        let (sin, cos) = (6.0 * draw[0]).sin_cos();
        let moved = points.dot(&array![[cos, sin], [-sin, cos]]) * (20.0 * draw[1] - 10.0).exp() + draw[2];
        assert_eq!(builder.fit(&moved).unwrap().labels(), model.labels());
    }
}

#[test]
fn the_order_of_the_rows() {
    let points = draw(crossing_lines(), 0).points;
    let order: Vec<usize> = (0..400).map(|row| row * 173 % 400).collect();
    let labels = Hosc::builder().fit(&points).unwrap().labels().to_vec();
    let shuffled = Hosc::builder().fit(&points.select(Axis(0), &order)).unwrap();
    assert_eq!(wrong(&order.iter().map(|&row| labels[row]).collect::<Vec<_>>(), &shuffled), 0.0);
}

#[test]
fn the_type_and_layout_of_the_array() {
    let points = draw(close_circles(), 0).points;
    let builder = Hosc::builder().clusters(2);
    let model = builder.fit(&points).unwrap();
    let by_column = Array2::from_shape_fn(points.dim().f(), |place| points[place]);
    let padded = Array2::from_shape_fn((400, 4), |(i, j)| points[[i, j / 2]]);
    assert_eq!(builder.fit(&by_column).unwrap().labels(), model.labels());
    assert_eq!(builder.fit(&padded.slice_axis(Axis(1), Slice::new(0, None, -2))).unwrap().labels(), model.labels());
    assert_eq!(builder.fit(&points.mapv(|x| x as f32)).unwrap().labels(), model.labels());
}

#[test]
fn the_number_of_threads() {
    // Noise has no right answer, so any difference in rounding would show.
    for points in [uniform(600, 3, 0), uniform(12_000, 2, 0)] {
        let [one, five] = [1, 5].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| Hosc::builder().clusters(5).seed(7).fit(&points).unwrap())
        });
        assert_eq!(one.labels(), five.labels());
        assert!(one.eigenvalues().unwrap().len() >= 5);
        assert_eq!(one.eigenvalues().unwrap(), five.eigenvalues().unwrap());
    }
}

#[test]
fn standardizing_undoes_the_scale_of_a_column() {
    let (sample, fresh) = (draw(close_circles(), 0), draw(close_circles(), 1));
    let stretch = array![1e6, 1.0];
    let model = Hosc::builder().standardize(true).fit(&(&sample.points * &stretch)).unwrap();
    assert_eq!(wrong(&sample.labels, &model), 0.0);
    let predicted = model.predict(&(&fresh.points * &stretch)).unwrap();
    assert!(hosc::metrics::misclassification_rate(&fresh.labels, &predicted).unwrap() < 0.01);
}
