//! Saved models, geometry in the output, and the flags that shape the clusters.

use std::fs;

use crate::support::*;

/// A folder with the sample cloud as `in`, and its model as `model`.
fn fitted(content: impl AsRef<[u8]>) -> Folder {
    let folder = Folder::with(content);
    assert_eq!(folder.cluster("--save-model model").ok().labels(), cloud_labels());
    folder
}

fn predict(folder: &Folder, content: impl AsRef<[u8]>, flags: &str) -> Outcome {
    fs::write(folder.path().join("new"), content).unwrap();
    folder.run(&format!("predict model new {flags}"))
}

fn table(header: &str, row: impl Fn([f64; 3]) -> String) -> String {
    format!("{header}\n") + &rows(&cloud(), |_, point| row(point))
}

#[test]
fn a_saved_model_labels_every_format_as_the_fit_did() {
    let folder = fitted(cloud_csv());
    let fit = folder.cluster("").ok();
    let files = ["f8.npy", "binary.pcd"].map(sample);
    for file in files.into_iter().chain([cloud_csv().into(), gzip(cloud_csv()), ply("binary_big_endian")]) {
        assert_eq!(predict(&folder, file, "").ok().out, fit.out);
    }
    assert_eq!(finish(folder.command("predict model -"), cloud_csv().as_bytes()).ok().out, fit.out);
    // These samples lie on map coordinates.
    assert_eq!(predict(&fitted(sample("format-3.las")), sample("format-8.laz"), "").ok().out, fit.out);
}

#[test]
fn new_rows_keep_their_identifiers_and_gaps_and_can_be_scored() {
    let folder = fitted(cloud_csv());
    let new = "name,x,y,z,group\nfar,104.5,4,2,b\nlost,,1,1,a\nnear,5.5,6,1,a\n";
    let outcome = predict(&folder, new, "--id name --truth group --skip-missing --cloud out.ply").ok();
    assert_eq!(outcome.out, "label,name\n1,far\n,lost\n0,near\n");
    assert!(outcome.err.contains("misclassified: 0.00% of 2 points"), "{}", outcome.err);
    assert!(fs::read(folder.path().join("out.ply")).unwrap().starts_with(b"ply"));
}

#[test]
fn columns_are_matched_by_name_where_both_sides_have_names() {
    let folder = fitted(cloud_csv());
    let shuffled = table("Z,speed,Y,X", |[x, y, z]| format!("{z},7.5,{y},{x}"));
    let outcome = predict(&folder, &shuffled, "").ok().says(&["speed (not in the model)"]);
    assert_eq!(outcome.labels(), cloud_labels());
    assert_eq!(predict(&folder, &shuffled, "--columns z,y,x").ok().labels(), cloud_labels());

    let renamed = table("up,north,east", |[x, y, z]| format!("{z},{y},{x}"));
    predict(&folder, &renamed, "").fails(1, &["no single column 'x'", "--columns"]);
    let outcome = predict(&folder, &renamed, "--columns east,north,up").ok().says(&["stand in for"]);
    assert_eq!(outcome.labels(), cloud_labels());
    predict(&folder, table("x,y", |[x, y, _]| format!("{x},{y}")), "").fails(1, &["no single column 'z'"]);
}

#[test]
fn without_names_columns_are_matched_by_order_and_number() {
    let folder = fitted(sample("f8.npy"));
    let named = table("a,b,c", |[x, y, z]| format!("{x},{y},{z}"));
    assert_eq!(predict(&folder, named, "").ok().labels(), cloud_labels());
    predict(&folder, "1.5 2.5\n3.5 4.5\n", "").fails(1, &["fitted on 3 columns", "2 were read"]);
}

