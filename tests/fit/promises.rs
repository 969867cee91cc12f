//! What a setting says holds of the final labels.

use std::f64::consts::{FRAC_PI_2, TAU};

use hosc::ndarray::Array2;
use hosc::{Hosc, Method, Origin};

use crate::{blobs, crossing_lines, draw, stacked, uniform, wrong};

fn smallest_cluster(model: &Hosc) -> usize {
    let size = |cluster| model.labels().iter().filter(|&&label| label == Some(cluster)).count();
    (0..model.n_clusters()).map(size).min().unwrap()
}

/// Groups of 15 to 70 points, far apart in the first two columns.
fn uneven_groups(columns: usize) -> Array2<f64> {
    let groups: Vec<usize> = (0..12).flat_map(|group| vec![group; 15 + 5 * group]).collect();
    let centre = |(row, column): (usize, usize)| [groups[row] % 4, groups[row] / 4].get(column).map_or(0, |at| 5 * at);
    uniform(groups.len(), columns, 0) + Array2::from_shape_fn((groups.len(), columns), |at| centre(at) as f64)
}

#[test]
fn no_cluster_is_under_the_least_size_whichever_proposal_wins() {
    for columns in [2, 6] {
        for refine in [true, false] {
            let builder = Hosc::builder().refine(refine);
            let model = builder.min_cluster_size(42).fit(&uneven_groups(columns)).unwrap();
            assert!(smallest_cluster(&model) >= 42 && model.n_clusters() > 1, "{columns} columns, refine {refine}");
            assert!(model.labels().iter().all(Option::is_some));
        }
    }
}

#[test]
fn the_least_size_counts_repeated_rows() {
    let (large, small) = (blobs(&[[0.0, 0.0]], 100).0, blobs(&[[30.0, 0.0]], 20).0);
    // Repeats elsewhere make each distinct point stand for more rows on average, but not those of the small blob.
    let points = stacked(&stacked(&stacked(&large, &large), &large), &small);
    assert_eq!(Hosc::builder().min_cluster_size(21).fit(&points).unwrap().n_clusters(), 1);
}

#[test]
fn the_patches_method_never_returns_a_pairwise_cut() {
    let line = Array2::from_shape_fn((40, 2), |(row, column)| (row * (1 + column)) as f64) + 0.01 * uniform(40, 2, 0);
    for clusters in [2, 15, 39, 40] {
        let model = Hosc::builder().method(Method::Patches).clusters(clusters).fit(&line).unwrap();
        assert_eq!(model.n_clusters(), clusters);
        for candidate in model.candidates() {
            assert!(matches!(candidate.origin, Some(Origin::Charts | Origin::PatchCut)), "{candidate:?}");
            assert_eq!(candidate.settings.method, Method::Patches);
        }
    }
}

#[test]
fn one_more_cluster_changes_few_labels_at_any_count() {
    let centres: Vec<[f64; 2]> = (0..110).map(|k| [3.0 * (k % 11) as f64, 3.0 * (k / 11) as f64]).collect();
    let points = blobs(&centres, 30).0;
    let fit = |clusters| Hosc::builder().clusters(clusters).fit(&points).unwrap();
    assert!(wrong(fit(100).labels(), &fit(101)) < 0.05);
}

#[test]
fn the_cut_itself_finds_hundreds_of_touching_blobs() {
    let centres: Vec<[f64; 2]> = (0..200).map(|k| [3.0 * (k % 20) as f64, 3.0 * (k / 20) as f64]).collect();
    let (points, truth) = blobs(&centres, 50);
    assert!(wrong(&truth, &Hosc::builder().refine(false).fit(&points).unwrap()) < 0.05);
}

/// A shaft with a step, a chamfer and a fillet, and each point's face. Its profile is 2.2 long.
fn shaft(seed: u64) -> (Array2<f64>, Vec<Option<usize>>) {
    let profile = |along: f64| match along {
        ..0.5 => (0, 0.2 + along, 0.0),
        ..1.0 => (1, 0.7, along - 0.5),
        ..1.1 => {
            let angle = (along - 1.0) * 10.0 * FRAC_PI_2;
            (2, 0.64 + 0.06 * angle.cos(), 0.5 + 0.06 * angle.sin())
        }
        ..1.35 => (3, 1.74 - along, 0.56),
        ..1.85 => (4, 0.39, along - 0.79),
        ..1.9 => (5, 0.39 - 0.7 * (along - 1.85), 1.06 + 0.7 * (along - 1.85)),
        _ => (6, 2.255 - along, 1.095),
    };
    let draws = uniform(5000, 2, seed);
    let place = |(row, column): (usize, usize)| {
        let ((_, radius, height), angle) = (profile(2.2 * draws[[row, 0]]), TAU * draws[[row, 1]]);
        [radius * angle.cos(), radius * angle.sin(), height][column]
    };
    let faces = draws.column(0).iter().map(|along| Some(profile(2.2 * along).0)).collect();
    (Array2::from_shape_fn((5000, 3), place) + 0.005 * uniform(5000, 3, seed + 100), faces)
}

#[test]
fn the_true_count_is_no_worse_than_none_on_a_machine_part() {
    for seed in 0..4 {
        let (points, faces) = shaft(seed);
        let told = wrong(&faces, &Hosc::builder().dim(2).clusters(7).fit(&points).unwrap());
        let open = wrong(&faces, &Hosc::builder().dim(2).fit(&points).unwrap());
        assert!(told < open + 0.02, "seed {seed}: {told} with the count, and {open} without");
    }
}

#[test]
fn a_candidate_names_its_origin_and_no_origin_has_a_prior() {
    let model = Hosc::builder().clusters(4).fit(&uniform(300, 5, 0)).unwrap();
    let prior = |origin| {
        let candidate = model.candidates().iter().find(|candidate| candidate.origin == Some(origin)).unwrap();
        candidate.score - candidate.held_out_score.unwrap()
    };
    assert!([Origin::Communities, Origin::Charts].map(prior) == [0.0; 2]);

    let paper = Hosc::builder().method(Method::LocalScaling).clusters(2).fit(&draw(crossing_lines(), 0).points);
    assert!(paper.unwrap().candidates().iter().all(|candidate| candidate.origin.is_none()));
}
