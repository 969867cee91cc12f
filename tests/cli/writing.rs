//! What is written, and where.

use std::fs;

use crate::support::*;

#[test]
fn standard_output_holds_only_the_labels() {
    let outcome = cluster(cloud_csv(), "").ok();
    assert_eq!(outcome.out, format!("label\n{}\n", cloud_labels().join("\n")));
    assert_eq!(outcome.err, "read 24 points in 3 columns: x, y, z\n");
    assert_eq!(cluster(cloud_csv(), "--quiet").ok().err, "");
}

#[test]
fn a_file_is_replaced_only_by_a_whole_result() {
    let folder = Folder::with(cloud_csv());
    fs::write(folder.path().join("out.csv"), "old").unwrap();
    folder.run("cluster in --clusters 99 --output out.csv").fails(1, &["--clusters"]);
    assert_eq!(folder.read("out.csv"), "old");
    assert_eq!(folder.cluster("--output out.csv").ok().out, "");
    assert_eq!(folder.read("out.csv"), folder.cluster("").out);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
}

#[test]
fn outputs_are_checked_before_any_reading() {
    let folder = Folder::with("not a table");
    folder.cluster("--output ./in").fails(2, &["--output would replace the input"]);
    folder.cluster("--report in").fails(2, &["--report would replace the input"]);
    folder.cluster("--output a --report ./a").fails(2, &["--output and --report"]);
    folder.cluster("--report -").fails(2, &["standard output"]);
    folder.cluster("--output absent/a").fails(1, &["cannot write absent/a"]);
    folder.cluster("--output .").fails(1, &["cannot write ."]);
    folder.cluster("--plot a.jpg").fails(2, &[".svg"]);
}

#[cfg(target_os = "linux")]
#[test]
fn the_input_is_safe_under_any_name() {
    let folder = Folder::with(cloud_csv());
    folder.shell("ln -s in link; $HOSC cluster in -o link").fails(2, &["replace the input"]);
    folder.shell("$HOSC cluster - -o in < in").fails(2, &["replace the input"]);
    folder.shell(&format!("ln in twin; $HOSC cluster in {QUICK} -o twin")).ok();
    assert_eq!(folder.read("in"), cloud_csv());
}

#[cfg(target_os = "linux")]
#[test]
fn a_closed_pipe_is_quiet_and_a_full_disk_is_not() {
    let folder = Folder::with(cloud_csv());
    let piped = folder.shell("($HOSC generate circles --points 20000; echo $? > status) | head -n 1").ok();
    assert_eq!((piped.out.as_str(), piped.err.as_str()), ("x1,x2,label\n", ""));
    assert_eq!(folder.read("status"), "0\n");
    folder.shell(&format!("$HOSC cluster in {QUICK} > /dev/full")).fails(1, &["cannot write standard output"]);
    // A limit on file size stands in for a disk that fills midway.
    let limited = "trap '' XFSZ; ulimit -f 1; $HOSC generate circles -o big.csv";
    folder.shell(limited).fails(1, &["cannot write big.csv"]);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
}

#[test]
fn identifiers_stay_text() {
    let given = ["007", "=1+1", "@SUM(A1)", "-2+3", "-5", "\"a,\"\"b\"\"\"", "x;=1", "Zoë"];
    let written = ["007", "'=1+1", "'@SUM(A1)", "'-2+3", "-5", "\"a,\"\"b\"\"\"", "\"x;=1\"", "Zoë"];
    let table = "x,y,z,=name\n".to_owned() + &rows(&cloud(), |at, [x, y, z]| format!("{x},{y},{z},{}", given[at % 8]));
    let expected = "label,'=name\n".to_owned() + &rows(&cloud(), |at, _| format!("{},{}", at / 12, written[at % 8]));
    assert_eq!(cluster(table, "--id =name").ok().out, expected);
}

#[test]
fn a_users_text_cannot_drive_the_terminal() {
    let outcome = cluster(cloud_csv().replace('x', "\x1B[2Jx"), "").ok();
    assert!(!outcome.err.contains('\x1B') && outcome.err.contains("[2Jx"));
}

