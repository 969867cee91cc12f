//! From the estimator's parameters to a builder. Ranges are left to the library.

use std::str::FromStr;

use hosc::embedding::BlockSolver;
use hosc::primitive::{Bounded, BuiltIn};
use hosc::{Expansion, Hosc, HoscBuilder, Localization, Method, Metric, Outliers, Selection};
use hosc::{flatness, kernel, neighbors, partition};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::messages::exception;

/// The lowest degree that is not a flat.
const DEFAULT_DEGREE: usize = 2;

/// What one name of a parameter does to the builder.
type Choice<'a> = (&'a str, &'a dyn Fn(HoscBuilder) -> HoscBuilder);

pub fn builder(parameters: &Bound<PyDict>) -> PyResult<HoscBuilder> {
    let given = Parameters(parameters);
    let mut builder = Hosc::builder();
    macro_rules! pass {
        ($read:ident: $($name:literal => $setting:ident),+) => {$(
            if let Some(value) = given.$read($name)? {
                builder = builder.$setting(value);
            }
        )+};
    }
    pass!(count: "n_clusters" => clusters, "max_clusters" => max_clusters, "min_cluster_size" => min_cluster_size);
    pass!(count: "dim" => dim, "order" => order, "n_neighbors" => neighbors, "tuple_budget" => tuple_budget);
    pass!(number: "thickness" => thickness, "crease_angle" => crease_angle, "radius" => radius, "rho" => rho);
    pass!(number: "resolution" => resolution, "max_gap" => max_gap);
    pass!(flag: "standardize" => standardize, "refine" => refine);
    pass!(outliers: "outliers" => outliers);
    pass!(method: "method" => method);
    pass!(metric: "metric" => metric);
    pass!(localization: "localization" => localization);
    pass!(expansion: "expansion" => expansion);
    pass!(selection: "selection" => selection);
    pass!(seed: "random_state" => seed);
    let builder = given.primitives("primitives")?.into_iter().flatten().fold(builder, HoscBuilder::primitive);
    [with_search, with_flatness, with_kernel, with_embedding, with_partitioner]
        .iter()
        .try_fold(builder, |builder, with_stage| with_stage(builder, &given))
}

fn with_search(builder: HoscBuilder, given: &Parameters) -> PyResult<HoscBuilder> {
    let choices: [Choice; 2] = [
        ("kd-tree", &|builder| builder.neighbor_search(neighbors::KdTree)),
        ("brute-force", &|builder| builder.neighbor_search(neighbors::BruteForce)),
    ];
    given.choose("neighbor_search", &choices, builder)
}

fn with_flatness(builder: HoscBuilder, given: &Parameters) -> PyResult<HoscBuilder> {
    let degree = given.count("degree")?;
    if degree.is_some() && !given.is("flatness", "polynomial")? {
        return Err(PyValueError::new_err("degree needs flatness='polynomial': set that, or leave degree out"));
    }
    let polynomial = flatness::Polynomial::new(degree.unwrap_or(DEFAULT_DEGREE)).map_err(exception)?;
    let choices: [Choice; 4] = [
        ("least-squares", &|builder| builder.flatness(flatness::LeastSquares)),
        ("thinnest-tube", &|builder| builder.flatness(flatness::ThinnestTube)),
        ("polar-curvature", &|builder| builder.flatness(flatness::PolarCurvature)),
        ("polynomial", &|builder| builder.flatness(polynomial)),
    ];
    given.choose("flatness", &choices, builder)
}

fn with_kernel(builder: HoscBuilder, given: &Parameters) -> PyResult<HoscBuilder> {
    let choices: [Choice; 2] =
        [("heat", &|builder| builder.kernel(kernel::Heat)), ("simple", &|builder| builder.kernel(kernel::Simple))];
    given.choose("kernel", &choices, builder)
}

fn with_embedding(builder: HoscBuilder, given: &Parameters) -> PyResult<HoscBuilder> {
    let (tolerance, iterations) = (given.number("eigen_tol")?, given.count("eigen_max_iter")?);
    let solver = BlockSolver::new();
    let solver = tolerance.map_or(solver, |tolerance| solver.tolerance(tolerance));
    let solver = iterations.map_or(solver, |iterations| solver.max_iterations(iterations));
    let builder = if tolerance.is_some() || iterations.is_some() { builder.embedding(solver) } else { builder };
    given.choose("eigen_solver", &[("lobpcg", &|builder| builder.embedding(solver))], builder)
}

fn with_partitioner(builder: HoscBuilder, given: &Parameters) -> PyResult<HoscBuilder> {
    let runs = given.count("n_init")?;
    if runs.is_some() && given.is("assign_labels", "cluster_qr")? {
        return Err(PyValueError::new_err("n_init has no use with assign_labels='cluster_qr': remove one of the two"));
    }
    let k_means = partition::KMeans::new();
    let k_means = runs.map_or(k_means, |runs| k_means.runs(runs));
    let builder = if runs.is_some() { builder.partitioner(k_means) } else { builder };
    let choices: [Choice; 2] = [
        ("kmeans", &|builder| builder.partitioner(k_means)),
        ("cluster_qr", &|builder| builder.partitioner(partition::PivotedQr)),
    ];
    given.choose("assign_labels", &choices, builder)
}

