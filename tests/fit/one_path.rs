//! Neither the size, nor a given count, nor a swapped stage leads to a worse answer.

use hosc::embedding::BlockSolver;
use hosc::flatness::{LeastSquares, PolarCurvature, ThinnestTube};
use hosc::kernel::{Heat, Simple};
use hosc::ndarray::{Array2, ArrayView2, Axis};
use hosc::neighbors::KdTree;
use hosc::partition::{KMeans, PivotedQr};
use hosc::synthetic::{Scene, Surface};
use hosc::{Error, Flatness, Hosc, Outliers, Warning};

use crate::{blobs, close_circles, crossing_lines, draw, stacked, uniform, wrong};

fn close_spheres(points: usize) -> Scene {
    let gap = 0.8 * 0.45 * (8.0 * std::f64::consts::PI / points as f64).sqrt();
    Scene::new([0.45, 0.45 - gap].map(|radius| Surface::sphere([0.5; 3], radius))).points(points).jitter(0.02 * gap)
}

fn own_flatness(points: ArrayView2<f64>, dim: usize) -> f64 {
    LeastSquares.flatness(points, dim)
}

#[test]
fn naming_the_default_stages_changes_nothing() {
    let named = Hosc::builder().neighbor_search(KdTree).flatness(LeastSquares).kernel(Heat);
    let named = named.embedding(BlockSolver::new()).partitioner(KMeans::new());
    for points in [draw(crossing_lines().points(12_000), 0).points, uniform(500, 3, 0)] {
        let [plain, named] = [Hosc::builder(), named.clone()].map(|builder| builder.clusters(3).fit(&points).unwrap());
        assert_eq!((plain.labels(), plain.candidates()), (named.labels(), named.candidates()));
    }
}

#[test]
fn other_stages_are_as_right_as_the_default() {
    let base = Hosc::builder;
    let thin_cross = crossing_lines().points(12_000).jitter(0.0002);
    for (scene, dim) in [(close_spheres(3000), 2), (thin_cross, 1)] {
        let sample = draw(scene, 1);
        for builder in [
            base().kernel(Simple).partitioner(PivotedQr),
            // Only a last cut is sure to call the partitioner.
            base().partitioner(PivotedQr).refine(false),
            base().kernel(|s: f64| 1.0 / (1.0 + s * s)),
            base().flatness(PolarCurvature),
            base().flatness(ThinnestTube),
            base().flatness(own_flatness),
            base().flatness(own_flatness).refine(true),
            base().refine(false),
        ] {
            let model = builder.clone().dim(dim).order(dim + 2).fit(&sample.points).unwrap();
            let error = wrong(&sample.labels, &model);
            assert!(error < 0.01, "{error} on {} clusters in {dim} dimensions: {builder:?}", model.n_clusters());
        }
    }
}

#[test]
fn the_order_of_the_rows_matters_no_more_with_a_stage() {
    let points = draw(crossing_lines(), 0).points;
    let order: Vec<usize> = (0..400).map(|row| row * 173 % 400).collect();
    let builder = Hosc::builder().kernel(|s: f64| (-s).exp()).flatness(PolarCurvature);
    let labels = builder.fit(&points).unwrap().labels().to_vec();
    let shuffled = builder.fit(&points.select(Axis(0), &order)).unwrap();
    assert_eq!(wrong(&order.iter().map(|&row| labels[row]).collect::<Vec<_>>(), &shuffled), 0.0);
}

#[test]
fn a_flatness_gets_tuples_of_the_order_asked_for() {
    let only_nines =
        |points: ArrayView2<f64>, dim: usize| if points.nrows() == 9 { own_flatness(points, dim) } else { -1.0 };
    let (points, builder) = (draw(close_circles(), 0).points, Hosc::builder().dim(1).flatness(only_nines));
    assert_eq!(builder.clone().order(9).fit(&points).unwrap().settings().order, Some(9));
    assert!(matches!(builder.clone().order(8).fit(&points), Err(Error::InvalidStageOutput { .. })));
    assert!(matches!(builder.order(9).neighbors(6).fit(&points), Err(Error::InvalidSetting { .. })));
}

