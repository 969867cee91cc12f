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
    match name {
        "labels" => labels(model.labels()),
        "predictions" => labels(&model.predict(&file.new_points()).unwrap()),
        "sizes" => clusters().map(|cluster| cluster.size as f64).collect(),
        "dims" => clusters().map(|cluster| cluster.dim as f64).collect(),
        "jitters" => clusters().map(|cluster| cluster.jitter).collect(),
        "centres" => clusters().flat_map(|cluster| cluster.centre.to_vec()).collect(),
        "residuals" => clusters().map(|cluster| cluster.residual).collect(),
        "scores" => model.candidates().iter().map(|candidate| candidate.score).collect(),
        "degrees" => model.degrees(),
        _ => panic!("no answer is named {name}"),
    }
}

#[test]
fn each_gives_the_answers_that_it_gave_when_saved() {
    for file in &FILES {
        let model = Hosc::load(file.model).unwrap();
        assert!(file.line("labels").is_some());
        for (name, expected) in file.lines() {
            match name {
                "new" => {}
                "method" => assert_eq!(model.settings().method.to_string(), expected),
                "columns" => assert_eq!(model.column_names().unwrap().join(" "), expected),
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
    for file in &FILES {
        let model = Hosc::load(file.model).unwrap();
        let (rows, labels) = (model.labels().len(), model.labels().to_vec());
        assert_eq!(model.affinity().unwrap().shape(), (rows, rows));
        assert_eq!(model.embedding().dim(), (rows, model.n_clusters()));
        assert_eq!(model.labels(), labels);
        let outliers = |labels: &[Option<usize>]| labels.iter().map(Option::is_none).collect::<Vec<_>>();
        assert_eq!(outliers(model.recut(model.n_clusters() + 1).unwrap().labels()), outliers(&labels));
    }
}
