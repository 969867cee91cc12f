//! Thick clusters are apart where the density falls between them, and only there.

use hosc::sprs::TriMat;

use crate::*;

fn blobs_on_axes(rows: usize, columns: usize, groups: usize, seed: u64) -> Array2<f64> {
    normal(rows, columns, seed)
        + Array2::from_shape_fn((rows, columns), |(i, j)| if i % groups == j { 7.0 } else { 0.0 })
}

#[test]
fn blobs_in_many_columns_are_counted() {
    for (columns, groups) in [(50, 10), (8, 3), (20, 1)] {
        let model = Hosc::builder().fit(&blobs_on_axes(800, columns, groups, 0)).unwrap();
        assert!(model.n_clusters() == groups && wrong(&in_turn(800, groups), &model) < 0.01, "{columns}");
    }
}

#[test]
fn a_hundred_small_blobs_far_apart_are_a_hundred() {
    let centres = 1e4 * uniform(100, 4, 0);
    let x = normal(1500, 4, 0) + Array2::from_shape_fn((1500, 4), |(i, j)| centres[[i % 100, j]]);
    assert_eq!(Hosc::builder().fit(&x).unwrap().labels(), in_turn(1500, 100));
}

#[test]
fn whole_marks_at_the_floor_are_no_stripes() {
    let mark =
        |((row, _), noise): ((usize, usize), &f64)| [noise - 0.3, 2.2 * noise + 5.5][row % 2].round().clamp(0.0, 9.0);
    let x = Array2::from_shape_vec((1200, 9), normal(1200, 9, 0).indexed_iter().map(mark).collect()).unwrap();
    for builder in [Hosc::builder(), Hosc::builder().clusters(2)] {
        assert!(wrong(&in_turn(1200, 2), &builder.fit(&x).unwrap()) < 0.01);
    }
}

#[test]
fn a_graph_of_nearest_neighbours_gets_its_communities() {
    for groups in [1, 6] {
        let (x, mut graph) =
            (0.5 * blobs_on_axes(600, 10, groups, 1) + 0.5 * normal(600, 10, 2), TriMat::new((600, 600)));
        for row in 0..600 {
            let distances = (&x - &x.row(row)).pow2().sum_axis(Axis(1));
            let mut nearest = Vec::from_iter(0..600);
            nearest.sort_by(|&a, &b| distances[a].total_cmp(&distances[b]));
            nearest[1..=15].iter().for_each(|&other| graph.add_triplet(row, other, 1.0));
        }
        let model = Hosc::builder().fit_affinity(graph.to_csr().view()).unwrap();
        assert!(model.n_clusters() == groups && wrong(&in_turn(600, groups), &model) < 0.05, "{}", model.n_clusters());
    }
}

#[test]
fn topics_that_do_not_touch_join_within_their_themes() {
    // Topics differ in size, and each theme has a small one.
    let topic = |row: usize| [0, 0, 0, 1, 1, 1, 2, 2, 3, 3, 3, 4, 4, 4, 5, 5][row % 16];
    let centre = |(i, j): (usize, usize)| 12.0 * f64::from(topic(i) == j) + 20.0 * f64::from(6 + topic(i) / 3 == j);
    let model = Hosc::builder().fit(&(normal(800, 12, 0) + Array2::from_shape_fn((800, 12), centre))).unwrap();
    assert_eq!(model.n_clusters(), 6);
    assert_eq!(model.recut(2).unwrap().labels(), Vec::from_iter((0..800).map(|row| Some(topic(row) / 3))));
}
