//! Whole fits with the paper's methods: searches, limits, outlier rules and refusals.

use hosc::flatness::Polynomial;
use hosc::kernel::Simple;
use hosc::metrics::{misclassification_rate, outlier_recall};
use hosc::ndarray::{Array2, ArrayView2, Axis};
use hosc::synthetic::{Sample, Scene, Shape, Surface};
use hosc::{Error, Hosc, HoscBuilder, Localization, Method, Outliers, Selection, limits};

use crate::dense::normalized_eigenvalues;
use crate::support::uniform;

fn with(method: Method) -> HoscBuilder {
    Hosc::builder().method(method)
}

fn error(builder: &HoscBuilder, sample: &Sample) -> f64 {
    misclassification_rate(&sample.labels, builder.fit(&sample.points).unwrap().labels()).unwrap()
}

#[test]
fn hosc_separates_the_two_close_lines_and_sc_only_the_far_ones() {
    let truth: Vec<_> = (0..200).map(|i| Some(i / 100)).collect();
    let wrong = |builder: HoscBuilder, gap: f64| {
        let x = Array2::from_shape_fn((200, 2), |(i, j)| [(i % 100) as f64 / 100.0, gap * (i / 100) as f64][j]);
        let model = builder.clusters(2).selection(Selection::Variance).fit(&x).unwrap();
        let best = model.candidates().iter().map(|c| c.score).fold(f64::MIN, f64::max);
        assert!(model.candidates().iter().any(|c| c.chosen && c.score > best - 1e-9));
        misclassification_rate(&truth, model.labels()).unwrap()
    };
    assert_eq!(wrong(with(Method::Tuples).neighbors(10), 0.005), 0.0);
    assert_eq!(wrong(with(Method::Pairwise), 0.025), 0.0);
    assert!(wrong(with(Method::Pairwise), 0.005) > 0.4);
}

#[test]
fn every_method_finds_k_and_the_clusters_of_separate_curves() {
    let sample = Shape::Curves10d.scene().sample().unwrap();
    for method in [Method::Tuples, Method::Pairwise, Method::LocalScaling] {
        assert_eq!(error(&with(method), &sample), 0.0, "{method}");
        assert_eq!(error(&with(method).clusters(3), &sample), 0.0, "{method}");
    }
    let one = Scene::new([Surface::circle([0.5; 2], 0.4)]).points(300).sample().unwrap();
    assert_eq!(error(&with(Method::Tuples), &one), 0.0);
}

#[test]
fn the_likelihood_rule_chooses_among_the_same_graphs() {
    let sample = Shape::CrossingLines.scene().sample().unwrap();
    let tuples = with(Method::Tuples).dim(1).clusters(2);
    let scores = |rule| -> Vec<f64> {
        let model = tuples.clone().selection(rule).fit(&sample.points).unwrap();
        assert!(misclassification_rate(&sample.labels, model.labels()).unwrap() < 0.01);
        model.candidates().iter().map(|candidate| candidate.score).collect()
    };
    assert_ne!(scores(Selection::Likelihood), scores(Selection::Variance));
}

#[test]
fn a_thickness_past_the_radius_gives_the_pairwise_partition() {
    let sample = Shape::Blobs.scene().points(150).sample().unwrap();
    let labels = |builder: HoscBuilder| builder.kernel(Simple).radius(0.15).clusters(3).fit(&sample.points).unwrap();
    let (at_radius, beyond) =
        (labels(with(Method::Tuples).thickness(0.15)), labels(with(Method::Tuples).thickness(9.0)));
    assert_eq!(at_radius.affinity().unwrap(), beyond.affinity().unwrap());
    assert_eq!(at_radius.labels(), labels(with(Method::Pairwise)).labels());
}

#[test]
fn an_infinite_radius_and_curvature_clustering_find_flats_across_gaps() {
    // Two crossing lines, each with its middle missing.
    let ends = [[0.0, 0.1], [1.0, 0.9], [0.1, 1.0], [0.9, 0.0]];
    let arms = ends.map(|end| Surface::segment(end, end.map(|x| 0.25 + 0.5 * x)));
    let mut sample = Scene::new(arms).points(80).sample().unwrap();
    sample.labels.iter_mut().flatten().for_each(|label| *label /= 2);
    let tuples = with(Method::Tuples).dim(1).clusters(2);
    assert_eq!(error(&tuples.clone().radius(f64::INFINITY), &sample), 0.0);
    assert_eq!(error(&with(Method::Curvature).dim(1).clusters(2), &sample), 0.0);
    assert!(error(&tuples.neighbors(10), &sample) > 0.2);
}

