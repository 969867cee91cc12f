//! Stages written outside the crate decide the result, and broken ones give typed errors.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use hosc::embedding::{BlockSolver, Spectrum};
use hosc::ndarray::{Array2, ArrayView2, aview1};
use hosc::neighbors::{BruteForce, KdTree};
use hosc::partition::PivotedQr;
use hosc::sprs::CsMatView;
use hosc::{Embedding, Error, Flatness, Hosc, HoscBuilder, Kernel, Method};
use hosc::{NeighborIndex, NeighborSearch, Partitioner, Result};

use crate::support::{canonical, nearest_by_sorting, uniform};

const POINTS: usize = 120;

/// Two long strips far apart, away from the origin. Even rows lie in the lower one, and rows run
/// from left to right.
fn strips() -> Array2<f64> {
    let place = |(i, j): (usize, usize)| [1_000.0 + i as f64, 500.0 * (i % 2) as f64][j];
    Array2::from_shape_fn((POINTS, 2), place) + uniform(POINTS, 2, 1) * 0.1
}

fn lower_and_upper() -> Vec<usize> {
    (0..POINTS).map(|row| row % 2).collect()
}

fn left_and_right() -> Vec<usize> {
    (0..POINTS).map(|row| 2 * row / POINTS).collect()
}

fn builders(methods: &[Method]) -> impl Iterator<Item = HoscBuilder> {
    methods.iter().map(|&method| {
        let builder = Hosc::builder().method(method).clusters(2).neighbors(8);
        let is_pairwise = matches!(method, Method::Pairwise | Method::LocalScaling);
        if is_pairwise { builder } else { builder.dim(1) }
    })
}

const MULTIWAY: &[Method] = &[Method::Tuples, Method::Patches, Method::Auto];
const ALL: &[Method] = &[Method::Auto, Method::Patches, Method::Tuples, Method::Pairwise, Method::LocalScaling];

fn labels(builder: &HoscBuilder, x: &Array2<f64>) -> Vec<usize> {
    let model = builder.fit(x).unwrap();
    canonical(&model.labels().iter().map(|label| label.unwrap()).collect::<Vec<_>>())
}

/// Points set aside before the stages run can move the cut by a row or two.
fn assert_cut_across_the_strips(builder: &HoscBuilder) {
    let found = labels(builder, &strips());
    let moved = found.iter().zip(left_and_right()).filter(|(a, b)| *a != b);
    assert!(moved.count() <= 3, "{builder:?} gave {found:?}");
}

fn assert_broken(builder: HoscBuilder, name: &str, words: &str) {
    match builder.fit(&strips()) {
        Err(Error::InvalidStageOutput { stage, problem, .. }) => {
            assert!(stage == name && problem.contains(words), "{stage} {problem}");
        }
        other => panic!("{builder:?} gave {:?}", other.map(|model| model.n_clusters())),
    }
}

/// A search that edits the exact ranking of all points, given the points and the query.
#[derive(Clone, Copy)]
struct Edited(fn(&mut Vec<usize>, &Array2<f64>, &[f64]));

impl NeighborSearch for Edited {
    fn index(&self, points: ArrayView2<f64>) -> Result<Box<dyn NeighborIndex>> {
        let (points, edit) = (points.to_owned(), self.0);
        Ok(Box::new(move |query: &[f64], count: usize| {
            let mut rows = nearest_by_sorting(points.view(), query, usize::MAX);
            edit(&mut rows, &points, query);
            rows.truncate(count);
            Ok(rows)
        }))
    }
}

struct Embed(fn(usize, usize) -> Result<Spectrum>);

impl Embedding for Embed {
    fn embed(&self, affinity: CsMatView<f64>, count: usize) -> Result<Spectrum> {
        self.0(affinity.rows(), count)
    }
}

struct Label(fn(usize, usize) -> Vec<usize>);

impl Partitioner for Label {
    fn partition(&self, rows: ArrayView2<f64>, clusters: usize, _: u64) -> Result<Vec<usize>> {
        Ok(self.0(rows.nrows(), clusters))
    }
}

#[test]
fn the_built_in_stages_can_be_named() {
    for builder in builders(ALL) {
        let named = builder.clone().neighbor_search(KdTree).embedding(BlockSolver::new());
        let others = builder.clone().neighbor_search(BruteForce).partitioner(PivotedQr);
        #[cfg(feature = "lapack")]
        let others = others.embedding(hosc::embedding::Lapack);
        for builder in [builder, named, others] {
            assert_eq!(labels(&builder, &strips()), lower_and_upper(), "{builder:?}");
        }
    }
}

