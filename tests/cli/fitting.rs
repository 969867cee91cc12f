//! The three commands against the library.

use hosc::synthetic::Shape;
use hosc::{Hosc, HoscBuilder, Localization, Method, Outliers, Selection, flatness, kernel, partition};
use serde_json::Value;

use crate::support::*;

fn generated(words: &str) -> Folder {
    Folder::with(Folder::with("").run(&format!("generate {words}")).ok().out)
}

fn spelled(labels: &[Option<usize>]) -> Vec<String> {
    labels.iter().map(|label| label.map_or("-1".into(), |label| label.to_string())).collect()
}

#[test]
fn generate_writes_the_librarys_sample_exactly() {
    for shape in Shape::ALL {
        let sample = shape.scene().points(30).jitter(0.01).outliers(0.2).seed(3).sample().unwrap();
        let text = generated(&format!("{shape} -n 30 --jitter 0.01 --outliers 0.2 --seed 3")).read("in");
        let (rows, labels): (Vec<_>, Vec<_>) = text.lines().skip(1).map(|row| row.rsplit_once(',').unwrap()).unzip();
        let values: Vec<f64> = rows.join(",").split(',').map(|cell| cell.parse().unwrap()).collect();
        assert!(values.iter().eq(&sample.points), "{shape}");
        assert_eq!(labels, spelled(&sample.labels));
    }
}

#[test]
fn labels_are_the_same_on_any_number_of_threads() {
    let folder = generated("blobs");
    let run = |threads| folder.run(&format!("cluster in -k 3 --truth label --threads {threads}")).ok();
    assert_eq!(run(1).says(&["misclassified: 0.00%"]).out, run(3).out);
}

#[test]
fn each_flag_reaches_its_setting() {
    let folder = generated("moons -n 60 --jitter 0.01 --outliers 0.1");
    let points = Shape::Moons.scene().points(60).jitter(0.01).outliers(0.1).sample().unwrap().points;
    let two = || Hosc::builder().clusters(2);
    let tuples = || two().method(Method::Tuples).dim(1).neighbors(8).thickness(0.02);
    let ranged = || two().method(Method::Tuples).dim(1).localization(Localization::Range);
    const TUPLES: &str = "-k 2 --method tuples --dim 1 --neighbors 8 --thickness 0.02";
    let cases: [(&str, &str, HoscBuilder); 16] = [
        ("-k 2", "--method patches --dim 1 --order 5 --seed 4", two().method(Method::Patches).dim(1).order(5).seed(4)),
        (
            "",
            "--max-clusters 3 --standardize --outliers auto",
            Hosc::builder().max_clusters(3).standardize(true).outliers(Outliers::Auto),
        ),
        (
            "-k 2",
            "--method pairwise --radius 0.1 --kernel simple",
            two().method(Method::Pairwise).radius(0.1).kernel(kernel::Simple),
        ),
        (
            "-k 2",
            "--method local-scaling --selection variance",
            two().method(Method::LocalScaling).selection(Selection::Variance),
        ),
        ("-k 2", "--method curvature --dim 1", two().method(Method::Curvature).dim(1)),
        ("", "--method top-down", Hosc::builder().method(Method::TopDown)),
        ("-k 2", "--method tuples --dim 1 --localization range --radius 0.1", ranged().radius(0.1)),
        (TUPLES, "--tuple-budget 10", tuples().tuple_budget(10)),
        (TUPLES, "--expansion product", tuples().expansion(hosc::Expansion::Product)),
        (TUPLES, "--outliers 0.1", tuples().outliers(Outliers::Fraction(0.1))),
        (TUPLES, "--outliers o1 --rho 20", tuples().outliers(Outliers::RelativeDegree).rho(20.0)),
        (
            "-k 2",
            "--method tuples --dim 1 --localization range --radius 0.2 --thickness 0.02 --rho 1 --outliers o2",
            ranged().radius(0.2).thickness(0.02).rho(1.0).outliers(Outliers::AbsoluteDegree),
        ),
        (TUPLES, "--flatness thinnest-tube", tuples().flatness(flatness::ThinnestTube)),
        (TUPLES, "--flatness polar-curvature", tuples().flatness(flatness::PolarCurvature)),
        (
            TUPLES,
            "--flatness polynomial --degree 3 --order 5",
            tuples().flatness(flatness::Polynomial::new(3).unwrap()).order(5),
        ),
        (TUPLES, "--partitioner pivoted-qr", tuples().partitioner(partition::PivotedQr)),
    ];
    for (base, flags, builder) in cases {
        let model = builder.fit(&points).unwrap_or_else(|error| panic!("{flags}: {error}"));
        let outcome = folder.run(&format!("cluster in {base} {flags} --report report.json")).ok();
        assert_eq!(outcome.labels(), spelled(model.labels()), "{flags}");
        let reported: Vec<f64> = serde_json::from_value(folder.json("report.json")["eigenvalues"].take()).unwrap();
        // The default method grows these clusters, and needs no spectrum for them.
        if !reported.is_empty() || base == TUPLES {
            approx::assert_abs_diff_eq!(reported.as_slice(), model.eigenvalues().unwrap(), epsilon = 1e-12);
        }
    }
}

