//! The generative model against closed forms, and the metrics against listed matchings.

use approx::assert_abs_diff_eq;
use hosc::Error;
use hosc::metrics::{misclassification_rate, outlier_recall};
use hosc::synthetic::{Sample, Scene, Shape, Surface};

use crate::support::uniform;

fn radii(sample: &Sample) -> Vec<f64> {
    let rows = sample.points.rows().into_iter();
    rows.map(|p| (&p - 0.5).pow2().sum().sqrt()).collect()
}

fn share(values: &[f64], test: impl Fn(f64) -> bool) -> f64 {
    values.iter().filter(|&&value| test(value)).count() as f64 / values.len() as f64
}

#[test]
fn a_thick_tube_is_filled_uniformly_by_volume() {
    for (surface, power) in [(Surface::circle([0.5; 2], 0.3), 2), (Surface::sphere([0.5; 3], 0.3), 3)] {
        let radii = radii(&Scene::new([surface]).points(20_000).jitter(0.15).sample().unwrap());
        assert_eq!(share(&radii, |r| (r - 0.3).abs() < 0.15 + 1e-6), 1.0);
        let volume = |r: f64| r.powi(power) - 0.15_f64.powi(power);
        for bound in [0.2, 0.3, 0.4] {
            assert_abs_diff_eq!(share(&radii, |r| r < bound), volume(bound) / volume(0.45), epsilon = 0.012);
        }
    }
}

#[test]
fn the_speed_of_the_map_does_not_matter() {
    let uneven = Surface::new(1, |t| vec![t[0].powi(3), 0.5]);
    let sample = Scene::new([uneven]).points(10_000).sample().unwrap();
    assert_abs_diff_eq!(share(&sample.points.column(0).to_vec(), |x| x < 0.25), 0.25, epsilon = 0.015);
}

#[test]
fn outliers_keep_their_margin_and_no_more() {
    for surface in [Surface::circle([0.5; 2], 0.3), Surface::sphere([0.5; 3], 0.3)] {
        let sample = Scene::new([surface]).points(4000).outliers(0.75).margin(0.04).sample().unwrap();
        assert!(sample.labels[1000..].iter().all(Option::is_none) && sample.labels[999].is_some());
        let nearest = radii(&sample)[1000..].iter().map(|r| (r - 0.3).abs()).fold(1.0, f64::min);
        assert!((0.03999..0.041).contains(&nearest), "{nearest}");
    }
}

#[test]
fn every_shape_is_named_seeded_and_inside_the_cube() {
    for &shape in Shape::ALL {
        assert_eq!(shape.to_string().parse(), Ok(shape));
        let scene = shape.scene().points(120).outliers(0.1);
        let sample = scene.sample().unwrap();
        assert!(sample.points.iter().all(|x| (0.0..=1.0).contains(x)));
        assert_eq!(sample.labels.iter().flatten().max(), Some(&(scene.surfaces().len() - 1)));
        assert_eq!(sample, scene.sample().unwrap());
        assert_ne!(sample, scene.seed(1).sample().unwrap());
    }
}

#[test]
fn impossible_scenes_are_refused() {
    let circles = || Shape::Circles.scene().points(4);
    for scene in [
        circles().points(0),
        circles().jitter(f64::NAN),
        circles().outliers(1.0),
        circles().margin(-1.0),
        circles().outliers(0.25).margin(2.0),
        Scene::new([]),
        Scene::new([Surface::circle([5.0; 2], 0.1)]),
        Scene::new([Surface::circle([0.5; 2], 0.0)]),
        Scene::new([Surface::circle([0.5; 2], f64::NAN)]),
        Scene::new([Surface::new(2, <[f64]>::to_vec)]),
        Scene::new([Surface::circle([0.5; 2], 0.1), Surface::sphere([0.5; 3], 0.1)]),
    ] {
        assert!(matches!(scene.sample(), Err(Error::InvalidSetting { .. })), "{scene:?}");
    }
    assert!(matches!(circles().points(usize::MAX).sample(), Err(Error::TooLarge { .. })));
}

#[test]
fn misclassification_is_the_least_over_all_matchings() {
    for seed in 0..50 {
        let draws = uniform(30, 2, seed);
        let labels = |column: usize, kinds: f64| -> Vec<Option<usize>> {
            draws.column(column).iter().map(|x| ((x * kinds) as usize).checked_sub(1)).collect()
        };
        let (truth, found) = (labels(0, 4.0), labels(1, 5.0));
        let matchings = (0..64).map(|code| [code % 4, code / 4 % 4, code / 16]);
        let wrong = |to: [usize; 3]| truth.iter().zip(&found).filter(|(t, f)| t.map(|t| to[t]) != **f).count();
        let least = matchings.filter(|[a, b, c]| a != b && b != c && a != c).map(wrong).min().unwrap();
        assert_eq!(misclassification_rate(&truth, &found), Ok(least as f64 / 30.0));
        assert_eq!(misclassification_rate(&found, &truth), Ok(least as f64 / 30.0));
    }
    assert_eq!(misclassification_rate(&[None, None], &[Some(0), Some(0)]), Ok(1.0));
    assert!(misclassification_rate(&[None], &[]).is_err() && outlier_recall(&[], &[]).is_err());
}
