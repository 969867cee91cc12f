//! The correlation curves against direct counts, the estimators against known scenes, and the
//! theory against its formulas.

use approx::assert_relative_eq;
use hosc::kernel::Simple;
use hosc::ndarray::{Array2, array};
use hosc::paper::{count_clusters, estimate, multiway_correlation, pairwise_correlation, theory};
use hosc::synthetic::{Scene, Shape, Surface};
use hosc::{Hosc, Method};

use crate::support::{distance, uniform};

#[test]
fn the_pairwise_curve_counts_pairs() {
    let x = uniform(60, 3, 0) * 37.0;
    let curve = pairwise_correlation(&x, 0).unwrap();
    for (&scale, &value) in curve.scales.iter().zip(&curve.values) {
        let within = (0..3600).filter(|k| distance(x.row(k / 60), x.row(k % 60)) <= scale).count();
        assert_eq!(value, (within - 60) as f64);
    }
    assert_eq!(curve.values.last(), Some(&(60.0 * 59.0)));
}

#[test]
fn sampled_centres_give_the_closed_form_of_a_segment() {
    let x = uniform(20_000, 1, 0);
    let curve = pairwise_correlation(&x, 0).unwrap();
    let checked = curve.scales.iter().zip(&curve.values).filter(|(scale, _)| (1e-3..1.0).contains(*scale));
    assert!(checked.clone().count() > 30);
    for (scale, &value) in checked {
        assert_relative_eq!(value, 4e8 * scale * (2.0 - scale), max_relative = 0.03);
    }
}

#[test]
fn the_multiway_curve_sums_roots_of_degrees() {
    let x = uniform(25, 2, 1) * 5.0;
    for order in [3, 4] {
        let curve = multiway_correlation(&x, 1, order, 2.5, 0).unwrap();
        assert!(curve.scales.len() > 8);
        for (&scale, &value) in curve.scales.iter().zip(&curve.values).step_by(3) {
            let hosc = Hosc::builder().method(Method::Tuples).kernel(Simple).dim(1).order(order).clusters(1);
            let degrees = hosc.radius(2.5).thickness(scale).fit(&x).unwrap().degrees().unwrap();
            let expected: f64 = degrees.iter().map(|d| d.powf(1.0 / (order - 1) as f64)).sum();
            assert_relative_eq!(value, expected, max_relative = 1e-6);
        }
    }
}

/// On how many of ten seeds the dimension is right and the jitter within `factor`.
fn successes(scene: Scene, jitter: f64, factor: f64) -> usize {
    let succeeds = |&seed: &u64| {
        let found = estimate(&scene.clone().jitter(jitter).seed(seed).sample().unwrap().points, 0).unwrap();
        println!("seed {seed}: d {} and {:.2} of the jitter {jitter}", found.dim, found.jitter / jitter);
        found.dim == scene.surfaces()[0].dim() && (found.jitter / jitter).ln().abs() <= factor.ln()
    };
    (0..10).filter(succeeds).count()
}

#[test]
fn three_curves_in_ten_dimensions_are_read_on_nine_seeds_of_ten() {
    assert!(successes(Shape::Curves10d.scene(), 0.01, 2.0) >= 9);
    assert!(successes(Shape::Curves10d.scene(), 0.0001, 4.0) >= 9);
}

#[test]
fn circles_and_spheres_are_read_too() {
    let circle = Scene::new([Surface::circle([0.5; 2], 0.4)]).points(1000);
    let sphere = Scene::new([Surface::sphere([0.5; 3], 0.4)]).points(1000);
    assert!(successes(circle.clone(), 0.01, 2.0) >= 9);
    assert!(successes(circle, 0.0001, 2.0) >= 9);
    assert!(successes(sphere, 0.01, 2.0) >= 9);
}

#[test]
fn filled_space_has_full_dimension_and_a_grid_has_no_jitter() {
    for columns in 1..=3 {
        let found = estimate(&uniform(2000, columns, 0), 0).unwrap();
        assert_eq!((found.dim, found.jitter), (columns, 0.0));
    }
    assert_eq!(estimate(&Shape::Blobs.scene().sample().unwrap().points, 0).unwrap().dim, 2);
    let grid = Array2::from_shape_fn((500, 2), |(i, j)| (i * (j + 1)) as f64);
    let found = estimate(&grid, 0).unwrap();
    assert!(found.dim == 1 && found.jitter < 1e-9, "{found:?}");
}

#[test]
fn the_dimension_is_no_more_than_the_points_span() {
    for count in 3..12 {
        for seed in 0..5 {
            let found = estimate(&uniform(count, 300, seed), 0).unwrap();
            assert!(found.dim < count && found.jitter.is_finite(), "{count} points: {found:?}");
        }
    }
}

#[test]
fn tiny_and_bad_inputs_give_an_estimate_or_an_error() {
    for count in 3..20 {
        let found = estimate(&uniform(count, 3, 0), 0).unwrap();
        assert!((1..=3).contains(&found.dim) && found.jitter.is_finite());
    }
    assert!(estimate(&Array2::<f64>::eye(5), 0).unwrap().jitter.is_finite());
    assert!(estimate(&Array2::<f32>::ones((9, 2)), 0).is_err());
    assert!(estimate(&array![[0.0], [1.0], [f64::NAN]], 0).is_err());
    let x = uniform(9, 2, 0);
    for (dim, order, radius) in [(0, 3, 1.0), (2, 4, 1.0), (1, 2, 1.0), (1, 3, f64::NAN), (1, usize::MAX, 1.0)] {
        assert!(multiway_correlation(&x, dim, order, radius, 0).is_err());
    }
    assert!(multiway_correlation(&x, 1, 3, 1e-9, 0).unwrap().values.is_empty());
}

#[test]
fn the_theory_follows_its_formulas() {
    let share = 1e6_f64.ln() / 1e6;
    let thin = theory(1_000_000, 3, 2, 0.0, Some(4.0)).unwrap();
    assert_relative_eq!(thin.radius, 4.0 * share.sqrt(), max_relative = 1e-12);
    assert_relative_eq!(thin.thickness, 64.0 * share, max_relative = 1e-12);
    assert_relative_eq!(thin.separation, 256.0 * share, max_relative = 1e-12);
    assert_relative_eq!(thin.pairwise_separation, share.sqrt(), max_relative = 1e-12);
    assert_relative_eq!(thin.outlier_thickness, (4.0 * share).sqrt(), max_relative = 1e-12);
    assert_eq!(thin.order, 12);
    let thick = theory(1_000_000, 3, 2, 0.1, Some(4.0)).unwrap();
    assert_relative_eq!(thick.radius, (1.6 * share).cbrt(), max_relative = 1e-12);
    assert_eq!(thick.thickness, thick.radius);
    assert_eq!(theory(100, 2, 1, 0.0, None).unwrap().rho, 100_f64.ln());
    assert!(theory(100, 2, 2, 0.0, None).is_err() && theory(100, 2, 1, 0.0, Some(f64::NAN)).is_err());
    assert_eq!(count_clusters(&[1.0, 1.0 - 4.9e-5, 1.0 - 5.1e-5], 100, Some(2.0)), Ok(2));
}