#[test]
fn bad_flags_are_usage_errors_that_name_the_flag() {
    let folder = Folder::with(cloud_csv());
    for (flags, word) in [
        ("--clusters 0", "--clusters"),
        ("--clusters -2", "--clusters"),
        ("--clusters 2 --max-clusters 3", "--max-clusters"),
        ("--outliers 1", "--outliers"),
        ("--outliers nan", "--outliers"),
        ("--thickness 0", "--thickness"),
        ("--rho 0.5", "--rho"),
        ("--method best", "local-scaling"),
        ("--method precomputed", "local-scaling"),
        ("--method pairwise --expansion product", "--expansion has no use with --method pairwise"),
        ("--degree 2", "--flatness polynomial"),
        ("--dim 2 --order 3", "--order 3"),
        ("--method patches --radius 1", "--radius has no use with --method patches"),
        ("--flatness polynomial --degree 11", "--degree"),
        ("--method pairwise --thickness 1", "--thickness has no use with --method pairwise"),
        ("--method tuples --localization range --neighbors 5", "--neighbors has no use with --localization range"),
        ("--method local-scaling --flatness least-squares", "--flatness has no use"),
    ] {
        folder.run(&format!("cluster in {flags}")).fails(2, &[word]);
    }
    folder.run("generate circles --jitter -1").fails(2, &["--jitter"]);
    folder.run("generate squares").fails(2, &["circles"]);
    folder.run("").fails(2, &["Examples"]);
}

#[test]
fn settings_that_do_not_suit_the_file_name_the_flag() {
    let folder = Folder::with(cloud_csv());
    folder.run("cluster in --dim 3").fails(1, &["--dim"]);
    folder.run("cluster in --neighbors 24").fails(1, &["--neighbors needs 25"]);
    folder.run("cluster in --clusters 25").fails(1, &["--clusters"]);
}

#[test]
fn the_librarys_warnings_name_flags() {
    generated("blobs")
        .run("cluster in --method local-scaling --neighbors 10 -k 2 --quiet")
        .ok()
        .says(&["warning: ", "raise --clusters or --neighbors"]);
}

#[test]
fn no_warning_advises_a_flag_that_is_set() {
    let folder = Folder::with(generated("circles").read("in") + &"0,0,0\n".repeat(500));
    folder.run("cluster in").ok().says(&["500 rows are all at", "set --outliers"]);
    let outcome = folder.run("cluster in --outliers 0.01").ok().says(&["500 rows are all at"]);
    assert!(!outcome.err.contains("--outliers"), "{}", outcome.err);
}

