//! On the default method, a user's stage decides where it differs from ours, and costs nothing where it does not.

use hosc::embedding::{BlockSolver, Spectrum};
use hosc::flatness::{LeastSquares, Polynomial};
use hosc::kernel::Heat;
use hosc::ndarray::{Array2, ArrayView2, Axis, concatenate};
use hosc::partition::KMeans;
use hosc::sprs::CsMatView;
use hosc::synthetic::Shape;
use hosc::{Embedding, Flatness, Hosc, HoscBuilder, Kernel, Method, Origin, Outliers, Partitioner, Result, Warning};

use crate::cases::{self, By, Case, Drawn, circle, lattice};
use crate::support::{on_threads, uniform};

const RIGHT: f64 = 0.02;
const WRONG: f64 = 0.15;

/// A number in [0, 1) that has nothing to do with its argument, but is always the same for it.
fn scrambled(x: f64) -> f64 {
    (x.to_bits().wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 11) as f64 / (1_u64 << 53) as f64
}

fn assert_solved(case: &Case) {
    for seed in [1, 2] {
        let errors = case.draw(seed).errors(&case.builder);
        assert!(errors.iter().all(|&error| error <= RIGHT), "{}, seed {seed}: {errors:?}", case.name);
    }
}

fn assert_unsolved(case: &Case, builder: &HoscBuilder) {
    let error = case.draw(1).error(builder);
    assert!(error > WRONG, "{}: {error}", case.name);
}

fn drawn(shape: Shape, points: usize) -> Drawn {
    let scene = shape.scene().points(points);
    let sample = scene.sample().unwrap();
    Drawn { points: sample.points, truth: sample.labels, clusters: scene.surfaces().len() }
}

#[test]
fn a_sound_measure_decides() {
    cases::of_measures().iter().for_each(assert_solved);
}

#[test]
fn a_constant_or_random_measure_overrules_nothing_and_is_warned_of() {
    let circles = drawn(Shape::Circles, 600);
    let random = |points: ArrayView2<f64>, _: usize| scrambled(points.sum());
    for builder in [Hosc::builder().flatness(|_: ArrayView2<f64>, _: usize| 1.0), Hosc::builder().flatness(random)] {
        let model = builder.fit(&circles.points).unwrap();
        assert_eq!(model.labels(), Hosc::builder().fit(&circles.points).unwrap().labels());
        assert!(matches!(model.warnings(), [Warning::UselessFlatness]), "{model:?}");
    }
}

#[test]
fn a_geodesic_search_keeps_two_blobs_beside_a_pole_apart() {
    let chord = |a: &[f64], b: &[f64]| -> f64 {
        let (dot, across) = (a[0].sin() * b[0].sin(), a[0].cos() * b[0].cos() * (a[1] - b[1]).cos());
        (1.0 - dot - across).max(0.0).sqrt()
    };
    for seed in 0..4 {
        // Each has a deviation of 0.005. One lies on the pole, and the other eight deviations off.
        let flat = 0.01 * (uniform(600, 2, seed) + uniform(600, 2, seed + 10) + uniform(600, 2, seed + 20));
        let place = |row: usize| {
            let (x, y) = (flat[[row, 0]] + 0.04 * (row % 2) as f64, flat[[row, 1]]);
            [x.hypot(y).acos(), y.atan2(x)]
        };
        let points = Array2::from(Vec::from_iter((0..600).map(place)));
        let blobs = Drawn { points, truth: (0..600).map(|row| Some(row % 2)).collect(), clusters: 2 };
        let builder = Hosc::builder().neighbor_search(By(chord));
        assert!(blobs.error(&builder) <= RIGHT, "seed {seed}: {:?}", builder.fit(&blobs.points).unwrap().candidates());
    }
}

#[test]
fn a_measure_joins_what_meets_at_a_bend_that_it_does_not_see() {
    assert_solved(&cases::zigzags());
    let roof = Array2::from_shape_fn((600, 4), |(i, j)| [i % 30, i / 30, (i % 30).abs_diff(15), 0][j] as f64);
    let (roof, sheets) = (roof + 0.02 * uniform(600, 4, 0), Hosc::builder().dim(2));
    assert_eq!(sheets.fit(&roof).unwrap().n_clusters(), 2);
    assert_eq!(sheets.flatness(cases::level(3, 1.0)).fit(&roof).unwrap().n_clusters(), 1);
}

