//! Each kind of bad input has its own error.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use hosc::ndarray::{Array2, array};
use hosc::{Error, Hosc, HoscBuilder, Method, Outliers, Selection, Stage};

use crate::{close_circles, draw, uniform};

fn failure(builder: HoscBuilder) -> Error {
    builder.fit(&uniform(20, 3, 0)).unwrap_err()
}

#[test]
fn bad_points_are_named() {
    let error = Hosc::builder().fit(&array![[0.0, 1.0], [2.0, f64::NAN]]).unwrap_err();
    assert!(matches!(error, Error::NotFinite { row: 1, column: 1, .. }));
    for shape in [(0, 2), (2, 0)] {
        assert_eq!(Hosc::builder().fit(&Array2::<f32>::zeros(shape)).unwrap_err(), Error::NoPoints);
    }
    let repeated = Hosc::builder().clusters(3).fit(&array![[0.0], [1.0], [0.0]]).unwrap_err();
    assert!(matches!(repeated, Error::TooManyClusters { clusters: 3, distinct: 2, .. }));
}

#[test]
fn bad_settings_are_named() {
    let builder = Hosc::builder;
    assert!(matches!(failure(builder().dim(3)), Error::DimTooLarge { dim: 3, columns: 3, .. }));
    assert!(matches!(failure(builder().dim(2).order(3)), Error::OrderTooLow { needed: 4, .. }));
    assert!(matches!(failure(builder().neighbors(20)), Error::TooFewPoints { needed: 21, found: 20, .. }));
    assert!(matches!(failure(builder().clusters(15).outliers(Outliers::Fraction(0.5))), Error::TooManyClusters { .. }));
    for bad in [builder().clusters(0), builder().thickness(f64::NAN), builder().outliers(Outliers::Fraction(1.0))] {
        assert!(matches!(failure(bad), Error::InvalidSetting { .. }));
    }
    for huge in [builder().clusters(usize::MAX), builder().neighbors(usize::MAX), builder().order(usize::MAX)] {
        assert!(matches!(failure(huge), Error::TooLarge { .. }));
    }
}

#[test]
fn a_setting_without_a_use_is_refused() {
    for method in [Method::Auto, Method::Patches] {
        let builder = || Hosc::builder().method(method);
        for unused in [
            builder().radius(1.0),
            builder().rho(2.0),
            builder().tuple_budget(9),
            builder().selection(Selection::Variance),
            builder().outliers(Outliers::RelativeDegree),
            builder().clusters(2).max_clusters(5),
        ] {
            assert!(matches!(failure(unused), Error::UnusedSetting { .. }));
        }
    }
}

#[test]
fn new_points_are_checked_too() {
    let model = Hosc::builder().fit(&uniform(20, 2, 0)).unwrap();
    assert!(matches!(model.predict(&uniform(1, 3, 0)), Err(Error::ColumnMismatch { expected: 2, found: 3, .. })));
    assert!(matches!(model.predict(&array![[0.0, f64::INFINITY]]), Err(Error::NotFinite { .. })));
    assert!(matches!(model.recut(21), Err(Error::TooManyClusters { .. })));
}

#[test]
fn the_observer_can_cancel_in_every_stage_it_sees() {
    let points = draw(close_circles(), 0).points;
    let seen = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&seen);
    let builder = || Hosc::builder().method(hosc::Method::Patches).clusters(2);
    let watched = builder().observer(move |progress| {
        assert!(progress.total == 0 || progress.done <= progress.total);
        let mut log = log.lock().unwrap();
        if !log.contains(&progress.stage) {
            log.push(progress.stage);
        }
        ControlFlow::Continue(())
    });
    watched.fit(&points).unwrap();
    let stages = seen.lock().unwrap().clone();
    assert!(stages.contains(&Stage::Tuning) && stages.contains(&Stage::Embedding));
    for stage in stages {
        let stop = move |progress: hosc::Progress| {
            if progress.stage == stage { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        assert_eq!(builder().observer(stop).fit(&points).unwrap_err(), Error::Cancelled);
    }
}
