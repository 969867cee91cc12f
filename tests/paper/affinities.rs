//! W from each exact variant against sums written straight from the paper's equations.

use approx::assert_abs_diff_eq;
use hosc::flatness::{PolarCurvature, Polynomial, ThinnestTube};
use hosc::kernel::{Heat, Simple};
use hosc::ndarray::{Array2, ArrayView2, Axis};
use hosc::{Error, Expansion, Flatness, Hosc, HoscBuilder, Kernel, Localization, Method};

use crate::dense::normalized_eigenvalues;
use crate::support::{distance, residual_by_svd, uniform};

/// Far from the unit cube, so that a length in the wrong units shows.
fn points(count: usize, columns: usize, seed: u64) -> Array2<f64> {
    uniform(count, columns, seed) * 10.0 + 100.0
}

fn builder(method: Method) -> HoscBuilder {
    Hosc::builder().method(method).clusters(2)
}

fn affinity(builder: &HoscBuilder, x: &Array2<f64>) -> Array2<f64> {
    builder.fit(x).unwrap().affinity().unwrap().to_dense()
}

#[track_caller]
fn assert_same(found: &Array2<f64>, expected: &Array2<f64>) {
    let largest = expected.fold(0.0, |a: f64, &b| a.max(b));
    assert!(largest > 0.0);
    assert_abs_diff_eq!(found, expected, epsilon = 1e-6 * largest);
}

/// Calls `visit` on every ordered tuple of distinct points.
fn each_tuple(count: usize, order: usize, start: &mut Vec<usize>, visit: &mut impl FnMut(&[usize])) {
    if start.len() == order {
        return visit(start);
    }
    for next in 0..count {
        if !start.contains(&next) {
            start.push(next);
            each_tuple(count, order, start, visit);
            start.pop();
        }
    }
}

/// W_ij as the sum of α over the tuples that start with i and j.
fn clique_expansion(x: &Array2<f64>, order: usize, alpha: impl Fn(&[usize]) -> f64) -> Array2<f64> {
    let mut w = Array2::zeros((x.nrows(), x.nrows()));
    each_tuple(x.nrows(), order, &mut Vec::new(), &mut |tuple| w[[tuple[0], tuple[1]]] += alpha(tuple));
    w
}

fn diameter(x: &Array2<f64>, tuple: &[usize]) -> f64 {
    let pairs = tuple.iter().flat_map(|&a| tuple.iter().map(move |&b| distance(x.row(a), x.row(b))));
    pairs.fold(0.0, f64::max)
}

fn residual(x: &Array2<f64>, tuple: &[usize], dim: usize) -> f64 {
    residual_by_svd(x.select(Axis(0), tuple).view(), dim)
}

/// Each point's distance to its `count`th neighbour.
fn local_scales(x: &Array2<f64>, count: usize) -> Vec<f64> {
    let scale = |i: usize| {
        let mut distances: Vec<f64> = (0..x.nrows()).map(|j| distance(x.row(i), x.row(j))).collect();
        distances.sort_by(f64::total_cmp);
        distances[count]
    };
    (0..x.nrows()).map(scale).collect()
}

fn geometric_mean(scales: &[f64], tuple: &[usize]) -> f64 {
    tuple.iter().map(|&i| scales[i]).product::<f64>().powf(1.0 / tuple.len() as f64)
}

/// A + A', where A sums only the tuples that lie among their first point's neighbours.
fn among_neighbors(x: &Array2<f64>, order: usize, count: usize, alpha: impl Fn(&[usize]) -> f64) -> Array2<f64> {
    let scales = local_scales(x, count);
    let local = |t: &[usize]| t.iter().all(|&j| distance(x.row(t[0]), x.row(j)) <= scales[t[0]]);
    let a = clique_expansion(x, order, |t| if local(t) { alpha(t) } else { 0.0 });
    &a + &a.t()
}

fn cauchy(s: f64) -> f64 {
    1.0 / (1.0 + s * s)
}

fn pairs_match(kernel: impl Kernel + Copy + 'static) {
    let x = points(30, 3, 1);
    let pairwise = builder(Method::Pairwise).kernel(kernel);
    let global = |t: &[usize]| kernel.weight(diameter(&x, t) / 4.0);
    assert_same(&affinity(&pairwise.clone().radius(4.0), &x), &clique_expansion(&x, 2, global));
    assert_same(&affinity(&pairwise.clone().radius(4.0).neighbors(5), &x), &among_neighbors(&x, 2, 5, global));

    // The simple kernel jumps at 1, where two points that are each other's last neighbour sit.
    let nudged = move |s: f64| kernel.weight(s * 1.001);
    let scales = local_scales(&x, 5);
    let local = |t: &[usize]| nudged(diameter(&x, t) / geometric_mean(&scales, t));
    for method in [Method::Pairwise, Method::LocalScaling] {
        let unrestricted = builder(method).kernel(nudged).localization(Localization::LocalScaling).neighbors(5);
        assert_same(&affinity(&unrestricted, &x), &clique_expansion(&x, 2, local));
    }
    let sparse = builder(Method::LocalScaling).kernel(nudged).neighbors(5);
    assert_same(&affinity(&sparse, &x), &among_neighbors(&x, 2, 5, local));
}

