//! Saving and loading, and files that are not what they should be.

use std::io::{self, ErrorKind};

use hosc::embedding::{BlockSolver, Spectrum};
use hosc::flatness::{LeastSquares, PolarCurvature, Polynomial, ThinnestTube};
use hosc::kernel::{Heat, Simple};
use hosc::ndarray::{Array2, ArrayView2, Axis, array};
use hosc::neighbors::{BruteForce, KdTree};
use hosc::partition::{KMeans, PivotedQr};
use hosc::primitive::{BuiltIn, Line};
use hosc::sprs::CsMatView;
use hosc::{Embedding, Error, Expansion, Flatness, Hosc, Kernel, Localization, Method, Outliers};
use hosc::{NeighborIndex, NeighborSearch, Partitioner, Primitive, Selection};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::affinity::planted;
use crate::released_files::{FILES, FILES_OF_VERSION_2};
use crate::{crossing_lines, draw, stacked, uniform};

/// The mark, the version, the length and their checksum.
const HEADER: usize = 24;

fn saved(model: &Hosc) -> Vec<u8> {
    let mut file = Vec::new();
    model.save(&mut file).unwrap();
    file
}

fn lines() -> Array2<f64> {
    draw(crossing_lines().points(160), 0).points
}

/// A whole file around `body`, as the manual describes it.
fn sealed(version: u32, length: u64, body: &[u8]) -> Vec<u8> {
    let header = [&b"\x89HOSC\r\n\x1a"[..], &version.to_le_bytes(), &length.to_le_bytes()].concat();
    [&header, &crc32fast::hash(&header).to_le_bytes()[..], body, &crc32fast::hash(body).to_le_bytes()].concat()
}

fn body(file: &[u8]) -> &[u8] {
    &file[HEADER..file.len() - 4]
}

/// Checks all that comes from the file, and returns the loaded model.
fn assert_predicts_alike(model: &Hosc, new: &Array2<f64>) -> Hosc {
    let file = saved(model);
    let loaded = Hosc::load(&file[..]).unwrap();
    assert_eq!(loaded.labels(), model.labels());
    assert_eq!(loaded.predict(new), model.predict(new));
    assert_eq!(loaded.clusters(), model.clusters());
    let largest = model.clusters().ok().and_then(|clusters| clusters.iter().rev().max_by_key(|cluster| cluster.size));
    assert_eq!(loaded.dim().ok().zip(loaded.jitter().ok()), largest.map(|cluster| (cluster.dim, cluster.jitter)));
    assert_eq!(loaded.normals(), model.normals());
    assert_eq!((loaded.confidence(), loaded.outlier_scores()), (model.confidence(), model.outlier_scores()));
    assert_eq!((loaded.settings(), loaded.candidates()), (model.settings(), model.candidates()));
    assert_eq!((loaded.warnings(), loaded.column_names()), (model.warnings(), model.column_names()));
    assert!(saved(&loaded) == file);
    loaded
}

fn assert_survives(model: &Hosc, new: &Array2<f64>) {
    let (file, loaded) = (saved(model), assert_predicts_alike(model, new));
    assert_eq!((loaded.affinity(), loaded.degrees()), (model.affinity(), model.degrees()));
    assert_eq!((loaded.eigenvalues(), loaded.embedding()), (model.eigenvalues(), model.embedding()));
    assert!(model.eigenvalues().unwrap().len() >= model.n_clusters());
    assert_eq!(model.degrees().unwrap().len(), model.labels().len());
    assert!(saved(&loaded) == file);
}