#[test]
fn estimate_prints_one_object_in_the_files_units() {
    let text = generated("curves-10d --jitter 0.01").read("in");
    let in_millimetres = |row: &str| row.replace(',', "e3,") + "\n";
    let scaled: String = text
        .lines()
        .take(1)
        .map(|header| header.to_owned() + "\n")
        .chain(text.lines().skip(1).map(|row| {
            let cells = row.split(',').map(|cell| format!("{}", cell.parse::<f64>().unwrap()));
            in_millimetres(&cells.collect::<Vec<_>>().join(","))
        }))
        .collect();
    let estimate: Value = serde_json::from_str(&Folder::with(scaled).run("estimate in").ok().out).unwrap();
    assert_eq!(estimate.as_object().unwrap().len(), 3);
    assert_eq!([&estimate["dim"], &estimate["clusters"]], [1, 3]);
    assert!((5.0..20.0).contains(&estimate["jitter"].as_f64().unwrap()), "{estimate}");
}

#[test]
fn the_manual_names_every_flag() {
    let manual = include_str!("../../docs/command.md");
    for command in ["cluster", "estimate", "generate"] {
        let help = Folder::with("").run(&format!("{command} --help")).ok().out;
        assert!(help.contains("Examples:"));
        let words = help.split(|c: char| !c.is_ascii_alphabetic() && c != '-');
        for flag in words.filter(|word| word.starts_with("--")) {
            assert!(manual.contains(&format!("`{flag}")), "{flag}");
        }
    }
}

/// Two lengths of one upright pipe of radius 2 around x = 5, far apart.
pub fn pipe() -> String {
    let point = |at: u32| {
        let (turn, height) = (f64::from(at) * 2.4, f64::from(at) / 100.0 + if at < 400 { 0.0 } else { 30.0 });
        let radius = 2.0 + 0.01 * f64::from(at * at).sin();
        format!("{},{},{height}\n", 5.0 + radius * turn.cos(), radius * turn.sin())
    };
    "x,y,z\n".to_owned() + &(0..800).map(point).collect::<String>()
}

#[test]
fn primitives_are_joined_up_to_the_widest_gap() {
    let folder = Folder::with(pipe());
    let fit =
        |gap: &str| folder.run(&format!("cluster in --primitives plane,cylinder --max-gap {gap} --threads 1")).ok();
    assert_eq!(fit("1").labels(), [["0"; 400], ["1"; 400]].concat());
    assert_eq!(fit("inf").labels(), ["0"; 800]);
    folder.run("cluster in --max-gap 1").fails(2, &["--primitives"]);
    assert_eq!(
        folder.run("cluster in --primitives cylinder:1..3 --max-gap inf --quiet").ok().out,
        folder.run("cluster in --primitives cylinder --max-gap inf --quiet").ok().out
    );
    folder.run("cluster in --primitives cylinder:3..1").fails(2, &["cylinder:0.05..0.4"]);
    folder.run("cluster in --primitives pipe").fails(2, &["cylinder"]);
    folder.run("cluster in --primitives plane --dim 1").fails(2, &["--primitives plane", "--dim"]);
    folder.run("cluster in --primitives plane --standardize").fails(2, &["--standardize has no use with --primitives"]);
    folder.run("cluster in --primitives homography").fails(1, &["3 columns", "--columns"]);
}

#[test]
fn the_resolution_is_passed_on_and_reported() {
    let folder = Folder::with("");
    folder.run("generate circles --points 4000 -o in").ok();
    folder.run("cluster in --resolution 0.004 --report report.json").ok();
    assert_eq!(
        folder.json("report.json")["settings"]["resolution"].as_f64().map(|side| (side * 1e3).round()),
        Some(4.0)
    );
    folder.run("cluster in --resolution -1").fails(2, &["--resolution", "at least 0"]);
    folder
        .run("cluster in --resolution 1 --method pairwise")
        .fails(2, &["--resolution has no use with --method pairwise"]);
}
