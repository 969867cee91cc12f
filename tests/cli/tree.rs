//! The tree and the metrics.

use std::fs;

use hosc::Hosc;
use hosc::ndarray::Array2;

use crate::support::*;

#[test]
fn the_tree_and_the_leaves_are_the_librarys() {
    let (folder, model) = (Folder::with(cloud_csv()), Hosc::builder().fit(&Array2::from(cloud())).unwrap());
    let (outcome, tree) = (folder.run("cluster in --tree tree.csv --add leaf").ok(), model.tree().unwrap());
    let leaves =
        model.labels().iter().zip(tree.leaves()).map(|(label, leaf)| format!("{},{}\n", label.unwrap(), leaf.unwrap()));
    assert_eq!(outcome.out, format!("label,leaf\n{}", leaves.collect::<String>()));
    let joins =
        tree.joins().iter().map(|join| format!("{},{},{:?},{}\n", join.left, join.right, join.height, join.size));
    assert_eq!(folder.read("tree.csv"), format!("left,right,height,size\n{}", joins.collect::<String>()));
    folder.run("cluster in --tree in").fails(2, &["--tree"]);
}

#[test]
fn the_spectrum_is_shown_only_if_the_labels_are_a_cut_of_it() {
    let folder = Folder::with(cloud_csv());
    for (flags, is_spectral) in
        [("", false), ("-k 1", false), ("--refine false", true), ("--method local-scaling", true)]
    {
        folder.run(&format!("cluster in --plot plot.svg --report report.json {flags}")).ok();
        assert_eq!(folder.json("report.json")["eigenvalues"].as_array().unwrap().is_empty(), !is_spectral, "{flags}");
        assert_eq!(folder.read("plot.svg").contains("top of the tree"), !is_spectral, "{flags}");
    }
}

#[test]
fn places_are_taken_by_their_headings_also_for_a_saved_model() {
    // One town lies across the date line. The third column would dwarf the others.
    let row = |at: usize| {
        let (radius, angle) = (0.01 * (at as f64).sqrt(), 1.2 * at as f64);
        let east = [180.0, 100.0][at % 2] + radius * angle.cos();
        format!("{},{},{}\n", (east + 180.0) % 360.0 - 180.0, 1000 * (at % 7), 50.0 + radius * angle.sin())
    };
    let folder = Folder::with(format!("Longitude,people,Latitude\n{}", (0..200).map(row).collect::<String>()));
    let outcome =
        folder.run("cluster in --metric haversine --save-model model --report report.json --plot map.png").ok();
    assert_eq!(outcome.says(&["people (no latitude or longitude)"]).labels(), ["0", "1"].repeat(100));
    let centre: [f64; 2] = serde_json::from_value(folder.json("report.json")["clusters"][1]["centre"].take()).unwrap();
    approx::assert_abs_diff_eq!(centre[..], [50.0, 100.0], epsilon = 5e-3);

    fs::write(folder.path().join("new"), "Longitude,Latitude\n100.1,50\n-179.9,50\n").unwrap();
    assert_eq!(folder.run("predict model new").ok().labels(), ["1", "0"]);
    folder.run("cluster in --metric haversine --surfaces faces.csv").fails(2, &["--surfaces", "project the points"]);
}

#[test]
fn a_point_that_a_metric_cannot_place_is_named() {
    Folder::with("1,2\n95,3\n").run("cluster in --metric haversine").fails(1, &["point 2", "latitude 95"]);
    Folder::with("1,2\n0,0\n").run("cluster in --metric cosine").fails(1, &["point 2", "all zeros"]);
}