#[test]
fn a_model_of_any_method_and_built_in_stage_survives() {
    let (points, new) = (stacked(&lines(), &lines().select(Axis(0), &[3, 3, 9])), uniform(200, 2, 1));
    let two = || Hosc::builder().clusters(2);
    let tuples = || two().method(Method::Tuples).dim(1).thickness(0.01).neighbors(10);
    for builder in [
        Hosc::builder().max_clusters(9).min_cluster_size(5).crease_angle(20.0).refine(true).seed(7),
        two().outliers(Outliers::Auto).standardize(true),
        two().method(Method::Patches).outliers(Outliers::Fraction(0.1)),
        two().method(Method::Pairwise).radius(0.05).kernel(Simple).outliers(Outliers::RelativeDegree).rho(3.0),
        two().method(Method::LocalScaling).selection(Selection::Variance).neighbor_search(BruteForce),
        two().method(Method::Curvature).dim(1).thickness(0.1).tuple_budget(200).flatness(PolarCurvature),
        Hosc::builder().method(Method::TopDown).thickness(0.01).neighbors(10),
        tuples().flatness(ThinnestTube).partitioner(PivotedQr).localization(Localization::Neighbors),
        tuples().flatness(Polynomial::new(2).unwrap()).order(4).partitioner(KMeans::new().runs(2)),
        tuples().flatness(LeastSquares).neighbor_search(KdTree).kernel(Box::new(Heat) as Box<dyn Kernel>),
        tuples().embedding(BlockSolver::new().tolerance(1e-5).max_iterations(500).seed(3)),
        tuples().expansion(Expansion::Product),
        two().resolution(0.02),
        #[cfg(feature = "lapack")]
        tuples().embedding(hosc::embedding::Lapack),
    ] {
        assert_survives(&builder.fit(&points).unwrap(), &new);
    }
}

#[test]
fn projected_recut_tiny_and_precomputed_models_survive() {
    let lift = uniform(2, 40, 0);
    let noisy = lines().dot(&lift) + uniform(160, 40, 2) * 0.001;
    assert_survives(&Hosc::builder().fit(&noisy).unwrap(), &uniform(50, 2, 1).dot(&lift));

    let named = Hosc::builder().clusters(2).fit(&lines()).unwrap().with_column_names(["east", "nörth"]).unwrap();
    assert_survives(&named.recut(3).unwrap(), &uniform(50, 2, 1));
    let recut = Hosc::load(&saved(&named)[..]).unwrap().recut(3).unwrap();
    assert_eq!(recut.labels(), named.recut(3).unwrap().labels());
    assert_eq!(recut.column_names().unwrap(), ["east", "nörth"]);
    assert!(matches!(named.with_column_names(["east"]), Err(Error::InvalidSetting { .. })));

    for points in [array![[1.0, 1.0]], array![[f64::MAX, 0.0], [f64::MIN, 5e-324]], uniform(5, 2, 0) * 1e-300] {
        for standardize in [false, true] {
            assert_survives(&Hosc::builder().standardize(standardize).fit(&points).unwrap(), &uniform(5, 2, 1));
        }
    }
    let w = planted(&[40, 40], 0.4, 0.02, 0).0;
    let model = Hosc::builder().outliers(Outliers::Fraction(0.05)).fit_affinity(w.view()).unwrap();
    assert_survives(&model, &uniform(1, 2, 0));
}

#[test]
fn the_file_is_little_larger_than_the_points_and_the_same_on_any_threads() {
    let points = draw(crossing_lines().points(4000), 0).points;
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| saved(&Hosc::builder().dim(1).clusters(2).fit(&points).unwrap()))
    };
    let file = on(1);
    assert!(file == on(3));
    assert!(file.len() < 3 * size_of::<f64>() * points.len() / 2, "{}", file.len());
}

#[test]
fn loading_leaves_the_rest_of_the_stream() {
    let stream = [FILES[0].model, b"next"].concat();
    let mut reader = &stream[..];
    Hosc::load(&mut reader).unwrap();
    assert_eq!(reader, b"next");
}

/// A built-in stage that passes for the user's own.
struct Own<S>(S);

impl<S: Embedding> Embedding for Own<S> {
    fn embed(&self, affinity: CsMatView<f64>, count: usize) -> hosc::Result<Spectrum> {
        self.0.embed(affinity, count)
    }
}

impl<S: Partitioner> Partitioner for Own<S> {
    fn partition(&self, rows: ArrayView2<f64>, clusters: usize, seed: u64) -> hosc::Result<Vec<usize>> {
        self.0.partition(rows, clusters, seed)
    }
}

impl<S: NeighborSearch> NeighborSearch for Own<S> {
    fn index(&self, points: ArrayView2<f64>) -> hosc::Result<Box<dyn NeighborIndex>> {
        self.0.index(points)
    }
}

impl<S: Primitive> Primitive for Own<S> {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn dim(&self, columns: usize) -> Option<usize> {
        self.0.dim(columns)
    }

    fn freedom(&self, columns: usize) -> usize {
        self.0.freedom(columns)
    }