#[test]
fn pairwise_affinities_equal_their_definitions() {
    pairs_match(Heat);
    pairs_match(Simple);
    pairs_match(cauchy);
}

fn tuples_match(kernel: impl Kernel + Copy + 'static) {
    for (seed, (dim, order, columns)) in (0..).zip([(1, 3, 2), (1, 4, 3), (2, 4, 3), (2, 5, 4)]) {
        let x = points(if order < 5 { 10 } else { 7 }, columns, seed);
        let tuples = builder(Method::Tuples).kernel(kernel).dim(dim).order(order).thickness(1.5);
        let flat = |t: &[usize]| kernel.weight(residual(&x, t, dim) / 1.5);
        let near = |t: &[usize]| kernel.weight(diameter(&x, t) / 11.0) * flat(t);
        let scales = local_scales(&x, 6);
        let local = |t: &[usize]| kernel.weight(diameter(&x, t) / geometric_mean(&scales, t)) * flat(t);
        let variants = [
            (tuples.clone().neighbors(5), among_neighbors(&x, order, 5, flat)),
            (tuples.clone().neighbors(5).radius(11.0), among_neighbors(&x, order, 5, near)),
            (tuples.clone().radius(11.0), clique_expansion(&x, order, near)),
            (tuples.clone().radius(f64::INFINITY), clique_expansion(&x, order, flat)),
            (tuples.localization(Localization::LocalScaling).neighbors(6), clique_expansion(&x, order, local)),
        ];
        for (variant, expected) in variants {
            let model = variant.fit(&x).unwrap();
            assert_same(&model.affinity().unwrap().to_dense(), &expected);
            assert_eq!(model.settings().sampled_tuples, None);
        }
    }
}

#[test]
fn tuple_affinities_equal_their_definitions_with_the_heat_kernel() {
    tuples_match(Heat);
}

#[test]
fn tuple_affinities_equal_their_definitions_with_other_kernels() {
    tuples_match(Simple);
    tuples_match(cauchy);
}

/// AA' without its diagonal, where A has a column for each set of `order - 1` points.
fn product_expansion(x: &Array2<f64>, order: usize, alpha: impl Fn(&[usize]) -> f64) -> Array2<f64> {
    let mut sets = Vec::new();
    each_tuple(x.nrows(), order - 1, &mut Vec::new(), &mut |set| sets.extend(set.is_sorted().then(|| set.to_vec())));
    let a = Array2::from_shape_fn((x.nrows(), sets.len()), |(i, column)| match &sets[column] {
        set if set.contains(&i) => 0.0,
        set => alpha(&[&[i], &set[..]].concat()),
    });
    let mut w = a.dot(&a.t());
    w.diag_mut().fill(0.0);
    w
}

#[test]
fn the_product_expansion_is_a_times_its_transpose() {
    for (seed, (dim, order, columns)) in (0..).zip([(1, 3, 2), (1, 4, 3), (2, 4, 3), (2, 5, 4)]) {
        let x = points(if order < 5 { 16 } else { 11 }, columns, seed);
        let product = builder(Method::Tuples).expansion(Expansion::Product).dim(dim).order(order).thickness(1.5);
        let flat = |t: &[usize]| Heat.weight(residual(&x, t, dim) / 1.5);
        let near = |t: &[usize]| Heat.weight(diameter(&x, t) / 11.0) * flat(t);
        let scales = local_scales(&x, 6);
        let local = |t: &[usize]| f64::from(t.iter().all(|&j| distance(x.row(t[0]), x.row(j)) <= scales[t[0]]));
        let scaled = |t: &[usize]| Heat.weight(diameter(&x, t) / geometric_mean(&scales, t)) * flat(t);
        for (variant, expected) in [
            (product.clone().neighbors(6), product_expansion(&x, order, |t| local(t) * flat(t))),
            (product.clone().neighbors(6).radius(11.0), product_expansion(&x, order, |t| local(t) * near(t))),
            (product.clone().radius(11.0), product_expansion(&x, order, near)),
            (product.localization(Localization::LocalScaling).neighbors(6), product_expansion(&x, order, scaled)),
        ] {
            assert_same(&affinity(&variant, &x), &expected);
        }
    }
}