#[test]
fn top_down_separates_lines_that_share_a_plane_and_keeps_a_sphere_whole() {
    let [near, far] = [0.1, 0.11].map(|y| Surface::segment([0.1, y, 0.05], [0.9, y, 0.05]));
    let sample = Scene::new([Surface::sphere([0.5; 3], 0.25), near, far]).points(600).sample().unwrap();
    assert!(error(&with(Method::TopDown).tuple_budget(800), &sample) < 0.02);
    assert!(error(&with(Method::Tuples).dim(2), &sample) > 0.3);
}

#[test]
fn the_product_expansion_parts_evenly_spaced_moons_that_the_clique_sum_does_not() {
    let x = hosc::ndarray::Array2::from_shape_fn((100, 2), |(row, column)| {
        let (side, (sin, cos)) = ([1.0, -1.0][row / 50], (std::f64::consts::PI * (row % 50) as f64 / 50.0).sin_cos());
        side * [0.3 * cos - 0.15, 0.3 * sin - 0.14][column]
    });
    let moons: Vec<_> = (0..100).map(|row| Some(row / 50)).collect();
    let recipe = with(Method::Tuples).dim(1).clusters(2).neighbors(10);
    assert_eq!(recipe.clone().expansion(hosc::Expansion::Product).fit(&x).unwrap().labels(), moons);
    assert_ne!(recipe.fit(&x).unwrap().labels(), moons);
}

#[test]
fn top_down_bounds_its_steps_and_their_tuples() {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    #[derive(Default)]
    struct Counting {
        tuples: AtomicUsize,
        highest: AtomicUsize,
    }

    impl hosc::Flatness for Counting {
        fn flatness(&self, points: hosc::ndarray::ArrayView2<f64>, dim: usize) -> f64 {
            self.tuples.fetch_add(1, Relaxed);
            self.highest.fetch_max(dim, Relaxed);
            points[[0, 0]].abs()
        }
    }

    let measure = std::sync::Arc::new(Counting::default());
    with(Method::TopDown).flatness(measure.clone()).fit(&crate::support::uniform(60, 40, 0)).unwrap();
    assert_eq!(measure.highest.load(Relaxed), 5);
    assert!(measure.tuples.load(Relaxed) < 60 * 10_500);
}

#[test]
fn top_down_with_the_prescribed_scales_sets_clutter_aside() {
    // The margin is wider than the prescribed radius, 0.29, as the theory asks.
    let line = Scene::new([Surface::segment([0.0, 0.5], [1.0, 0.5])]);
    let sample = line.points(500).outliers(0.1).margin(0.32).sample().unwrap();
    let top_down = with(Method::TopDown).kernel(Simple).outliers(Outliers::AbsoluteDegree).rho(2.0);
    assert!(error(&top_down.tuple_budget(500), &sample) < 0.03);
}

#[test]
fn outlier_rules_apply_their_thresholds_to_the_degrees() {
    let sample = Shape::CrossingLines.scene().points(300).outliers(0.2).margin(0.11).sample().unwrap();
    let x = &sample.points * 50.0;
    let side = x
        .columns()
        .into_iter()
        .map(|c| c.fold(0.0, |a: f64, &b| a.max(b)) - c.fold(50.0, |a: f64, &b| a.min(b)))
        .fold(0.0, f64::max);
    let tuples = with(Method::Tuples).kernel(Simple).dim(1).clusters(2).radius(5.0).thickness(0.1);
    let roots: Vec<f64> = tuples.fit(&x).unwrap().degrees().unwrap().iter().map(|d| d.sqrt()).collect();
    let mut sorted = roots.clone();
    sorted.sort_by(f64::total_cmp);
    for (rule, threshold) in [
        (tuples.clone().outliers(Outliers::Fraction(0.2)), sorted[59]),
        (tuples.clone().outliers(Outliers::RelativeDegree), sorted[299] / 300_f64.ln()),
        (tuples.outliers(Outliers::AbsoluteDegree).rho(40.0), 40.0 * 300.0 * 5.0 * 0.1 / (side * side)),
    ] {
        let model = rule.fit(&x).unwrap();
        let flagged: Vec<bool> = model.labels().iter().map(Option::is_none).collect();
        // Degrees are whole numbers here, so a fraction may end among equals.
        let obeys = |(&flag, &root): (&bool, &f64)| flag == (root < threshold) || root == threshold;
        assert!(flagged.iter().zip(&roots).all(obeys));
        assert!(outlier_recall(&sample.labels, model.labels()).unwrap() > 0.9);
    }
}