#[test]
fn boxed_stages_act_as_the_stages_in_them() {
    use hosc::{flatness::Polynomial, kernel::Simple};

    let (builder, quadratic) = (Hosc::builder().method(Method::Tuples).dim(1).clusters(2), Polynomial::new(2).unwrap());
    let plain = builder.clone().neighbor_search(KdTree).flatness(quadratic).kernel(Simple);
    let plain = plain.embedding(BlockSolver::new()).partitioner(PivotedQr).fit(&strips()).unwrap();
    let boxed = builder
        .neighbor_search(Box::new(KdTree) as Box<dyn NeighborSearch>)
        .flatness(Box::new(quadratic) as Box<dyn Flatness>)
        .kernel(Box::new(Simple) as Box<dyn Kernel>)
        .embedding(Box::new(BlockSolver::new()) as Box<dyn Embedding>)
        .partitioner(Box::new(PivotedQr) as Box<dyn Partitioner>)
        .fit(&strips())
        .unwrap();
    assert_eq!((boxed.labels(), boxed.degrees().unwrap()), (plain.labels(), plain.degrees().unwrap()));
    assert_eq!(boxed.settings().order, Some(4));
    assert_eq!(Kernel::reach(&(Box::new(Simple) as Box<dyn Kernel>)), 1.0);
}

#[test]
fn a_search_decides_who_is_linked() {
    let same_half = Edited(|rows, points, query| {
        let is_left = |x: f64| x < 1_059.5;
        rows.sort_by_key(|&row| is_left(points[[row, 0]]) != is_left(query[0]));
    });
    for builder in builders(ALL) {
        let crosses = |builder: HoscBuilder| {
            let (w, halves) = (builder.fit(&strips()).unwrap().affinity().unwrap(), left_and_right());
            w.iter().any(|(_, (i, j))| halves[i] != halves[j])
        };
        assert!(crosses(builder.clone()), "{builder:?}");
        assert!(!crosses(builder.clone().neighbor_search(same_half)), "{builder:?}");
    }
}

#[test]
fn a_search_may_list_the_point_itself_or_not() {
    let with_itself = Edited(|_, _, _| {});
    let without = Edited(|rows, points, query| rows.retain(|&row| points.row(row) != aview1(query)));
    let x = uniform(200, 2, 2);
    for builder in builders(&[Method::LocalScaling]) {
        let affinity = |builder: HoscBuilder| builder.fit(&x).unwrap().affinity().unwrap().to_dense();
        for search in [with_itself, without] {
            let custom = affinity(builder.clone().neighbor_search(search));
            approx::assert_abs_diff_eq!(custom, affinity(builder.clone()), epsilon = 1e-6);
        }
    }
}

#[test]
fn a_broken_search_is_an_error() {
    let cases = [(Edited(|rows, _, _| rows[1] = 1_000), "row 1000"), (Edited(|rows, _, _| rows[2] = rows[1]), "twice")];
    for builder in builders(ALL) {
        for (search, words) in cases {
            assert_broken(builder.clone().neighbor_search(search), "NeighborSearch", words);
        }
    }
}

#[test]
fn a_search_may_return_fewer_neighbours_than_were_asked_for() {
    for builder in builders(ALL) {
        let short = builder.neighbor_search(Edited(|rows, _, _| rows.truncate(3)));
        assert_eq!(labels(&short, &strips()), lower_and_upper(), "{short:?}");
    }
}

#[test]
fn a_search_that_fails_after_the_fit_is_an_error_until_it_recovers() {
    struct Remote(Arc<AtomicBool>);

    impl NeighborSearch for Remote {
        fn index(&self, points: ArrayView2<f64>) -> Result<Box<dyn NeighborIndex>> {
            let (index, down) = (KdTree.index(points)?, Arc::clone(&self.0));
            Ok(Box::new(move |query: &[f64], count: usize| {
                if down.load(Relaxed) { Err(Error::stage_failed("down")) } else { index.nearest(query, count) }
            }))
        }
    }

    let failure = Some(Error::stage_failed("down"));
    for builder in builders(ALL) {
        let down = Arc::new(AtomicBool::new(false));
        let model = builder.neighbor_search(Remote(Arc::clone(&down))).fit(&strips()).unwrap();
        down.store(true, Relaxed);
        for error in [model.clusters().err(), model.dim().err(), model.jitter().err(), model.confidence().err()] {
            assert_eq!(error, failure);
        }
        down.store(false, Relaxed);
        assert_eq!(model.clusters().unwrap().len(), 2);
        // The scores and new points make queries of their own.
        down.store(true, Relaxed);
        assert_eq!(model.outlier_scores().err(), failure);
        assert_eq!(model.predict(&(strips() + 0.01)).err(), failure);
        down.store(false, Relaxed);
        assert_eq!(model.outlier_scores().unwrap().len(), POINTS);
    }
}