/// Each reader gives `None` for a parameter that is `None`.
struct Parameters<'a, 'py>(&'a Bound<'py, PyDict>);

impl Parameters<'_, '_> {
    fn read<T>(&self, name: &str, expected: &str, parse: impl Fn(&Bound<PyAny>) -> Option<T>) -> PyResult<Option<T>> {
        let value = self.0.as_any().get_item(name)?;
        if value.is_none() {
            return Ok(None);
        }
        match parse(&value) {
            Some(parsed) => Ok(Some(parsed)),
            None => Err(PyValueError::new_err(format!("{name} is {}, but must be {expected}", value.repr()?))),
        }
    }

    fn count(&self, name: &str) -> PyResult<Option<usize>> {
        self.read(name, "a whole number, at least 1", |value| not_a_flag(value)?.extract().ok())
    }

    fn seed(&self, name: &str) -> PyResult<Option<u64>> {
        let expected = "a whole number from 0 to below 2**64, a NumPy generator or None";
        self.read(name, expected, |value| not_a_flag(value)?.extract().ok())
    }

    fn number(&self, name: &str) -> PyResult<Option<f64>> {
        self.read(name, "a number", |value| not_a_flag(value)?.extract().ok())
    }

    fn flag(&self, name: &str) -> PyResult<Option<bool>> {
        self.read(name, "True or False", |value| value.extract().ok())
    }

    fn outliers(&self, name: &str) -> PyResult<Option<Outliers>> {
        self.read(name, "a fraction, 'auto', 'o1' or 'o2'", |value| match value.extract::<&str>() {
            Ok(word) => word.parse().ok(),
            Err(_) => not_a_flag(value)?.extract().ok().map(Outliers::Fraction),
        })
    }

    fn method(&self, name: &str) -> PyResult<Option<Method>> {
        // A matrix is asked for with `affinity`.
        let of_points = Method::ALL.iter().copied().filter(|&method| method != Method::Precomputed);
        self.variant(name, &of_points.collect::<Vec<_>>())
    }

    fn localization(&self, name: &str) -> PyResult<Option<Localization>> {
        self.variant(name, Localization::ALL)
    }

    fn expansion(&self, name: &str) -> PyResult<Option<Expansion>> {
        self.variant(name, Expansion::ALL)
    }

    fn metric(&self, name: &str) -> PyResult<Option<Metric>> {
        self.variant(name, Metric::ALL)
    }

    fn selection(&self, name: &str) -> PyResult<Option<Selection>> {
        self.variant(name, Selection::ALL)
    }

    /// A list of names, or one string of them with commas, as the command takes them.
    fn primitives(&self, name: &str) -> PyResult<Option<Vec<Bounded>>> {
        let ranges = "a round one may have a rising range of radii, as in 'cylinder:0.05..0.4'";
        self.read(name, &format!("{}, or a list of them ({ranges})", one_of(BuiltIn::ALL)), |value| {
            let words: Vec<String> = match value.extract::<&str>() {
                Ok(words) => words.split(',').map(|word| word.trim().to_owned()).collect(),
                Err(_) => value.extract().ok()?,
            };
            words.iter().map(|word| word.parse().ok()).collect()
        })
    }

    fn variant<T: FromStr + PartialEq + ToString>(&self, name: &str, allowed: &[T]) -> PyResult<Option<T>> {
        self.read(name, &one_of(allowed), |value| {
            value.extract::<&str>().ok()?.parse().ok().filter(|variant| allowed.contains(variant))
        })
    }

    fn choose(&self, name: &str, choices: &[Choice], builder: HoscBuilder) -> PyResult<HoscBuilder> {
        let words: Vec<&str> = choices.iter().map(|(word, _)| *word).collect();
        let position = self.read(name, &one_of(&words), |value| {
            let given = value.extract::<&str>().ok()?;
            words.iter().position(|&word| word == given)
        })?;
        Ok(match position {
            Some(at) => choices[at].1(builder),
            None => builder,
        })
    }

    fn is(&self, name: &str, word: &str) -> PyResult<bool> {
        Ok(self.0.as_any().get_item(name)?.extract::<&str>().is_ok_and(|given| given == word))
    }
}

fn one_of(names: &[impl ToString]) -> String {
    format!("one of '{}'", names.iter().map(ToString::to_string).collect::<Vec<_>>().join("', '"))
}

/// Python would take `True` for 1.
fn not_a_flag<'a, 'py>(value: &'a Bound<'py, PyAny>) -> Option<&'a Bound<'py, PyAny>> {
    value.extract::<bool>().is_err().then_some(value)
}