#[test]
fn a_sound_search_beats_ours_and_a_random_one() {
    for case in cases::of_searches() {
        assert_solved(&case);
        assert_unsolved(&case, &Hosc::builder());
        assert_unsolved(&case, &Hosc::builder().neighbor_search(By(|a, b| scrambled(a[0] + b[0]))));
    }
}

#[test]
fn a_sound_kernel_beats_a_constant_or_random_one() {
    let case = cases::of_kernel();
    assert_solved(&case);
    assert_unsolved(&case, &Hosc::builder().kernel(|_: f64| 1.0));
    assert_unsolved(&case, &Hosc::builder().kernel(scrambled));
}

/// The built-in embedding or partitioner behind a type of the user's, or else a random one.
#[derive(Clone, Copy)]
enum Cut {
    Sound,
    Random,
}

impl Embedding for Cut {
    fn embed(&self, affinity: CsMatView<f64>, count: usize) -> Result<Spectrum> {
        match self {
            Self::Sound => BlockSolver::new().embed(affinity, count),
            Self::Random => Ok(Spectrum::new(vec![1.0; count], uniform(affinity.rows(), count, 0))),
        }
    }
}

impl Partitioner for Cut {
    fn partition(&self, rows: ArrayView2<f64>, clusters: usize, seed: u64) -> Result<Vec<usize>> {
        match self {
            Self::Sound => KMeans::new().partition(rows, clusters, seed),
            Self::Random => KMeans::new().partition(uniform(rows.nrows(), 2, 0).view(), clusters, seed),
        }
    }
}

#[test]
fn a_sound_embedding_or_partitioner_loses_nothing_and_beats_a_random_one() {
    let rows = lattice("", 12, 1, 3);
    for (drawn, builder) in [
        (drawn(Shape::CrossingCircles, 600), Hosc::builder()),
        (drawn(Shape::Mixed, 1500), Hosc::builder()),
        (rows.draw(1), rows.builder),
    ] {
        let plain = builder.fit(&drawn.points).unwrap();
        assert!(drawn.error(&builder) < RIGHT);
        for with in [HoscBuilder::embedding as fn(_, Cut) -> _, HoscBuilder::partitioner] {
            assert_eq!(with(builder.clone(), Cut::Sound).fit(&drawn.points).unwrap().labels(), plain.labels());
            assert!(drawn.error(&with(builder.clone(), Cut::Random)) > WRONG);
        }
    }
}

#[test]
fn a_wrapped_measure_search_or_kernel_changes_no_label() {
    let euclidean = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum();
    let in_millimetres = |points: ArrayView2<f64>, dim: usize| 1e3 * LeastSquares.flatness(points, dim);
    // Noise has no right answer, so any difference would show. Four columns bring in the whitened views.
    for (points, builder) in [
        (uniform(300, 4, 1), Hosc::builder().dim(2).clusters(3)),
        (drawn(Shape::CrossingLines, 400).points, Hosc::builder()),
    ] {
        let plain = builder.fit(&points).unwrap();
        for wrapped in [
            builder.clone().flatness(in_millimetres),
            builder.clone().neighbor_search(By(euclidean)),
            builder.clone().kernel(|s: f64| Heat.weight(s)),
        ] {
            assert_eq!(wrapped.fit(&points).unwrap().labels(), plain.labels(), "{wrapped:?}");
        }
    }
}

#[test]
fn other_measures_norms_and_kernels_are_right_on_close_and_crossing_shapes() {
    let quadratic = |points: ArrayView2<f64>, dim: usize| Polynomial::new(2).unwrap().flatness(points, dim);
    for shape in [Shape::Circles, Shape::Lines, Shape::CrossingCircles, Shape::CrossingLines, Shape::Spirals] {
        let drawn = drawn(shape, 900);
        let plain = drawn.errors(&Hosc::builder());
        for builder in [
            Hosc::builder().flatness(circle).order(4),
            Hosc::builder().flatness(quadratic).order(5),
            Hosc::builder().neighbor_search(By(|a, b| (a[0] - b[0]).abs() + (a[1] - b[1]).abs())),
            Hosc::builder().kernel(|s: f64| (-4.0 * s * s).exp()),
        ] {
            let errors = drawn.errors(&builder);
            assert!(
                errors.iter().zip(plain).all(|(&own, plain)| own < plain + 0.01),
                "{shape} {builder:?}: {errors:?}"
            );
        }
    }
}