    fn fit(&self, points: ArrayView2<f64>, weights: &[f64]) -> Option<Vec<f64>> {
        self.0.fit(points, weights)
    }

    fn distance(&self, parameters: &[f64], point: &[f64]) -> f64 {
        self.0.distance(parameters, point)
    }
}

fn own_measure(points: ArrayView2<f64>, dim: usize) -> f64 {
    LeastSquares.flatness(points, dim)
}

#[test]
fn a_users_own_search_or_primitive_is_handed_back_on_loading() {
    let two = || Hosc::builder().clusters(2);
    for (builder, name) in
        [(two().neighbor_search(Own(KdTree)), "NeighborSearch"), (two().primitive(Own(Line)), "Primitive")]
    {
        let (model, mut file, new) = (builder.fit(&lines()).unwrap(), Vec::new(), uniform(200, 2, 1));
        model.save(&mut file).unwrap();
        assert!(lacks(Hosc::load(&file[..]), name));
        let loaded = builder.load(&file[..]).unwrap();
        assert_eq!((loaded.labels(), loaded.predict(&new)), (model.labels(), model.predict(&new)));
        assert_eq!(loaded.clusters(), model.clusters());
    }
}

fn lacks<T>(result: hosc::Result<T>, name: &str) -> bool {
    matches!(result, Err(Error::StageNotLoaded { stage, .. }) if stage == name)
}

#[test]
fn a_model_predicts_without_the_users_other_stages_and_names_the_one_that_w_needs() {
    let default = Hosc::builder().clusters(2).outliers(Outliers::Fraction(0.05));
    for two in [default, Hosc::builder().clusters(2).method(Method::Tuples).dim(1).thickness(0.01).neighbors(10)] {
        for (builder, name) in [
            (two.clone().kernel(|s: f64| (-s * s).exp()), "Kernel"),
            (two.clone().flatness(own_measure), "Flatness"),
            (two.clone().embedding(Own(BlockSolver::new())), "Embedding"),
            (two.clone().partitioner(Own(PivotedQr)), "Partitioner"),
        ] {
            let loaded = assert_predicts_alike(&builder.fit(&lines()).unwrap(), &uniform(200, 2, 1));
            assert!(lacks(loaded.affinity(), name) && lacks(loaded.graph(), name));
            assert!(lacks(loaded.degrees(), name) && lacks(loaded.eigenvalues(), name));
            assert!(lacks(loaded.embedding(), name));
        }
    }
    assert!(lacks(Hosc::load(FILES_OF_VERSION_2[2].model).unwrap().affinity(), "Flatness"));
}

#[test]
fn a_given_matrix_lacks_only_what_needs_the_users_stage() {
    let (w, new) = (planted(&[40, 40], 0.4, 0.02, 0).0, uniform(1, 2, 0));
    let model = Hosc::builder().partitioner(Own(PivotedQr)).fit_affinity(w.view()).unwrap();
    assert_survives(&model, &new);
    assert!(lacks(assert_predicts_alike(&model, &new).recut(3), "Partitioner"));

    let model = Hosc::builder().embedding(Own(BlockSolver::new())).fit_affinity(w.view()).unwrap();
    let loaded = assert_predicts_alike(&model, &new);
    assert_eq!(loaded.affinity(), model.affinity());
    assert!(lacks(loaded.eigenvalues(), "Embedding") && lacks(loaded.recut(3), "Embedding"));
}

#[test]
fn every_built_in_primitive_survives_in_any_columns() {
    for &primitive in BuiltIn::ALL {
        for columns in (2..=4).filter(|&columns| primitive.dim(columns).is_some()) {
            // A bent sheet, which each of them can be fitted to.
            let mut points = uniform(120, columns, 3);
            points
                .rows_mut()
                .into_iter()
                .for_each(|mut row| row[columns - 1] = row[0] * row[0] + 0.01 * row[columns - 1]);
            let model = Hosc::builder().primitive(primitive).fit(&points).unwrap();
            let loaded = assert_predicts_alike(&model, &uniform(50, columns, 1));
            assert_eq!(loaded.clusters().unwrap()[0].primitive.as_ref().unwrap().name, primitive.as_str());
        }
    }
}