#[test]
fn an_expansion_is_never_ignored() {
    let x = points(40, 2, 2);
    for method in [Method::Auto, Method::Patches, Method::Pairwise, Method::LocalScaling, Method::Curvature] {
        let refused = builder(method).expansion(Expansion::Product).fit(&x);
        assert!(matches!(refused, Err(Error::UnusedSetting { setting: "expansion", .. })), "{method}");
    }
    let tuples = builder(Method::Tuples).dim(1).thickness(1.0);
    assert_eq!(affinity(&tuples.clone().expansion(Expansion::Clique), &x), affinity(&tuples, &x));
}

#[test]
fn each_measure_is_given_the_users_coordinates() {
    fn matches(measure: impl Flatness + Copy + 'static) {
        let x = points(10, 2, 5);
        let tuples = builder(Method::Tuples).dim(1).neighbors(6).thickness(2.0).flatness(measure);
        let alpha = |t: &[usize]| Heat.weight(measure.flatness(x.select(Axis(0), t).view(), 1) / 2.0);
        assert_same(&affinity(&tuples, &x), &among_neighbors(&x, measure.min_points(1), 6, alpha));
    }
    matches(ThinnestTube);
    matches(PolarCurvature);
    matches(Polynomial::new(2).unwrap());
    matches(|tuple: ArrayView2<f64>, _: usize| (tuple.mean().unwrap() - 105.0).abs());
}

#[test]
fn the_chosen_scale_is_reported_in_the_users_units() {
    let x = points(40, 2, 2);
    let searched = builder(Method::Tuples).dim(1).fit(&x).unwrap();
    let given = builder(Method::Tuples).dim(1).thickness(searched.settings().thickness.unwrap());
    assert_same(&affinity(&given, &x), &searched.affinity().unwrap().to_dense());
    let searched = builder(Method::Pairwise).fit(&x).unwrap();
    let given = builder(Method::Pairwise).radius(searched.settings().radius.unwrap());
    assert_same(&affinity(&given, &x), &searched.affinity().unwrap().to_dense());
}

#[test]
fn curvature_clustering_is_a_times_its_transpose() {
    let x = points(11, 2, 3);
    let mut columns = Vec::new();
    each_tuple(11, 2, &mut Vec::new(), &mut |pair| columns.push([pair[0], pair[1]]));
    let a = Array2::from_shape_fn((11, columns.len()), |(i, column)| match columns[column] {
        pair if pair.contains(&i) => 0.0,
        [j, k] => Heat.weight(PolarCurvature.flatness(x.select(Axis(0), &[i, j, k]).view(), 1) / 5.0),
    });
    let w = a.dot(&a.t());
    let model = builder(Method::Curvature).dim(1).thickness(5.0).fit(&x).unwrap();
    assert_same(&model.affinity().unwrap().to_dense(), &w);

    let degrees = w.sum_axis(Axis(1));
    assert_abs_diff_eq!(model.degrees().unwrap()[..], degrees.to_vec()[..], epsilon = 1e-3);
    let expected = normalized_eigenvalues(&w);
    assert_abs_diff_eq!(model.eigenvalues().unwrap()[..2], expected[..2], epsilon = 1e-6);
    assert_abs_diff_eq!(model.recut(3).unwrap().eigenvalues().unwrap()[..3], expected[..3], epsilon = 1e-6);
}

#[test]
fn sampled_tuples_are_unbiased_and_reported() {
    const SEEDS: u64 = 300;
    let x = points(14, 2, 4);
    let tuples = builder(Method::Tuples).dim(1).order(4).thickness(2.0);
    for variant in [
        tuples.clone().neighbors(9),
        tuples.clone().neighbors(9).expansion(Expansion::Product),
        tuples.clone().radius(5.0),
        tuples.localization(Localization::LocalScaling).neighbors(5),
        builder(Method::Curvature).dim(1).thickness(8.0),
    ] {
        let exact = affinity(&variant, &x);
        let (mut sum, mut squares) = (Array2::zeros(exact.dim()), Array2::zeros(exact.dim()));
        for seed in 0..SEEDS {
            let model = variant.clone().tuple_budget(30).seed(seed).fit(&x).unwrap();
            assert_eq!(model.settings().sampled_tuples, Some(30));
            let error = model.affinity().unwrap().to_dense() - &exact;
            sum += &error;
            squares += &error.pow2();
        }
        // Without bias, the errors of an entry add up like a random walk.
        let walks = (sum.pow2() / (squares + 1e-6)).mean().unwrap();
        assert!(walks > 0.2 && walks < 2.0, "{walks} {variant:?}");
        assert!((sum.sum() / SEEDS as f64 / exact.sum()).abs() < 0.02);
    }
}

#[test]
fn a_high_order_stays_finite() {
    let x = points(150, 2, 6);
    let tuples = builder(Method::Tuples).dim(1).order(60).neighbors(120).tuple_budget(20).thickness(3.0);
    assert!(tuples.fit(&x).unwrap().degrees().unwrap().iter().all(|degree| degree.is_finite() && *degree > 0.0));
}
