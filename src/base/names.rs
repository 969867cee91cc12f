//! The names of the builder's choices, as the command and Python spell them.

use std::fmt;
use std::str::FromStr;

use super::error::{Error, Result};
use super::options::{Expansion, Localization, Method, Metric, Outliers, Selection};

/// Gives an enum `ALL`, `Display` and `FromStr` from one list, so that they cannot disagree.
macro_rules! named {
    ($kind:ident as $setting:literal: $first:ident = $first_name:literal $(, $variant:ident = $name:literal)* $(,)?) => {
        impl $kind {
            /// Every variant. Each prints as its name, and parses from it.
            pub const ALL: &[Self] = &[Self::$first $(, Self::$variant)*];
        }

        impl fmt::Display for $kind {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(match self {
                    Self::$first => $first_name,
                    $(Self::$variant => $name,)*
                })
            }
        }

        impl FromStr for $kind {
            type Err = Error;

            fn from_str(name: &str) -> Result<Self> {
                match name {
                    $first_name => Ok(Self::$first),
                    $($name => Ok(Self::$variant),)*
                    _ => {
                        let expected = concat!("one of '", $first_name, $("', '", $name,)* "'");
                        Err(Error::invalid($setting, format!("'{name}'"), expected))
                    }
                }
            }
        }
    };
}

named!(Method as "method":
    Auto = "auto",
    Patches = "patches",
    SelfExpression = "self-expression",
    Tuples = "tuples",
    Pairwise = "pairwise",
    LocalScaling = "local-scaling",
    Curvature = "curvature",
    TopDown = "top-down",
    Precomputed = "precomputed",
);
named!(Metric as "metric": Euclidean = "euclidean", Cosine = "cosine", Haversine = "haversine");
named!(Localization as "localization": Neighbors = "neighbors", Range = "range", LocalScaling = "local-scaling");
named!(Selection as "selection": Likelihood = "likelihood", Variance = "variance");
named!(Expansion as "expansion": Clique = "clique", Product = "product");

impl fmt::Display for Outliers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fraction(share) => share.fmt(f),
            Self::Auto => f.pad("auto"),
            Self::RelativeDegree => f.pad("o1"),
            Self::AbsoluteDegree => f.pad("o2"),
        }
    }
}

/// A fraction such as `0.2`, or `auto`, `o1` or `o2` in either case, as the paper writes its rules in capitals.
impl FromStr for Outliers {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name.to_ascii_lowercase().as_str() {
            "auto" => Ok(Self::Auto),
            "o1" => Ok(Self::RelativeDegree),
            "o2" => Ok(Self::AbsoluteDegree),
            number => match number.parse() {
                Ok(share) if (0.0..1.0).contains(&share) => Ok(Self::Fraction(share)),
                _ => {
                    let expected = "a fraction from 0 to below 1, such as 0.2, or 'auto', 'o1' or 'o2'";
                    Err(Error::invalid("outliers", format!("'{name}'"), expected))
                }
            },
        }
    }
}
