//! What lies far from a point does not change its label.

use hosc::ndarray::{Array2, Axis, Slice, array};
use hosc::{Hosc, HoscBuilder, Outliers, metrics};

use crate::{close_circles, crossing_lines, draw, stacked, uniform};

const NO_DATA: f64 = f32::MIN as f64;

/// Far rows of each kind, for points in the unit box.
fn far_rows(columns: usize, seed: u64) -> [Array2<f64>; 5] {
    let row = |value: f64| Array2::from_elem((1, columns), value);
    let scattered = (uniform(20, columns, seed) - 0.5).mapv(|x| 40.0 * x + 10.0 * x.signum());
    [row(3.0), row(NO_DATA), row(f64::MIN), uniform(20, columns, seed) * 0.05 + 10.0, scattered]
}

fn wrong_in_front(truth: &[Option<usize>], labels: &[Option<usize>]) -> f64 {
    metrics::misclassification_rate(truth, &labels[..truth.len()]).unwrap()
}

#[test]
fn far_rows_leave_the_other_labels_alone() {
    for seed in 0..2 {
        let cluttered = close_circles().points(800).outliers(0.3);
        let cases: [(_, HoscBuilder); 3] = [
            (close_circles(), Hosc::builder()),
            (crossing_lines(), Hosc::builder().clusters(2).dim(1)),
            (cluttered, Hosc::builder().outliers(Outliers::Auto)),
        ];
        for (scene, builder) in cases {
            let points = draw(scene, seed).points;
            let alone = builder.fit(&points).unwrap();
            for far in far_rows(2, seed) {
                let model = builder.fit(&stacked(&points, &far)).unwrap();
                assert!(wrong_in_front(alone.labels(), model.labels()) < 0.01, "{far}");
            }
        }
    }
}

#[test]
fn far_rows_do_not_set_the_principal_axes() {
    let sample = draw(close_circles(), 0);
    let mut points = uniform(400, 20, 1) * 0.001;
    points.slice_axis_mut(Axis(1), Slice::from(..2)).assign(&sample.points);
    for far in far_rows(20, 0) {
        let model = Hosc::builder().fit(&stacked(&points, &far)).unwrap();
        assert!(wrong_in_front(&sample.labels, model.labels()) < 0.01, "{far}");
    }
}

#[test]
fn strays_are_the_first_outliers() {
    let points = stacked(&draw(close_circles(), 0).points, &array![[NO_DATA, NO_DATA], [9.0, 0.0]]);
    let flagged = |rule: Outliers| -> Vec<usize> {
        let model = Hosc::builder().outliers(rule).fit(&points).unwrap();
        (0..402).filter(|&row| model.labels()[row].is_none()).collect()
    };
    assert!(flagged(Outliers::Auto).ends_with(&[400, 401]));
    assert_eq!(flagged(Outliers::Fraction(2.0 / 402.0)), [400, 401]);
    assert_eq!(flagged(Outliers::Fraction(0.1)).len(), 40);
    assert_eq!(flagged(Outliers::Fraction(0.0)).len(), 0);
}

/// Close circles, crossing lines a thousandth their size far away, and a row without data.
fn two_sites(seed: u64) -> (Array2<f64>, Vec<Option<usize>>) {
    let (circles, lines) = (draw(close_circles(), seed), draw(crossing_lines(), seed));
    let points = stacked(&stacked(&circles.points, &(lines.points * 1e-3 + 50.0)), &array![[NO_DATA, NO_DATA]]);
    (points, circles.labels.into_iter().chain(lines.labels.iter().map(|label| label.map(|label| label + 2))).collect())
}

#[test]
fn the_settings_hold_of_all_sites_together() {
    let (points, truth) = two_sites(0);
    for builder in [Hosc::builder(), Hosc::builder().clusters(4)] {
        assert!(wrong_in_front(&truth, builder.fit(&points).unwrap().labels()) < 0.02);
    }
    for count in [1, 2, 3, 7] {
        assert_eq!(Hosc::builder().clusters(count).fit(&points).unwrap().n_clusters(), count);
        assert_eq!(Hosc::builder().max_clusters(count).fit(&points).unwrap().n_clusters(), count.min(4));
    }

    // Only the first site has outliers.
    let cluttered = draw(close_circles().points(800).outliers(0.25), 0);
    let points = stacked(&cluttered.points, &(draw(crossing_lines(), 0).points + 50.0));
    let count = cluttered.labels.iter().filter(|label| label.is_none()).count();
    let share = Outliers::Fraction(count as f64 / points.nrows() as f64);
    let model = Hosc::builder().clusters(4).outliers(share).fit(&points).unwrap();
    assert_eq!(model.labels().iter().filter(|label| label.is_none()).count(), count);
    assert!(wrong_in_front(&cluttered.labels, model.labels()) < 0.08);
}

#[test]
fn a_model_of_several_sites_answers_as_one() {
    let ((points, _), (fresh, truth)) = (two_sites(0), two_sites(1));
    let model = Hosc::builder().fit(&points).unwrap();
    let mut file = Vec::new();
    model.save(&mut file).unwrap();
    let loaded = Hosc::load(&file[..]).unwrap();
    assert_eq!(loaded.predict(&fresh).unwrap(), model.predict(&fresh).unwrap());
    assert_eq!(loaded.clusters().unwrap(), model.clusters().unwrap());

    for model in [model, loaded] {
        assert!(wrong_in_front(&truth, &model.predict(&fresh).unwrap()) < 0.02);
        assert_eq!(model.predict(&points).unwrap()[..400], model.labels()[..400]);
        let clusters = model.clusters().unwrap();
        assert_eq!(clusters.iter().map(|cluster| cluster.size).sum::<usize>(), 801);
        for (row, centre, scale) in [(0, 0.5, 1.0), (399, 0.5, 1.0), (400, 50.0005, 1e-3), (799, 50.0005, 1e-3)] {
            let cluster = &clusters[model.labels()[row].unwrap()];
            assert!(cluster.centre.iter().all(|x| (x - centre).abs() < 0.1 * scale), "{cluster:?}");
            assert!(cluster.dim == 1 && (1e-4..1e-2).contains(&(cluster.jitter / scale)), "{cluster:?}");
        }
        let scores = model.outlier_scores().unwrap();
        assert!(scores[..800].iter().all(|&score| score < scores[800]) && scores[800].is_finite());
        assert!(model.confidence().unwrap().iter().all(|share| (0.0..=1.0).contains(share)));
        let radial = (points.row(0).to_owned() - 0.5).dot(&model.normals().unwrap().row(0));
        assert!(radial > 0.4, "{radial}");

        let w = model.affinity().unwrap();
        assert!(w.iter().all(|(_, (row, column))| row / 400 == column / 400));
        assert!([0, 400].map(|first| w.iter().any(|(_, (row, _))| row / 400 == first / 400)) == [true; 2]);
        assert_eq!(model.embedding().unwrap().dim(), (801, 4));
        let two = model.recut(2).unwrap();
        assert!(two.labels()[..800].iter().enumerate().all(|(row, label)| *label == Some(row / 400)));
        assert_eq!((two.affinity().unwrap(), two.clusters().unwrap().len()), (w, 2));
    }
}
