//! Grain is averaged away, and close surfaces and edges are not.

use std::f64::consts::TAU;

use hosc::ndarray::{Array2, Axis, array, concatenate};
use hosc::{Error, Hosc, Method, Outliers};

use crate::{blobs, stacked, uniform, wrong};

type Labelled = (Array2<f64>, Vec<Option<usize>>);

pub(crate) fn turned(points: &Array2<f64>, angle: f64) -> Array2<f64> {
    let (sin, cos) = angle.sin_cos();
    let about_z = array![[cos, sin, 0.0], [-sin, cos, 0.0], [0.0, 0.0, 1.0]];
    points.dot(&about_z).dot(&array![[1.0, 0.0, 0.0], [0.0, cos, sin], [0.0, -sin, cos]])
}

/// Two faces that meet at a crease, 0.005 between pixels, with a ripple and with depth in steps of 0.003.
fn stepped_corner(seed: u64) -> Labelled {
    let (side, noise) = (180, uniform(180 * 180, 1, seed));
    let place = |pixel: usize| [pixel % side, pixel / side].map(|step| 0.005 * step as f64 - 0.4475);
    let depth = |pixel: usize| {
        let [x, y] = place(pixel);
        let ripple = 0.001 * (150.0 * x).sin() * (170.0 * y).sin();
        let exact = if x < 0.0 { -0.3 * x } else { 1.2 * x } + 0.1 * y + ripple + 0.001 * noise[[pixel, 0]];
        (exact / 0.003).round() * 0.003
    };
    let points = Array2::from_shape_fn((side * side, 3), |(i, j)| if j < 2 { place(i)[j] } else { depth(i) });
    (points, (0..side * side).map(|pixel| Some(usize::from(place(pixel)[0] > 0.0))).collect())
}

#[test]
fn steps_of_depth_are_grain_at_any_attitude_and_the_edge_stays_sharp() {
    for seed in 0..3 {
        let (points, truth) = stepped_corner(seed);
        let model = Hosc::builder().seed(seed).fit(&turned(&points, 0.7 * seed as f64)).unwrap();
        let resolution = model.settings().resolution.expect("there is grain");
        assert!((0.01..0.03).contains(&resolution), "{resolution}");
        // A cell is three pixels wide, so whole cells would put about 1% on the wrong side.
        assert!(wrong(&truth, &model) < 0.005, "seed {seed}");
    }
}

#[test]
fn jitter_is_the_roughness_and_not_that_of_one_step() {
    let model = Hosc::builder().fit(&turned(&stepped_corner(0).0, 0.7)).unwrap();
    for cluster in model.clusters().unwrap() {
        assert!(cluster.dim == 2 && (3e-4..2e-3).contains(&cluster.jitter), "{cluster:?}");
    }
}

#[test]
fn close_sheets_are_no_grain_however_dense() {
    for layers in [2, 3] {
        let mut points = uniform(12_000, 3, 0);
        for (row, height) in points.column_mut(2).iter_mut().enumerate() {
            *height = 0.015 * (row % layers) as f64 + 0.0005 * *height;
        }
        let model = Hosc::builder().fit(&turned(&points, 0.4)).unwrap();
        assert_eq!(model.settings().resolution, None);
        assert!(wrong(&Vec::from_iter((0..12_000).map(|row| Some(row % layers))), &model) < 0.01);
    }
}

#[test]
fn a_stack_of_five_sheets_is_not_thinned_into_one() {
    for seed in 0..3 {
        // They are 0.6 times as far apart as the points of each.
        let mut points = uniform(12_500, 3, seed);
        for (row, height) in points.column_mut(2).iter_mut().enumerate() {
            *height = 0.012 * (row % 5) as f64 + 0.0006 * *height;
        }
        let model = Hosc::builder().seed(seed).fit(&turned(&points, 0.4)).unwrap();
        assert!(wrong(&Vec::from_iter((0..12_500).map(|row| Some(row % 5))), &model) < 0.01, "seed {seed}");
    }
}

#[test]
fn a_clean_pipe_and_a_plane_with_strays_stay_whole() {
    let draws = uniform(12_000, 3, 5);
    let on_pipe = |(i, j): (usize, usize)| {
        let (radius, (sin, cos)) = (0.1 + 0.003 * draws[[i, 2]], (TAU * draws[[i, 0]]).sin_cos());
        [radius * cos, radius * sin, draws[[i, 1]]][j]
    };
    let with_strays = stacked(&(&draws * &array![1.0, 1.0, 0.002]), &(uniform(150, 3, 6) * array![1.0, 1.0, 0.3]));
    for points in [Array2::from_shape_fn((12_000, 3), on_pipe), with_strays] {
        let model = Hosc::builder().fit(&points).unwrap();
        assert!(model.labels()[..12_000].iter().all(|&label| label == Some(0)));
    }
}

#[test]
fn a_given_resolution_decides_whether_two_layers_are_one_wall() {
    let mut points = uniform(6000, 3, 1);
    for (row, height) in points.column_mut(2).iter_mut().enumerate() {
        *height = 0.02 * (row % 2) as f64 + 0.0005 * *height;
    }
    for (resolution, clusters) in [(0.0, 2), (0.01, 2), (0.1, 1)] {
        let model = Hosc::builder().resolution(resolution).fit(&points).unwrap();
        assert_eq!(model.n_clusters(), clusters, "at {resolution}");
        assert_eq!(model.settings().resolution, Some(resolution).filter(|&length| length > 0.0));
    }
}

