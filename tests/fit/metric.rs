//! Rows that are near by their angle, or over the earth.

use hosc::ndarray::array;
use hosc::{Error, Metric};

use crate::*;

fn reloaded(model: &Hosc) -> Hosc {
    let mut file = Vec::new();
    model.save(&mut file).unwrap();
    Hosc::load(&file[..]).unwrap()
}

#[test]
fn cosine_groups_directions_whatever_their_lengths() {
    for columns in [3, 40] {
        let directions =
            0.05 * normal(600, columns, 0) + Array2::from_shape_fn((600, columns), |(i, j)| f64::from(i % 3 == j));
        let x = &directions * uniform(600, 1, 1).mapv(|share| 1e6f64.powf(share));
        let model = Hosc::builder().metric(Metric::Cosine).fit(&x).unwrap();
        assert_eq!(model.labels(), in_turn(600, 3));
        assert_eq!(reloaded(&model).predict(&(directions * 1e-200)).unwrap(), model.labels());
    }
}

#[test]
fn haversine_keeps_towns_whole_across_the_date_line_and_at_the_pole() {
    let (offsets, turns) = (0.1 * normal(900, 2, 0), uniform(900, 1, 1));
    let place = |row: usize| {
        let (north, east) = (offsets[[row, 0]], offsets[[row, 1]]);
        let across = (east + 360.0) % 360.0 - 180.0;
        [[north, across], [90.0 - north.hypot(east), 360.0 * turns[[row, 0]]], [north + 0.8, across]][row % 3]
    };
    let x = Array2::from(Vec::from_iter((0..900).map(place)));
    let model = Hosc::builder().metric(Metric::Haversine).fit(&x).unwrap();
    assert_eq!(model.labels(), in_turn(900, 3));
    let model = reloaded(&model.with_column_names(["lat", "lon"]).unwrap());
    assert_eq!(model.predict(&array![[0.0, 180.0], [90.0, 0.0], [0.8, -180.0]]).unwrap(), in_turn(3, 3));

    // A tenth of a degree is 11.1 km, and 300 normal points span five or six deviations.
    let town = &model.clusters().unwrap()[2];
    assert!((town.centre[0] - 0.8).abs() < 0.02 && town.centre[1].abs() > 179.98, "{}", town.centre);
    assert!((45e3..80e3).contains(&town.extent[0]), "{}", town.extent);
}

#[test]
fn a_row_that_a_metric_cannot_place_is_named() {
    let fit = |metric, x: Array2<f64>| Hosc::builder().metric(metric).fit(&x);
    assert!(matches!(fit(Metric::Cosine, array![[1.0, 2.0], [0.0, 0.0]]), Err(Error::NoDirection { row: 1, .. })));
    assert!(matches!(fit(Metric::Haversine, array![[1.0, 2.0], [91.0, 0.0]]), Err(Error::NotOnEarth { row: 1, .. })));
    assert!(matches!(fit(Metric::Haversine, array![[1.0, 2.0, 3.0]]), Err(Error::InvalidSetting { .. })));
    let model = fit(Metric::Haversine, array![[1.0, 2.0]]).unwrap();
    assert!(matches!(model.predict(&array![[1.0, 2.0, 3.0]]), Err(Error::ColumnMismatch { expected: 2, .. })));
}
