//! Models that a release saved, with what they answered then. Never rewrite these files.
//!
//! A line of answers is a name and its values. `new` holds the points of `predictions`, row after row.

use hosc::Hosc;
use hosc::ndarray::Array2;

pub struct File {
    pub model: &'static [u8],
    answers: &'static str,
}

macro_rules! files {
    ($($name:literal),+) => {
        [$(File {
            model: include_bytes!(concat!("data/", $name, ".hosc")),
            answers: include_str!(concat!("data/", $name, ".txt")),
        }),+]
    };
}

/// Standardised map coordinates with outliers; projected columns; every stage named; a given matrix.
pub const FILES: [File; 4] = files!("v1-circles", "v1-wide", "v1-stages", "v1-matrix");
/// A line and a circle as primitives; groups far apart at a resolution; the product expansion with the user's own stages.
pub const FILES_OF_VERSION_2: [File; 3] = files!("v2-primitives", "v2-sites", "v2-own-stages");
/// Towns under haversine; directions under cosine, with outliers; a catenary and a circle of bounded radius.
pub const FILES_OF_VERSION_3: [File; 3] = files!("v3-haversine", "v3-cosine", "v3-primitives");

impl File {
    fn lines(&self) -> impl Iterator<Item = (&str, &str)> {
        self.answers.lines().map(|line| line.split_once(' ').unwrap_or((line, "")))
    }

    fn line(&self, name: &str) -> Option<&str> {
        self.lines().find(|line| line.0 == name).map(|line| line.1)
    }

    pub fn new_points(&self) -> Array2<f64> {
        let values = numbers(self.line("new").unwrap_or("0"));
        let rows = self.line("predictions").map_or(1, |line| line.split(' ').count());
        Array2::from_shape_vec((rows, values.len() / rows), values).unwrap()
    }
}

fn numbers(line: &str) -> Vec<f64> {
    line.split_whitespace().map(|word| word.parse().unwrap()).collect()
}

fn answer(file: &File, model: &Hosc, name: &str) -> Vec<f64> {
    let labels = |labels: &[Option<usize>]| labels.iter().map(|label| label.map_or(-1.0, |x| x as f64)).collect();
    let clusters = || model.clusters().unwrap().iter();
    let primitives = || clusters().flat_map(|cluster| &cluster.primitive);
    match name {
        "labels" => labels(model.labels()),
        "predictions" => labels(&model.predict(&file.new_points()).unwrap()),
        "leaves" => labels(model.tree().unwrap().leaves()),
        "joins" => {
            let joins = model.tree().unwrap().joins().to_vec();
            joins.iter().flat_map(|join| [join.left as f64, join.right as f64, join.height, join.size as f64]).collect()
        }
        "sizes" => clusters().map(|cluster| cluster.size as f64).collect(),
        "dims" => clusters().map(|cluster| cluster.dim as f64).collect(),
        "jitters" => clusters().map(|cluster| cluster.jitter).collect(),
        "centres" => clusters().flat_map(|cluster| cluster.centre.to_vec()).collect(),
        "residuals" => clusters().map(|cluster| cluster.residual).collect(),
        "scores" => model.candidates().iter().map(|candidate| candidate.score).collect(),
        "degrees" => model.degrees().unwrap(),
        "held-out" => model.candidates().iter().filter_map(|candidate| candidate.held_out_score).collect(),
        "resolution" => model.settings().resolution.into_iter().collect(),
        "parameters" => primitives().flat_map(|fitted| fitted.parameters.clone()).collect(),
        "noises" => primitives().map(|fitted| fitted.noise).collect(),
        _ => panic!("no answer is named {name}"),
    }
}

#[test]
fn each_gives_the_answers_that_it_gave_when_saved() {
    for file in FILES.iter().chain(&FILES_OF_VERSION_2).chain(&FILES_OF_VERSION_3) {
        let model = Hosc::load(file.model).unwrap();
        assert!(file.line("labels").is_some());
        for (name, expected) in file.lines() {
            match name {
                "new" => {}
                "method" => assert_eq!(model.settings().method.to_string(), expected),
                "metric" => assert_eq!(model.metric().to_string(), expected),
                "columns" => assert_eq!(model.column_names().unwrap().join(" "), expected),
                "origins" => {
                    let origins = model.candidates().iter().map(|candidate| candidate.origin.unwrap().to_string());
                    assert_eq!(origins.collect::<Vec<_>>().join(" "), expected);
                }
                "primitives" => {
                    let fitted = model.clusters().unwrap().iter().flat_map(|cluster| &cluster.primitive);
                    assert_eq!(fitted.map(|fitted| &fitted.name[..]).collect::<Vec<_>>().join(" "), expected);
                }
                _ => {
                    let (found, expected) = (answer(file, &model, name), numbers(expected));
                    approx::assert_relative_eq!(found[..], expected[..], epsilon = 1e-9, max_relative = 1e-12);
                }
            }
        }
    }
}

#[test]
fn each_can_build_its_matrix_and_keeps_its_labels() {
    // The last has stages of the user's own, without which there is no W.
    for file in FILES.iter().chain(&FILES_OF_VERSION_2[..2]).chain(&FILES_OF_VERSION_3) {
        let model = Hosc::load(file.model).unwrap();
        let (rows, labels) = (model.labels().len(), model.labels().to_vec());
        assert_eq!(model.affinity().unwrap().shape(), (rows, rows));
        assert_eq!(model.embedding().unwrap().dim(), (rows, model.n_clusters()));
        assert_eq!(model.labels(), labels);
        let outliers = |labels: &[Option<usize>]| labels.iter().map(Option::is_none).collect::<Vec<_>>();
        assert_eq!(outliers(model.recut(model.n_clusters() + 1).unwrap().labels()), outliers(&labels));
    }
}

#[test]
fn each_has_the_version_in_its_name_and_is_saved_again_in_the_latest() {
    let version = |file: &[u8]| u32::from_le_bytes(file[8..12].try_into().unwrap());
    for (files, expected) in [(&FILES[..], 1), (&FILES_OF_VERSION_2, 2), (&FILES_OF_VERSION_3, 3)] {
        for file in files {
            let (model, mut again) = (Hosc::load(file.model).unwrap(), Vec::new());
            model.save(&mut again).unwrap();
            assert_eq!((version(file.model), version(&again)), (expected, 3));
            let new = file.new_points();
            assert_eq!(Hosc::load(&again[..]).unwrap().predict(&new), model.predict(&new));
        }
    }
}