#[test]
fn a_kernel_decides_the_weights() {
    struct Step;

    impl Kernel for Step {
        fn weight(&self, s: f64) -> f64 {
            if s < 1.0 { 0.25 } else { 0.0 }
        }
    }

    let builder = Hosc::builder().method(Method::LocalScaling).neighbors(8).clusters(2);
    let w = builder.kernel(Step).fit(&strips()).unwrap().affinity().unwrap();
    assert!(w.nnz() > POINTS && w.data().iter().all(|weight| [0.25, 0.5].contains(weight)));
    for builder in builders(ALL) {
        let degrees = |builder: HoscBuilder| builder.fit(&strips()).unwrap().degrees().unwrap();
        assert_ne!(degrees(builder.clone().kernel(Step)), degrees(builder));
    }
}

#[test]
fn a_broken_kernel_is_an_error() {
    for builder in builders(ALL) {
        assert_broken(builder.clone().kernel(|_: f64| f64::NAN), "Kernel", "NaN");
        assert_broken(builder.kernel(|_: f64| -1.0), "Kernel", "-1");
    }
}

#[test]
fn a_flatness_measure_decides_which_surfaces_count() {
    /// Only points that agree in one column are flat.
    struct Level(usize);

    impl Flatness for Level {
        fn flatness(&self, points: ArrayView2<f64>, _: usize) -> f64 {
            points.column(self.0).std(0.0)
        }
    }

    let grid = Array2::from_shape_fn((36, 2), |(i, j)| [i / 6, i % 6][j] as f64);
    let tuples = Hosc::builder().method(Method::Tuples).dim(1).clusters(6).neighbors(20);
    for column in [0, 1] {
        let lines: Vec<usize> = grid.column(column).iter().map(|&x| x as usize).collect();
        assert_eq!(labels(&tuples.clone().flatness(Level(column)), &grid), lines);
    }
    // It also weighs the links of the patches.
    for builder in builders(MULTIWAY) {
        let weight = |column: usize| -> f64 {
            let builder = builder.clone().thickness(3.0).flatness(Level(column));
            builder.fit(&strips()).unwrap().degrees().unwrap().iter().sum()
        };
        assert!(weight(1) > 1.5 * weight(0), "{builder:?}");
    }
}

#[test]
fn a_broken_flatness_measure_is_an_error() {
    for builder in builders(MULTIWAY) {
        for (length, words) in [(f64::NAN, "NaN"), (-1.0, "-1")] {
            let measure = move |_: ArrayView2<f64>, _: usize| length;
            assert_broken(builder.clone().flatness(measure), "Flatness", words);
        }
    }
}

#[test]
fn an_embedding_decides_even_where_components_would() {
    for builder in builders(ALL) {
        let builder = builder.embedding(Embed(|points, count| {
            let halves = |(row, k): (usize, usize)| f64::from(2 * row / points == k);
            Ok(Spectrum::new(vec![1.0; count], Array2::from_shape_fn((points, count), halves)))
        }));
        assert_cut_across_the_strips(&builder);
    }
}

#[test]
fn a_broken_embedding_is_an_error() {
    for builder in builders(ALL) {
        let cases = [
            (Embed(|n, k| Ok(Spectrum::new(vec![1.0; k + 1], Array2::ones((n, k))))), "eigenvalues"),
            (Embed(|n, k| Ok(Spectrum::new(vec![1.0; k], Array2::ones((n - 1, k))))), "vectors"),
            (Embed(|n, k| Ok(Spectrum::new(vec![1.0; k], Array2::from_elem((n, k), f64::NAN)))), "NaN"),
            (Embed(|n, k| Ok(Spectrum::new((0..k).map(|v| v as f64).collect(), Array2::ones((n, k))))), "descend"),
        ];
        for (embedding, words) in cases {
            assert_broken(builder.clone().embedding(embedding), "Embedding", words);
        }
        let failing = builder.embedding(Embed(|_, _| Err(Error::stage_failed("busy"))));
        assert_eq!(failing.fit(&strips()).unwrap_err(), Error::stage_failed("busy"));
    }
}

#[test]
fn a_partitioner_has_the_last_word() {
    for builder in builders(ALL) {
        let builder = builder.partitioner(Label(|n, k| (0..n).map(|row| k * row / n).collect()));
        assert_cut_across_the_strips(&builder);
    }
}

#[test]
fn a_broken_partitioner_is_an_error() {
    for builder in builders(ALL) {
        let cases = [
            (Label(|_, k| (0..k).collect()), "labels for"),
            (Label(|n, k| vec![k; n]), "the label"),
            (Label(|n, _| vec![0; n]), "empty"),
        ];
        for (partitioner, words) in cases {
            assert_broken(builder.clone().partitioner(partitioner), "Partitioner", words);
        }
    }
}