#[test]
fn outliers_are_removed_before_the_eigenvectors_at_the_widest_gap_of_degrees() {
    let sample = Shape::Moons.scene().points(300).outliers(0.2).margin(0.05).sample().unwrap();
    let tuples = with(Method::Tuples).dim(1).neighbors(10).clusters(2).selection(Selection::Variance);
    let model = tuples.outliers(Outliers::Fraction(0.2)).fit(&sample.points).unwrap();
    assert!(outlier_recall(&sample.labels, model.labels()).unwrap() > 0.9);

    let (kept, dropped): (Vec<usize>, Vec<usize>) = (0..300).partition(|&i| model.labels()[i].is_some());
    let degrees = model.degrees().unwrap();
    let mean = |set: &[usize]| set.iter().map(|&i| degrees[i]).sum::<f64>() / set.len() as f64;
    let gap = (mean(&kept) - mean(&dropped)) / degrees.iter().fold(0.0, |a, &b| b.max(a));
    assert!(model.candidates().len() > 1 && model.candidates().iter().any(|c| c.chosen));
    assert!(model.candidates().iter().all(|c| if c.chosen { (c.score - gap).abs() < 1e-9 } else { c.score <= gap }));

    let w = model.affinity().unwrap().to_dense().select(Axis(0), &kept).select(Axis(1), &kept);
    assert!((model.eigenvalues().unwrap()[1] - normalized_eigenvalues(&w)[1]).abs() < 1e-6);
}

#[test]
fn local_scaling_shows_the_gap_after_k_on_small_sets_only() {
    for (points, eigenvalues) in [(300, 4), (10_000, 4), (10_001, 3)] {
        let x = Shape::Blobs.scene().points(points).sample().unwrap().points;
        let model = with(Method::LocalScaling).neighbors(10).clusters(3).fit(&x).unwrap();
        assert_eq!(model.eigenvalues().unwrap().len(), eigenvalues, "{points} points");
    }
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let x = Shape::Moons.scene().sample().unwrap().points;
    for method in [Method::Tuples, Method::Curvature] {
        let fit = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let model = pool.install(|| with(method).clusters(2).tuple_budget(50).fit(&x)).unwrap();
            (model.labels().to_vec(), model.degrees().unwrap())
        };
        assert_eq!(fit(1), fit(3));
    }
}

#[test]
fn a_setting_without_a_use_is_named() {
    let x = uniform(40, 3, 0);
    for (builder, name) in [
        (with(Method::Pairwise).dim(1), "dim"),
        (with(Method::Pairwise).thickness(1.0), "thickness"),
        (with(Method::LocalScaling).flatness(hosc::flatness::ThinnestTube), "flatness"),
        (with(Method::LocalScaling).radius(1.0), "radius"),
        (with(Method::Curvature).neighbors(5), "neighbors"),
        (with(Method::TopDown).clusters(2), "clusters"),
        (with(Method::Tuples).localization(Localization::Range).neighbors(5), "neighbors"),
        (with(Method::Tuples).clusters(2).rho(2.0), "rho"),
        (with(Method::Tuples).thickness(1.0).selection(Selection::Variance), "selection"),
    ] {
        assert!(matches!(builder.fit(&x), Err(Error::UnusedSetting { setting, .. }) if setting == name), "{name}");
    }
}

#[test]
fn impossible_fits_are_refused() {
    let x = uniform(40, 3, 0);
    let refusal = |builder: HoscBuilder| builder.fit(&x).unwrap_err();
    let tuples = || with(Method::Tuples).dim(2).clusters(2);
    let quadratic = Polynomial::new(2).unwrap();
    assert!(matches!(refusal(tuples().flatness(quadratic).order(6)), Error::OrderTooLow { needed: 7, .. }));
    assert!(matches!(refusal(tuples().neighbors(2)), Error::InvalidSetting { setting: "neighbors", .. }));
    assert!(matches!(
        refusal(tuples().outliers(Outliers::AbsoluteDegree)),
        Error::InvalidSetting { setting: "rho", .. }
    ));
    assert_eq!(refusal(tuples().radius(1e-9)), Error::EmptyGraph);
    for bad in [
        tuples().flatness(|_: ArrayView2<f64>, _: usize| f64::NAN),
        tuples().kernel(|_: f64| -1.0),
        tuples().kernel(|_: f64| 1e300),
    ] {
        assert!(matches!(refusal(bad), Error::InvalidStageOutput { .. }));
    }
    let many = uniform(limits::DENSE_POINTS + 1, 2, 0);
    for dense in
        [with(Method::Pairwise).radius(f64::INFINITY), with(Method::Pairwise).localization(Localization::LocalScaling)]
    {
        assert!(matches!(dense.fit(&many), Err(Error::TooLarge { .. })));
    }
}

#[test]
fn a_handful_of_points_gets_a_label_each_or_an_error() {
    for method in [Method::Tuples, Method::Pairwise, Method::LocalScaling, Method::Curvature, Method::TopDown] {
        for count in 1..9 {
            match with(method).fit(&uniform(count, 3, 1)) {
                Ok(model) => assert!(model.labels().iter().all(|label| label.is_some_and(|l| l < model.n_clusters()))),
                Err(error) => assert!(count < 5, "{method} on {count} points: {error}"),
            }
        }
    }
}
