//! Warnings about the input name its fault.

use hosc::ndarray::{Array2, array};
use hosc::{Hosc, Warning};

use crate::{close_circles, draw, stacked, uniform};

#[test]
fn two_traces_in_unequal_columns_are_warned_of() {
    let noise = uniform(600, 1, 0);
    let traces = Array2::from_shape_fn((600, 2), |(row, axis)| {
        let time = (row / 2) as f64;
        [time, (row % 2) as f64 + 0.3 * (time / 20.0).sin() + 0.02 * noise[[row, 0]]][axis]
    });
    let model = Hosc::builder().fit(&traces).unwrap();
    let is_told =
        |warning: &Warning| matches!(warning, Warning::UnequalColumns { ratio, .. } if (150.0..170.0).contains(ratio));
    assert!(model.warnings().iter().any(is_told), "{model:?}");
    let standardized = Hosc::builder().standardize(true).fit(&traces).unwrap();
    assert!(!standardized.warnings().iter().any(|warning| matches!(warning, Warning::UnequalColumns { .. })));
}

#[test]
fn a_row_that_decides_a_standardised_column_is_warned_of() {
    let (points, builder) = (draw(close_circles(), 0).points, Hosc::builder().standardize(true));
    assert_eq!(builder.fit(&points).unwrap().warnings(), []);
    let model = builder.fit(&stacked(&points, &array![[0.5, -9999.0]])).unwrap();
    assert!(model.warnings().iter().any(|warning| matches!(warning, Warning::FewRowsSetScale { column: 1, .. })));
    let mut file = Vec::new();
    model.save(&mut file).unwrap();
    assert_eq!(Hosc::load(&file[..]).unwrap().warnings(), model.warnings());
}