#[test]
fn a_bad_model_is_refused_for_what_it_is() {
    let folder = fitted(cloud_csv());
    let whole = fs::read(folder.path().join("model")).unwrap();
    let mut flipped = whole.clone();
    flipped[100] ^= 1;
    let matrix = include_bytes!("../fit/data/v1-matrix.hosc");
    for (file, words) in [(&whole[..100], "cut short"), (&flipped, "damaged"), (matrix, "affinity matrix")] {
        fs::write(folder.path().join("bad"), file).unwrap();
        folder.run("predict bad in").fails(1, &["bad: ", words]);
    }
    folder.run("predict in model").fails(1, &["in: this is not a saved model"]);
    folder.run("predict absent in").fails(1, &["absent: "]);
}

#[test]
fn neither_command_replaces_what_it_reads() {
    let folder = fitted(cloud_csv());
    folder.run("predict model in --output model").fails(2, &["would replace the model"]);
    folder.cluster("--save-model in").fails(2, &["--save-model would replace the input"]);
    folder.cluster("--save-model absent/model").fails(1, &["cannot write absent/model"]);
    assert_eq!(folder.run("predict model in").ok().labels(), cloud_labels());
}

#[test]
fn the_report_and_the_normals_give_a_planes_geometry() {
    // A square of side 19 on the slope z = 0.75 y.
    let points: Vec<_> =
        (0..400).map(|at| [at / 20, at % 20].map(f64::from)).map(|[u, v]| [u, 0.8 * v, 0.6 * v]).collect();
    let row = |_, [x, y, z]: [f64; 3]| format!("{},{},{z}", 2.0 * x + 5e5, y + 4e6);
    let folder = Folder::with("east,north,\"up, m\"\n".to_owned() + &rows(&points, row));
    let outcome = folder.run("cluster in -k 1 --dim 2 --standardize --add normals --report report.json").ok();
    let assert_near = |found: Vec<f64>, expected: [f64; 3]| {
        approx::assert_abs_diff_eq!(found[..], expected, epsilon = 1e-5);
    };
    let mut lines = outcome.out.lines();
    assert_eq!(lines.next(), Some("label,normal_east,normal_north,\"normal_up, m\""));
    assert_eq!(lines.clone().count(), 400);
    for line in lines {
        assert_near(line.split(',').skip(1).map(|cell| cell.parse().unwrap()).collect(), [0.0, -0.6, 0.8]);
    }
    let plane = &folder.json("report.json")["clusters"][0];
    let numbers = |list: &serde_json::Value| list.as_array().unwrap().iter().map(|x| x.as_f64().unwrap()).collect();
    assert_near(numbers(&plane["centre"]), [500_019.0, 4_000_007.6, 5.7]);
    assert_near(numbers(&plane["along"][1]), [0.0, 0.8, 0.6]);
    assert_near(numbers(&plane["across"][0]), [0.0, -0.6, 0.8]);
    assert_near(numbers(&plane["extent"]), [38.0, 19.0, 0.0]);
    assert!(plane["residual"].as_f64().unwrap() < 1e-6);

    let line: String = (0..100).map(|at| format!("{at}.5 {} {}\n", 2 * at, 3 * at)).collect();
    Folder::with(line).run("cluster in -k 1 --dim 1 --add normals").ok().says(&["all normals are zero"]);
}

#[test]
fn the_flags_of_the_default_method_reach_it_and_no_other() {
    let folder = Folder::with(cloud_csv());
    for flag in ["--min-cluster-size 3", "--crease-angle 30", "--refine false"] {
        assert_eq!(folder.run(&format!("cluster in {flag}")).ok().labels().len(), 24);
        let name = flag.split(' ').next().unwrap();
        folder.run(&format!("cluster in --method pairwise {flag}")).fails(2, &[&format!("{name} has no use")]);
    }
    for flags in ["--min-cluster-size 0", "--min-cluster-size 3 -k 2", "--crease-angle 91", "--refine maybe"] {
        folder.run(&format!("cluster in {flags}")).fails(2, &[flags.split(' ').next().unwrap()]);
    }
}