#[test]
fn primitives_keep_their_gaps_outliers_and_far_strays() {
    let (cluttered, new) = (stacked(&lines(), &uniform(30, 2, 5)), uniform(400, 2, 1) * 4.0 - 2.0);
    let both = || Hosc::builder().primitive(BuiltIn::Circle).primitive(Line);
    for builder in [both(), both().outliers(Outliers::Auto).max_gap(0.1), both().outliers(Outliers::Fraction(0.4))] {
        assert_survives(&builder.fit(&cluttered).unwrap(), &new);
        assert_predicts_alike(&builder.fit(&stacked(&cluttered, &array![[1e7, 1e7]])).unwrap(), &new);
    }
    assert_survives(&both().fit(&uniform(2, 2, 0)).unwrap(), &new);
}

#[test]
fn a_failing_reader_or_writer_is_reported() {
    struct Denied;
    impl io::Read for Denied {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(ErrorKind::PermissionDenied.into())
        }
    }
    assert!(matches!(Hosc::load(Denied), Err(Error::Io { kind: ErrorKind::PermissionDenied, .. })));
    let full = Hosc::load(FILES[0].model).unwrap().save(&mut [0; 100][..]);
    assert!(matches!(full, Err(Error::Io { kind: ErrorKind::WriteZero, .. })));
}

#[test]
fn a_cut_damaged_foreign_or_newer_file_says_which_it_is() {
    let file = FILES[0].model;
    let error = |bytes: &[u8]| Hosc::load(bytes).unwrap_err();
    assert!(sealed(1, body(file).len() as u64, body(file)) == file);
    for place in 0..file.len() {
        assert_eq!(error(&file[..place]), Error::ModelCutShort);
        let mut flipped = file.to_vec();
        flipped[place] ^= 1 << (place % 8);
        match error(&flipped) {
            Error::NotAModel => assert!(place < 8),
            other => assert!(place >= 8 && matches!(other, Error::ModelDamaged { .. }), "{other:?}"),
        }
    }
    assert_eq!(error(b"x,y\n1,2\n"), Error::NotAModel);
    assert!(matches!(error(&sealed(1000, 0, &[])), Error::ModelTooNew { version: 1000, .. }));
    // Neither the file's length nor a list's is allocated on trust.
    assert_eq!(error(&sealed(1, u64::MAX, body(file))), Error::ModelCutShort);
    let endless_list = [0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x7f];
    assert!(matches!(error(&sealed(1, 8, &endless_list)), Error::ModelDamaged { .. }));
}

/// The checksums are made to fit, so that the changes reach the checks behind them.
#[test]
fn fuzzed_contents_are_refused_or_usable() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let (mut refused, mut opened) = (0, 0);
    for (version, file) in FILES.iter().map(|file| (1, file)).chain(FILES_OF_VERSION_2.iter().map(|file| (2, file))) {
        let new = file.new_points();
        for _ in 0..1000 {
            let mut body = body(file.model).to_vec();
            for _ in 0..random.random_range(1..=3) {
                // The structure is at both ends, with the coordinates between.
                let depth = (random.random::<f64>().powi(3) * body.len() as f64) as usize;
                let place = if random.random() { depth } else { body.len() - 1 - depth };
                match random.random_range(0..8) {
                    0 => drop(body.remove(place)),
                    1 => body.insert(place, random.random()),
                    2..5 => body[place] = [0, 1, 2, 0x7f, 0x80, 0xff][random.random_range(0..6)],
                    _ => body[place] ^= 1 << random.random_range(0..8),
                }
            }
            match Hosc::load(&sealed(version, body.len() as u64, &body)[..]) {
                Ok(model) => {
                    opened += 1;
                    let labels = [model.predict(&new).unwrap_or_default(), model.labels().to_vec()].concat();
                    assert!(labels.iter().flatten().all(|&label| label < model.n_clusters()));
                    let rows = model.labels().len();
                    assert!(model.normals().map_or(true, |normals| normals.nrows() == rows));
                    assert!(model.confidence().map_or(true, |shares| shares.iter().all(|x| (0.0..=1.0).contains(x))));
                    if opened % 40 == 0 {
                        assert!(model.embedding().map_or(true, |embedding| embedding.nrows() == rows));
                    }
                }
                Err(error) => {
                    refused += 1;
                    assert!(matches!(error, Error::ModelDamaged { .. }), "{error:?}");
                }
            }
        }
    }
    assert!(refused > 500 && opened > 500, "{refused} refused, {opened} opened");
}
