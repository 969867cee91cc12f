//! The settings' names.

use std::fmt::{Debug, Display};
use std::str::FromStr;

use hosc::{Error, Expansion, Localization, Method, Outliers, Selection};

fn parse_back<T: Copy + Debug + Display + PartialEq + FromStr<Err = Error>>(variants: &[T]) {
    for &variant in variants {
        assert_eq!(variant.to_string().parse(), Ok(variant));
    }
    let error = "nonsense".parse::<T>().unwrap_err();
    assert!(matches!(error, Error::InvalidSetting { .. }));
    let message = error.to_string();
    assert!(message.contains("nonsense") && variants.iter().all(|v| message.contains(&v.to_string())), "{message}");
}

#[test]
fn each_choice_parses_from_its_name_and_a_slip_lists_them_all() {
    parse_back(Method::ALL);
    parse_back(Localization::ALL);
    parse_back(Selection::ALL);
    parse_back(Expansion::ALL);
    parse_back(&[Outliers::Auto, Outliers::RelativeDegree, Outliers::AbsoluteDegree, Outliers::Fraction(0.2)]);
    assert_eq!("top-down".parse(), Ok(Method::TopDown));
    assert_eq!("O1".parse(), Ok(Outliers::RelativeDegree));
}

#[test]
fn a_fraction_of_outliers_is_held_to_its_range() {
    for word in ["1", "-0.1", "nan", "inf", ""] {
        assert!(word.parse::<Outliers>().is_err(), "{word}");
    }
}
