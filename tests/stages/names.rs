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

#[cfg(all(feature = "serde", feature = "cli"))]
#[test]
fn serde_uses_the_same_names() {
    use serde_json::{from_value, json, to_value};

    fn by_name<T: Copy + Debug + Display + PartialEq + serde::Serialize + serde::de::DeserializeOwned>(all: &[T]) {
        for &variant in all {
            assert_eq!(to_value(variant).unwrap(), json!(variant.to_string()));
            assert_eq!(from_value::<T>(json!(variant.to_string())).unwrap(), variant);
        }
    }
    by_name(Method::ALL);
    by_name(Localization::ALL);
    by_name(Selection::ALL);
    by_name(Expansion::ALL);
    by_name(&[Outliers::Auto, Outliers::RelativeDegree, Outliers::AbsoluteDegree]);
    assert_eq!(to_value(Outliers::Fraction(0.25)).unwrap(), json!({"fraction": 0.25}));
    let warning: hosc::Warning = from_value(json!({"cluster-limit": {"limit": 7}})).unwrap();
    assert!(matches!(warning, hosc::Warning::ClusterLimit { limit: 7, .. }));

    let model = hosc::Hosc::builder().fit(&hosc::synthetic::Shape::Lines.scene().sample().unwrap().points).unwrap();
    let clusters = to_value(model.clusters().unwrap()).unwrap();
    assert_eq!(clusters[0]["kind"], json!("flat"));
    assert_eq!(from_value::<Vec<hosc::Cluster>>(clusters).unwrap(), model.clusters().unwrap());
}