#[test]
fn a_measure_that_is_always_zero_gives_a_warning_that_names_the_order() {
    let points = drawn(Shape::CrossingCircles, 200).points;
    for method in [Method::Auto, Method::Tuples, Method::TopDown] {
        let builder = Hosc::builder().method(method).dim(1).neighbors(10).flatness(circle);
        let warning = |order: usize| {
            let model = builder.clone().order(order).fit(&points).unwrap();
            model.warnings().iter().find(|warning| matches!(warning, Warning::AlwaysFlat { .. })).cloned()
        };
        assert!(warning(3).is_some_and(|warning| warning.to_string().contains("`order`")), "{method}");
        assert_eq!(warning(4), None, "{method}");
    }
}

#[test]
fn the_settings_hold_of_a_measures_clusters() {
    let case = lattice("", 12, 1, 3);
    let (Drawn { points, truth, .. }, builder) = (case.draw(1), case.builder);
    let small = builder.fit(&lattice("", 6, 1, 3).draw(1).points).unwrap();
    let chosen: Vec<_> = small.candidates().iter().filter(|candidate| candidate.chosen).collect();
    assert!(chosen.len() == 1 && chosen[0].origin == Some(Origin::Measure) && small.warnings().is_empty());
    let w = small.affinity().unwrap();
    assert!(w.nnz() > 36 && w.iter().all(|(_, (i, j))| i / 6 == j / 6));
    let model = builder.fit(&points).unwrap();
    for clusters in [1, 5, 15] {
        assert_eq!(builder.clone().clusters(clusters).fit(&points).unwrap().n_clusters(), clusters);
        assert_eq!(model.recut(clusters).unwrap().n_clusters(), clusters);
    }
    assert!(builder.clone().max_clusters(7).fit(&points).unwrap().n_clusters() <= 7);
    let large = builder.clone().min_cluster_size(13).fit(&points).unwrap();
    assert!(large.clusters().unwrap().iter().all(|cluster| cluster.size >= 13));

    // Sixteen strays, half way between the rows.
    let strays = Array2::from_shape_fn((16, 2), |(i, j)| [0.5 + 3.0 * (i % 4) as f64, 0.5 + (i * 7 % 11) as f64][j]);
    let cluttered = concatenate(Axis(0), &[points.view(), strays.view()]).unwrap();
    for rule in [Outliers::Auto, Outliers::Fraction(0.1)] {
        let model = builder.clone().outliers(rule).fit(&cluttered).unwrap();
        assert_eq!(model.labels(), [&truth[..], &[None; 16]].concat(), "{rule}");
    }
}

#[test]
fn a_handful_of_points_gets_a_label_each() {
    let builder = Hosc::builder().flatness(cases::level(1, 1.0)).kernel(|s: f64| f64::from(s < 0.5));
    let builder = builder.neighbor_search(By(|a, b| (a[0] - b[0]).abs())).partitioner(Cut::Sound);
    for rows in 3..20 {
        for builder in [builder.clone(), builder.clone().clusters(2), builder.clone().neighbors(1)] {
            let model = builder.fit(&uniform(rows, 2, rows as u64)).unwrap();
            assert!(model.labels().iter().all(|label| label.is_some_and(|label| label < model.n_clusters())));
        }
    }
}

#[test]
fn neither_the_threads_nor_the_order_of_the_rows_matter() {
    let case = lattice("", 20, 1, 4);
    let Drawn { points, truth, clusters } = case.draw(3);
    let builder = case.builder;
    let [one, five] = [1, 5].map(|threads| on_threads(threads, || builder.fit(&points).unwrap()));
    assert_eq!((one.labels(), one.affinity().unwrap()), (five.labels(), five.affinity().unwrap()));
    let order: Vec<usize> = (0..400).map(|row| row * 173 % 400).collect();
    let truth = order.iter().map(|&row| truth[row]).collect();
    assert_eq!(Drawn { points: points.select(Axis(0), &order), truth, clusters }.error(&builder), 0.0);
}