#[test]
fn a_bush_is_one_cluster_and_with_a_dimension_an_outlier() {
    let ground = uniform(20_000, 3, 2) * array![20.0, 20.0, 0.03];
    let points = stacked(&ground, &(uniform(6000, 3, 3) * 4.0 + array![8.0, 8.0, 0.5]));
    let truth = |bush: Option<usize>| Vec::from_iter((0..26_000).map(|row| if row < 20_000 { Some(0) } else { bush }));
    let builder = Hosc::builder().resolution(0.45);
    assert!(wrong(&truth(Some(1)), &builder.fit(&points).unwrap()) < 0.02);
    assert!(wrong(&truth(None), &builder.dim(2).outliers(Outliers::Auto).fit(&points).unwrap()) < 0.02);
}

#[test]
fn the_side_of_a_hedge_is_an_outlier_and_a_small_clean_panel_is_not() {
    for seed in 0..3 {
        let ground = uniform(8000, 3, seed) * array![12.0, 12.0, 0.02];
        let panel = uniform(400, 3, seed + 3) * array![2.0, 0.02, 2.0] + array![5.0, 2.0, 1.0];
        let hedge = uniform(1500, 3, seed + 6) * array![8.0, 0.4, 3.0] + array![2.0, 9.0, 1.0];
        let points = turned(&stacked(&stacked(&ground, &panel), &hedge), 0.6);
        let model = Hosc::builder().resolution(0.35).dim(2).outliers(Outliers::Auto).fit(&points).unwrap();
        let flagged =
            |rows: &[Option<usize>]| rows.iter().filter(|row| row.is_none()).count() as f64 / rows.len() as f64;
        let (surfaces, hedge) = model.labels().split_at(8400);
        assert!(flagged(&surfaces[..8000]) < 0.01 && flagged(&surfaces[8000..]) < 0.05, "seed {seed}");
        assert!(flagged(hedge) > 0.95, "seed {seed}");
    }
}

#[test]
fn rows_measured_several_times_count_once() {
    let (points, truth) = blobs(&[[0.0, 0.0], [5.0, 0.0], [2.0, 5.0]], 200);
    for copies in [2, 3, 5] {
        let all = concatenate(Axis(0), &vec![points.view(); copies]).unwrap() + uniform(600 * copies, 2, 1) * 1e-3;
        assert!(wrong(&truth.repeat(copies), &Hosc::builder().fit(&all).unwrap()) < 0.01, "{copies} copies");
    }
}

#[test]
fn a_turned_lattice_is_one_cluster() {
    let grid = Array2::from_shape_fn((900, 3), |(i, j)| [(i % 30) as f64, 1.5 * (i / 30) as f64, 0.0][j]);
    for step in 1..4 {
        assert_eq!(Hosc::builder().fit(&turned(&grid, TAU * f64::from(step) / 11.0)).unwrap().n_clusters(), 1);
    }
}

#[test]
fn two_lines_sampled_in_step_are_neither_a_lattice_nor_copies() {
    for gap in [0.2, 0.6] {
        let points = Array2::from_shape_fn((200, 2), |(i, j)| [(i / 2) as f64, gap * (i % 2) as f64][j]);
        let truth = Vec::from_iter((0..200).map(|row| Some(row % 2)));
        assert_eq!(wrong(&truth, &Hosc::builder().fit(&points).unwrap()), 0.0, "gap {gap}");
    }
}

#[test]
fn answers_of_yes_and_no_gather_round_their_patterns() {
    let flips = uniform(800, 20, 4);
    let points = Array2::from_shape_fn((800, 20), |(i, j)| f64::from((j / 5 == i % 4) != (flips[[i, j]] < 0.03)));
    let truth = Vec::from_iter((0..800).map(|row| Some(row % 4)));
    for builder in [Hosc::builder(), Hosc::builder().clusters(4)] {
        assert!(wrong(&truth, &builder.fit(&points).unwrap()) < 0.02);
    }
}

#[test]
fn a_pile_of_equal_rows_joins_no_surface_even_where_it_lies_on_one() {
    let floor = uniform(2000, 3, 0) * array![2.0, 2.0, 0.002] - array![1.0, 1.0, 0.001];
    let points = stacked(&floor, &Array2::zeros((400, 3)));
    let truth = |pile: Option<usize>| Vec::from_iter((0..2400).map(|row| if row < 2000 { Some(0) } else { pile }));
    let builder = Hosc::builder;
    for (builder, pile) in [
        (builder(), Some(1)),
        (builder().dim(2), Some(1)),
        (builder().clusters(2), Some(1)),
        (builder().outliers(Outliers::Auto), None),
    ] {
        let model = builder.fit(&points).unwrap();
        assert!(wrong(&truth(pile), &model) < 0.01, "{builder:?}");
        assert!(
            model.warnings().iter().any(|warning| warning.to_string().contains("400 rows are all at [0.0, 0.0, 0.0]"))
        );
        if pile.is_some() {
            assert_eq!(model.predict(&array![[0.0, 0.0, 0.0], [0.01, 0.0, 0.0]]).unwrap(), [pile, Some(0)]);
        }
    }
}

#[test]
fn a_resolution_that_cannot_be_met_is_refused() {
    let points = uniform(200, 3, 0);
    let builder = Hosc::builder;
    for builder in [builder().resolution(-1.0), builder().resolution(f64::NAN), builder().resolution(9.0).clusters(2)] {
        assert!(builder.fit(&points).unwrap_err().to_string().contains("resolution"));
    }
    let of_paper = builder().method(Method::Pairwise).resolution(0.1).fit(&points);
    assert!(matches!(of_paper, Err(Error::UnusedSetting { setting: "resolution", .. })));
    assert_eq!(builder().resolution(9.0).fit(&points).unwrap().n_clusters(), 1);
}
