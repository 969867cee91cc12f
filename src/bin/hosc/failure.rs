//! Why a command stopped, in the command's terms.

use std::io;

use hosc::Error;

pub type Result<T, E = Failure> = std::result::Result<T, E>;

#[derive(Debug)]
pub enum Failure {
    /// Bad input or a failed run: exit status 1.
    Run(String),
    /// Flags that are wrong whatever the input: exit status 2.
    Usage(String),
}

/// Returns a [`Failure::Run`] with a formatted message.
macro_rules! fail {
    ($($message:tt)+) => {
        return Err($crate::failure::Failure::Run(format!($($message)+)))
    };
}
pub(crate) use fail;

/// The library's settings that have a flag of the same name.
const SETTINGS: &[&str] = &[
    "clusters",
    "max_clusters",
    "min_cluster_size",
    "resolution",
    "crease_angle",
    "primitive",
    "max_gap",
    "refine",
    "dim",
    "order",
    "neighbors",
    "radius",
    "thickness",
    "rho",
    "tuple_budget",
    "method",
    "localization",
    "expansion",
    "selection",
    "outliers",
    "metric",
    "standardize",
    "kernel",
    "flatness",
    "partitioner",
    "degree",
    "points",
    "jitter",
    "margin",
];

impl Failure {
    /// Names the file that a failed run is about.
    pub fn within(self, file: &str) -> Self {
        match self {
            Self::Run(message) => Self::Run(format!("{file}: {message}")),
            usage => usage,
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Run(match error.kind() {
            io::ErrorKind::UnexpectedEof => "the data ends too soon: it is cut short or damaged".into(),
            _ => error.to_string(),
        })
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::InvalidSetting { setting, value, expected, .. } => {
                Self::Usage(with_flags(&format!("{} is {value}, but must be {expected}", flag(setting))))
            }
            Error::UnusedSetting { setting, context, .. } => Self::Usage(with_flags(&format!(
                "{} has no use with {}: remove one of the two",
                flag(setting),
                flag(context)
            ))),
            Error::OrderTooLow { order, dim, needed, .. } => Self::Usage(format!(
                "--order {order} is too low: in dimension {dim} any tuple of that size is flat, so \
                 use at least {needed}"
            )),
            Error::DimTooLarge { dim, columns, .. } => Self::Run(format!(
                "dimension {dim} is not below the number of columns used, {columns}: lower --dim, \
                 add --columns, or use --method local-scaling"
            )),
            Error::PrimitiveColumns { primitive, columns, .. } => Self::Run(format!(
                "the primitive {primitive} does not suit points in {}: choose other --columns or --primitives",
                crate::console::counted(columns, "column")
            )),
            Error::PrimitiveDim { primitive, own, dim, .. } => Self::Usage(format!(
                "--primitives {primitive} has dimension {own}, and --dim is {dim}: remove one of the two"
            )),
            Error::TooFewPoints { what, needed, found, .. } => {
                let remedy = if SETTINGS.contains(&what) && what != "primitive" {
                    "lower it or add points"
                } else {
                    "add points"
                };
                Self::Run(format!("{} needs {needed} distinct points and the input has {found}: {remedy}", flag(what)))
            }
            Error::TooManyClusters { clusters, distinct, .. } => Self::Run(format!(
                "{clusters} clusters cannot be made of {}: lower --clusters",
                crate::console::counted(distinct, "distinct point")
            )),
            Error::OutOfMemory { what, bytes, .. } => Self::Run(format!(
                "there is not enough memory: {what} needs about {} MB. Allow more, or take a part of the data",
                bytes.div_ceil(1_000_000)
            )),
            Error::NoDirection { row, .. } => Self::Run(format!(
                "point {} is all zeros, and has no direction for --metric cosine: remove it",
                row + 1
            )),
            Error::NotOnEarth { row, latitude, longitude, .. } => Self::Run(format!(
                "point {} has latitude {latitude} and longitude {longitude}, which go up to 90 and 360: give degrees, \
                 and head the columns latitude and longitude",
                row + 1
            )),
            Error::EmptyGraph => {
                Self::Run("no two points are linked: raise --radius, --thickness or --neighbors".into())
            }
            Error::NotConverged { residual, iterations, .. } => Self::Run(format!(
                "the eigensolver did not converge (residual {residual:.1e} after {iterations} \
                 iterations): try more --neighbors or another --seed"
            )),
            other => Self::Run(with_flags(&other.to_string())),
        }
    }
}

/// The flag for `setting`, `setting value` or `Setting::Variant`. Other words stay as they are.
fn flag(words: &str) -> String {
    let (setting, value) = words.split_once("::").or(words.split_once(' ')).unwrap_or((words, ""));
    let setting = setting.to_lowercase();
    if !SETTINGS.contains(&setting.as_str()) || value.contains(' ') {
        return words.into();
    }
    // The builder takes one primitive at a time, and the flag a list.
    let mut flag =
        if setting == "primitive" { "--primitives".into() } else { format!("--{}", setting.replace('_', "-")) };
    let value = match value {
        "RelativeDegree" => "o1",
        "AbsoluteDegree" => "o2",
        "Fraction" => "FRACTION",
        other => other,
    };
    for (at, c) in value.char_indices() {
        let starts_word = c.is_uppercase() && value != "FRACTION";
        flag.extend(if at == 0 { Some(' ') } else { starts_word.then_some('-') });
        flag.push(if starts_word { c.to_ascii_lowercase() } else { c });
    }
    flag
}

/// Turns the settings that a library message names in backticks into flags.
pub fn with_flags(message: &str) -> String {
    let pieces = message.split('`').enumerate();
    pieces.map(|(at, piece)| if at % 2 == 1 { flag(piece) } else { piece.into() }).collect()
}
