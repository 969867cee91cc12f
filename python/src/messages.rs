//! The library's errors and warnings, in Python's names.

use hosc::Error;
use pyo3::PyErr;
use pyo3::exceptions::{PyAttributeError, PyMemoryError, PyRuntimeError, PyValueError};

/// Whatever Python calls by another name than the library does.
const NAMES: &[(&str, &str)] = &[
    ("clusters", "n_clusters"),
    ("neighbors", "n_neighbors"),
    ("seed", "random_state"),
    ("embedding", "eigen_solver"),
    ("tolerance", "eigen_tol"),
    ("max_iterations", "eigen_max_iter"),
    ("partitioner", "assign_labels"),
    ("primitive", "primitives"),
    ("Expansion::Product", "expansion='product'"),
    ("runs", "n_init"),
    ("the outlier fraction", "outliers"),
    ("an affinity matrix", "affinity='precomputed'"),
    ("Outliers::Auto", "outliers='auto'"),
    ("Outliers::Fraction", "a fraction for outliers"),
    ("Outliers::RelativeDegree", "outliers='o1'"),
    ("Outliers::AbsoluteDegree", "outliers='o2'"),
    ("Localization::Neighbors", "localization='neighbors'"),
    ("Localization::Range", "localization='range'"),
    ("Localization::LocalScaling", "localization='local-scaling'"),
    ("Selection::Likelihood", "selection='likelihood'"),
    ("Selection::Variance", "selection='variance'"),
    ("BlockSolver", "eigen_solver='lobpcg'"),
];

fn python_name(name: &str) -> &str {
    NAMES.iter().find(|(library, _)| *library == name).map_or(name, |(_, python)| python)
}

/// Renames the settings that a message has in backticks.
pub fn in_python_names(message: &str) -> String {
    let pieces = message.split('`').enumerate();
    pieces.map(|(at, piece)| if at % 2 == 1 { python_name(piece) } else { piece }).collect::<Vec<_>>().join("`")
}

pub fn exception(error: Error) -> PyErr {
    let message = describe(&error);
    match error {
        Error::OutOfMemory { .. } => PyMemoryError::new_err(message),
        Error::NotConverged { .. } => PyRuntimeError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}

/// As [`exception`], but `hasattr` is false for what a fit of a matrix cannot have.
pub fn attribute_exception(error: Error) -> PyErr {
    match error {
        Error::NeedsPoints { .. } => PyAttributeError::new_err(
            "this attribute needs points, and affinity='precomputed' has none: fit the points",
        ),
        other => exception(other),
    }
}

fn describe(error: &Error) -> String {
    let message = in_python_names(&error.to_string());
    // These name a setting without backticks.
    let rename = |message: &str, name: &str| message.replacen(name, python_name(name), 1);
    match *error {
        Error::InvalidSetting { setting: name, .. }
        | Error::TooFewPoints { what: name, .. }
        | Error::TooLarge { what: name, .. } => rename(&message, name),
        Error::UnusedSetting { setting, context, .. } => {
            let with = |name| format!("with {name}");
            rename(&message, setting).replacen(&with(context), &with(python_name(context)), 1)
        }
        Error::PrimitiveColumns { .. } => message + " of `primitives`",
        Error::EmptyGraph => rename(&message, "neighbors"),
        Error::TooManyClusters { .. } => message + " with `n_clusters`",
        Error::NotConverged { .. } => message + " with `eigen_max_iter` or `eigen_tol`",
        _ => message,
    }
}
