//! `--cloud`. `.ci/clouds.py` also reads the results back with other programs.

use std::fs;

use las::{Point, Reader};

use crate::support::*;

pub fn written(input: impl AsRef<[u8]>, name: &str, flags: &str) -> Vec<u8> {
    let folder = Folder::with(input);
    folder.cluster(&format!("--cloud {name} {flags}")).ok();
    fs::read(folder.path().join(name)).unwrap()
}

pub fn las_points(file: Vec<u8>) -> Vec<Point> {
    let points = Reader::new(std::io::Cursor::new(file)).unwrap().read_all().unwrap();
    points.points().map(Result::unwrap).collect()
}

/// Takes the label off the end of a point.
pub fn take_label(point: &mut Point) -> i32 {
    i32::from_le_bytes(point.extra_bytes.split_off(point.extra_bytes.len() - 4).try_into().unwrap())
}

#[test]
fn a_table_becomes_any_cloud() {
    let on_the_map: Vec<_> = cloud().iter().map(|&[x, y, z]| [x / 1e4 + 5e5, y / 1e4 - 6e6, z / 1e4]).collect();
    let table = rows(&on_the_map, |_, [x, y, z]| format!("{x},{y},{z}"));
    for (name, field) in [("out.ply", "scalar_label"), ("out.las", "label"), ("OUT.LAZ", "label")] {
        let file = written(&table, name, "");
        assert_reads(file, &format!("--truth {field}"), &on_the_map).says(&["misclassified: 0.00%"]);
    }
}

#[test]
fn las_holds_points_of_any_size() {
    for scale in [1e-30, std::f64::consts::PI, 1e30] {
        let table = rows(&cloud(), |_, [x, y, _]| format!("{:e},{:e}", x * scale, y * scale));
        for (point, [x, y, _]) in las_points(written(table, "out.las", "")).iter().zip(cloud()) {
            assert!((point.x / scale - x).hypot(point.y / scale - y) < 1e-6 && point.z == 0.0, "{point:?}");
        }
    }
}

#[test]
fn las_keeps_all_that_it_had() {
    for input in ["format-3.las", "format-3.laz", "format-8.laz", "extra-fields.las"] {
        for name in ["out.las", "out.laz"] {
            let mut points = las_points(written(sample(input), name, ""));
            let labels: Vec<_> = points.iter_mut().map(|point| take_label(point).to_string()).collect();
            assert_eq!(labels, cloud_labels());
            assert_eq!(points, las_points(sample(input)));
        }
    }
    let twice = written(written(sample("extra-fields.las"), "out.laz", ""), "out.las", "");
    cluster(twice, "--truth label_2 --id label").ok().says(&["misclassified: 0.00%"]);
}

#[test]
fn ply_keeps_all_that_it_had() {
    let faces_last = |more: &str, label: fn(usize) -> String| {
        format!(
            "ply\nformat ascii 1.0\ncomment H\u{F6}he\nelement vertex 24\nproperty float x\nproperty float y\n\
             property float z\n{more}element face 1\nproperty list uchar int vertex_indices\nend_header\n{}3 0 1 2\n",
            spaced(&cloud(), label)
        )
    };
    let input = faces_last("", |_| String::new());
    let expected = faces_last("property int scalar_label\n", |at| format!(" {}", at / 12));
    for input in [input.clone().into_bytes(), format!("\u{FEFF}{input}").replace('\n', "\r\n").into(), gzip(&input)] {
        assert_eq!(String::from_utf8(written(input, "out.ply", "")).unwrap(), expected);
    }
    for encoding in ["ascii", "binary_little_endian", "binary_big_endian"] {
        let file = written(replaced(&ply(encoding), "group", "z"), "out.ply", "");
        assert_reads(file, "--truth scalar_label", &cloud()).says(&["z_2 (attribute)", "misclassified: 0.00%"]);
    }
}

#[test]
fn a_cloud_has_the_position_whatever_was_clustered() {
    let scan = format!("//X Y Z R G B\n{}", spaced(&cloud(), colour));
    let file = written(&scan, "out.ply", "--columns R,G,B,Z");
    assert_reads(&file, "", &cloud());
    assert!(cluster(&file, "--id scalar_label").ok().out.starts_with("label,scalar_label\n0,0\n0,1\n0,0\n"));
    cluster(spaced(&cloud(), colour), "--cloud out.ply").fails(1, &["6 coordinates", "--columns"]);
    assert_reads(written(sample("f8.npy"), "out.ply", ""), "", &cloud());
}

#[test]
fn outliers_and_unlabelled_rows_have_their_own_values() {
    let table = "x,y,z,w\n1,1,1,\n,1,1,1\n".to_owned() + &rows(&cloud(), |_, [x, y, z]| format!("{x},{y},{z},{z}"));
    let folder = Folder::with(table);
    let outcome = folder.cluster("--cloud out.las --skip-missing --outliers 0.125").ok().says(&["lacks 1 row"]);
    let mut points = las_points(fs::read(folder.path().join("out.las")).unwrap());
    let labels: Vec<_> = points.iter_mut().map(|point| take_label(point).to_string()).collect();
    assert_eq!(labels[0], "-2");
    assert_eq!(labels[1..], outcome.labels()[2..]);
    assert_eq!(labels.iter().filter(|label| *label == "-1").count(), 3);
}

#[test]
fn names_are_checked_first() {
    let folder = Folder::with(cloud_csv());
    folder.cluster("--cloud out.csv").fails(2, &[".ply, .las or .laz"]);
    folder.cluster("--cloud out.COPC.laz").fails(2, &["cloud-optimised", "pdal translate"]);
    folder.cluster("--cloud a.ply --output a.ply").fails(2, &["--output and --cloud"]);
    cluster_named("a.ply", ply("ascii"), "--cloud a.ply").fails(2, &["would replace the input"]);
    folder.cluster("--output labels.laz").ok().says(&["warning: --output writes CSV", "--cloud"]);
    assert!(folder.read("labels.laz").starts_with("label\n0\n"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_cloud_comes_from_a_pipe_and_goes_to_one() {
    let folder = Folder::with(sample("format-8.laz"));
    folder
        .shell(&format!("mkfifo p.laz; cat p.laz > piped & cat in | $HOSC cluster - {QUICK} --cloud p.laz && wait"))
        .ok();
    assert_eq!(fs::read(folder.path().join("piped")).unwrap(), written(sample("format-8.laz"), "out.laz", ""));
}