#[test]
fn more_points_never_make_a_thick_cross_worse() {
    for points in [200, 1000, 5000, 25_000] {
        let sample = draw(crossing_lines().points(points).jitter(0.012), 2);
        assert!(wrong(&sample.labels, &Hosc::builder().fit(&sample.points).unwrap()) < 0.05, "{points} points");
    }
}

#[test]
fn the_true_count_parts_waves_whose_ends_meet() {
    let truth: Vec<_> = (0..10_000).map(|row| Some(row % 5)).collect();
    for seed in 0..3 {
        let (along, noise) = (10.0 * uniform(10_000, 1, seed), 0.01 * (uniform(10_000, 2, seed + 100) - 0.5));
        let wave = |(i, j): (usize, usize)| [along[[i, 0]], (along[[i, 0]] + (i % 5) as f64).sin()][j];
        let points = Array2::from_shape_fn((10_000, 2), wave) + noise;
        // Noise hides the wave of under 1% of the points, where two cross. One wrong turn there costs more.
        let error = wrong(&truth, &Hosc::builder().clusters(5).dim(1).fit(&points).unwrap());
        assert!(error < 0.03, "seed {seed}: {error}");
    }
}

#[test]
fn a_small_group_far_from_a_large_one_is_a_cluster() {
    let points = stacked(&blobs(&[[0.0, 0.0]], 3000).0, &blobs(&[[40.0, 0.0]], 12).0);
    let truth: Vec<_> = (0..3012).map(|row| Some(row / 3000)).collect();
    let whole = Hosc::builder().clusters(1).fit(&points).unwrap();
    for model in [Hosc::builder().fit(&points), Hosc::builder().clusters(2).fit(&points), whole.recut(2)] {
        assert_eq!(wrong(&truth, &model.unwrap()), 0.0);
    }
    assert_eq!(Hosc::builder().min_cluster_size(13).fit(&points).unwrap().n_clusters(), 1);
    let flagged = Hosc::builder().min_cluster_size(13).outliers(Outliers::Auto).fit(&points).unwrap();
    assert!(flagged.n_clusters() == 1 && flagged.labels()[3000..].iter().all(Option::is_none));
}

#[test]
fn more_than_a_thousand_clusters_are_found() {
    let centres: Vec<[f64; 2]> = (0..1200).map(|k| [30.0 * (k % 40) as f64, 30.0 * (k / 40) as f64]).collect();
    let (points, truth) = blobs(&centres, 40);
    let model = Hosc::builder().fit(&points).unwrap();
    assert!(wrong(&truth, &model) < 0.005 && model.warnings().is_empty());
    assert_eq!(model.eigenvalues().unwrap(), vec![1.0; model.n_clusters()]);
    assert!(model.affinity().unwrap().iter().all(|(_, (i, j))| model.labels()[i] == model.labels()[j]));
}

#[test]
fn a_large_even_spread_is_one_cluster_with_a_warning() {
    let model = Hosc::builder().outliers(Outliers::Auto).fit(&uniform(12_000, 3, 5)).unwrap();
    assert!(model.labels().iter().all(|label| *label == Some(0)));
    assert_eq!(model.warnings(), [Warning::NoSurfaces]);
}

#[test]
fn a_fraction_passes_over_a_row_that_is_repeated_more_often() {
    let sample = draw(close_circles().points(500).outliers(0.2).margin(0.01), 0);
    let points = stacked(&sample.points, &Array2::from_elem((500, 2), 9.0));
    let model = Hosc::builder().dim(1).outliers(Outliers::Fraction(0.1)).fit(&points).unwrap();
    assert_eq!(model.labels().iter().filter(|label| label.is_none()).count(), 100);
}