#[test]
fn added_columns_line_up_with_skipped_rows() {
    let table = "label,x,y,z\nlost,,1,1\n".to_owned() + &rows(&cloud(), |at, [x, y, z]| format!("p{at},{x},{y},{z}"));
    let outcome = cluster(table, "--id label --skip-missing --add embedding,outlier-score,confidence").ok();
    let lines: Vec<_> = outcome.out.lines().collect();
    assert_eq!(lines[..2], ["label,input_label,confidence,outlier_score,embedding_1,embedding_2", ",lost,,,,"]);
    for (at, line) in lines[2..].iter().enumerate() {
        let cells: Vec<_> = line.split(',').collect();
        assert_eq!(cells[..2], [(at / 12).to_string(), format!("p{at}")]);
        assert!((0.0..=1.0).contains(&cells[2].parse::<f64>().unwrap()));
        assert!(cells.len() == 6 && cells[3..].iter().all(|cell| cell.parse::<f64>().unwrap().is_finite()));
    }
}

#[test]
fn the_error_is_measured_against_known_labels() {
    // Of 20 known labels, three are in the wrong group and two are outliers.
    let known = |at| match at {
        0..4 => "",
        4..9 => "wall",
        22.. => "-1",
        _ => "roof",
    };
    let table = "x,y,z,part\n".to_owned() + &rows(&cloud(), |at, [x, y, z]| format!("{x},{y},{z},{}", known(at)));
    cluster(&table, "--truth part --quiet").ok().says(&["misclassified: 25.00% of 20 points", "0.00% of its outliers"]);
    cluster(&table, "--truth x --columns x,y").fails(2, &["--truth"]);
}

#[test]
fn the_report_holds_settings_clusters_warnings_and_timings() {
    let table = "x,y,\"<\"\"a\\b\"\">\"\n".to_owned() + &rows(&cloud(), |_, [x, y, z]| format!("{x},{y},{z}e-9"));
    let folder = Folder::with(table);
    folder.cluster("--report report.json --seed 7").ok();
    let report = folder.json("report.json");
    assert_eq!(report["input"]["columns"][2]["name"], "<\"a\\b\">");
    assert_eq!(report["seed"], 7);
    assert_eq!(report["settings"]["method"], "local-scaling");
    assert_eq!(report["settings"]["neighbors"], 5);
    assert_eq!(report["settings"]["localization"], "neighbors");
    assert!(report["settings"].get("sampled_points").is_some_and(|count| count.is_null()));
    assert_eq!([&report["clusters"][0]["size"], &report["clusters"][1]["size"], &report["outliers"]], [12, 12, 0]);
    assert!(report["warnings"][0].as_str().unwrap().contains("--standardize"));
    let chosen = report["candidates"].as_array().unwrap().iter().filter(|candidate| candidate["chosen"] == true);
    assert_eq!(chosen.count(), 1);
    assert!(report["seconds"]["stages"]["indexing"].is_number() && report["seconds"]["total"].is_number());
}

#[test]
fn a_folders_name_is_not_taken_for_a_file() {
    let folder = Folder::with(cloud_csv());
    for flags in ["--output results/", "--report results/.", "--cloud results.ply/", "--output in/"] {
        folder.cluster(flags).fails(1, &["cannot write", "folder"]);
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[cfg(target_os = "linux")]
#[test]
fn a_link_is_written_through_before_its_target_exists() {
    let folder = Folder::with(cloud_csv());
    folder.shell("mkdir d; ln -s d/next link; ln -s target d/next; ln -s loop loop; ln -s absent/a lost").ok();
    folder.cluster("--output link --report d/target").fails(2, &["--output and --report"]);
    folder.cluster("--output link").ok();
    assert_eq!(folder.read("d/target"), folder.cluster("").out);
    folder.cluster("--output loop").fails(1, &["cannot write loop"]);
    folder.cluster("--output lost").fails(1, &["cannot write lost"]);
    assert!(["link", "d/next", "loop", "lost"].iter().all(|name| folder.path().join(name).is_symlink()));
}

#[test]
fn known_labels_may_be_many() {
    let many: Vec<_> = cloud().into_iter().cycle().take(24_000).collect();
    // Each label has one point of each group, so each cluster can match only one point.
    let table = rows(&many, |at, [x, y, z]| format!("{x},{y},{z},{}", at / 24 * 12 + at % 12));
    cluster(table, "--truth 4").ok().says(&["misclassified: 99.99% of 24000 points"]);
}
