//! `--split`. `.ci/clouds.py` also reads the results back with other programs.

use std::fs;

use crate::clouds::{las_points, take_label};
use crate::support::*;

fn names(folder: &Folder) -> Vec<String> {
    let entries = fs::read_dir(folder.path().join("parts")).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

fn part(folder: &Folder, name: &str) -> Vec<u8> {
    fs::read(folder.path().join("parts").join(name)).unwrap()
}

#[test]
fn las_is_divided_with_all_its_fields() {
    for input in ["format-3.las", "format-8.laz", "extra-fields.las"] {
        let folder = Folder::with(sample(input));
        folder.cluster("--split parts").ok().says(&["wrote 2 clouds in parts"]);
        let expected = [0, 1].map(|label| format!("cluster-{label}.{}", input.split_once('.').unwrap().1));
        assert_eq!(names(&folder), expected);
        for ((label, name), given) in (0..).zip(expected).zip(las_points(sample(input)).chunks(12)) {
            let mut points = las_points(part(&folder, &name));
            assert!(points.iter_mut().all(|point| take_label(point) == label));
            assert_eq!(points, given);
            let bounds = las::Reader::new(std::io::Cursor::new(part(&folder, &name))).unwrap().header().bounds();
            assert_eq!(bounds.min.x, given.iter().map(|point| point.x).fold(f64::MAX, f64::min));
            assert_eq!(bounds.max.x, given.iter().map(|point| point.x).fold(f64::MIN, f64::max));
        }
    }
}

#[test]
fn ply_keeps_its_properties_and_loses_its_faces() {
    for encoding in ["ascii", "binary_little_endian", "binary_big_endian"] {
        let folder = Folder::with(ply(encoding));
        folder.cluster("--split parts --where z=..3").ok();
        let file = part(&folder, "cluster-1.ply");
        let text = String::from_utf8_lossy(&file).into_owned();
        assert!(text.contains("comment a sample\nelement vertex 10\n") && !text.contains("face"), "{text}");
        let outcome = Folder::with(file).run("cluster in -k 1 --id x --where group=1 --where scalar_label=1").ok();
        let expected = cloud().into_iter().skip(12).filter(|point| point[2] <= 3.0).map(|[x, ..]| format!("0,{x}\n"));
        assert_eq!(outcome.out, format!("label,x\n{}", expected.collect::<String>()));
    }
}

#[test]
fn outliers_have_a_file_and_the_format_follows_the_cloud() {
    let folder = Folder::with(cloud_csv());
    folder.cluster("--split parts --cloud parts/all.laz --outliers 0.125 --output parts/labels.csv").ok();
    assert_eq!(names(&folder), ["all.laz", "cluster-0.laz", "cluster-1.laz", "labels.csv", "outliers.laz"]);
    let counts = ["cluster-0.laz", "cluster-1.laz", "outliers.laz"].map(|name| las_points(part(&folder, name)).len());
    assert_eq!((counts[0] + counts[1], counts[2]), (21, 3));
}

#[test]
fn nothing_is_replaced_or_left_behind() {
    let folder = Folder::with(cloud_csv());
    folder.run("cluster in -k 99 --split parts").fails(1, &["--clusters"]);
    folder.cluster("--split parts --cloud parts/cluster-7.ply").fails(2, &["--split may write"]);
    assert!(!folder.path().join("parts").exists());
    folder.cluster("--split in").fails(1, &["in is a file"]);
    folder.cluster("--split parts --save-model model").ok();
    fs::remove_file(folder.path().join("parts/cluster-0.ply")).unwrap();
    let before = part(&folder, "cluster-1.ply");
    folder.cluster("--split parts --cloud all.las").fails(1, &["parts has cluster-1.ply already"]);
    assert_eq!(names(&folder), ["cluster-1.ply"]);
    folder.run("predict model in --split parts/again").ok();
    assert_eq!(part(&folder, "again/cluster-1.ply"), before);
}

#[test]
fn past_the_limit_the_smallest_clusters_share_a_file() {
    // Pairs of points, but the last ten groups have three.
    let group = |at: usize| (0..2 + usize::from(at >= 1000)).map(move |y| format!("{},{y}\n", at * 100));
    let folder = Folder::with((0..1010).flat_map(group).collect::<String>());
    let outcome =
        folder.run("cluster in --method pairwise --kernel simple --radius 3 -k 1010 --threads 1 --split parts");
    outcome.ok().says(&["1000 largest clusters", "the 10 more in other-clusters"]);
    let names = names(&folder);
    assert_eq!(names.len(), 1001);
    assert_eq!([&names[0], &names[999]], ["cluster-0000.ply", "cluster-1009.ply"]);
    assert!(String::from_utf8_lossy(&part(&folder, "other-clusters.ply")).contains("element vertex 20\n"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_failure_leaves_no_cloud_to_bar_the_next_run() {
    // The first cloud, which is of the cluster with most points, is the smaller file.
    let padding = |at| if at < 13 { " 0".into() } else { format!(" 0.{}", "0".repeat(200)) };
    let header = "ply\nformat ascii 1.0\nelement vertex 25\nproperty float x\nproperty float y\nproperty float z\n\
                  property float w\nend_header\n";
    let folder = Folder::with(header.to_owned() + &spaced(&[vec![[1.0; 3]], cloud()].concat(), padding));
    let run = |limit, flags| {
        folder.shell(&format!(
            "trap '' XFSZ; ulimit -f {limit}; $HOSC cluster in {QUICK} -o /dev/null --split parts {flags}"
        ))
    };
    run("1", "").fails(1, &["cannot write parts/cluster-1.ply"]);
    run("unlimited", "--report /dev/full").fails(1, &["cannot write /dev/full"]);
    assert!(!folder.path().join("parts").exists());
    run("unlimited", "").ok();
    assert_eq!(names(&folder), ["cluster-0.ply", "cluster-1.ply"]);
}
