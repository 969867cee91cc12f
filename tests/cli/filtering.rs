//! `--where`.

use std::fs;

use crate::clouds::written;
use crate::support::*;

/// The cloud, with a stray of another kind after every sixth point. Strays lack a coordinate.
fn table() -> String {
    let row = |at: usize, [x, y, z]: [f64; 3]| {
        let stray = if at % 6 == 5 { "\n50,,9,7,tree,-3,stray" } else { "" };
        format!("{x},{y},{z},{},{},{}.5,{}{stray}", [2, 6][at % 2], ["roof", "2024-05"][at % 2], at % 3, at / 12)
    };
    "x,y,z,code,kind,level,label\n".to_owned() + &rows(&cloud(), row)
}

fn kept(file: impl AsRef<[u8]>, flags: &str) -> Vec<usize> {
    let outcome = Folder::with(file).run(&format!("cluster in -k 1 --threads 1 {flags}")).ok();
    outcome.labels().iter().enumerate().filter(|(_, label)| **label == "0").map(|(row, _)| row).collect()
}

#[test]
fn other_rows_keep_their_place_with_an_empty_label() {
    let conditions = [
        "code=2,6",
        "code=2.0,6e0",
        "CODE=2..6",
        "4=2-6",
        "code=..6",
        "code!=7",
        "kind=roof,2024-05",
        "kind!=tree",
        "level=-1..",
        "level!=-4--2",
        "y=0..",
        "code=2..7 --where level=0..",
    ];
    for condition in conditions {
        let outcome = cluster(table(), &format!("--columns x,y,z --truth label --where {condition}")).ok();
        assert_eq!(outcome.labels(), labels_with_gaps(&[6, 13, 20, 27]), "{condition}");
        outcome.says(&["4 rows left unlabelled by --where", "0.00% of 24 points"]);
    }
}

#[test]
fn a_category_is_no_coordinate_and_a_range_of_positions_is() {
    let with_header = |header: &str| table().replace("x,y,z", header);
    cluster(table(), "--where code=2..6 --id level").ok().says(&["3 columns: x, y, z", "code (in --where)"]);
    cluster(with_header("e,n,h"), "--where code=2,6 --id level").ok().says(&["3 columns: e, n, h"]);
    cluster(with_header("e,n,h"), "--where h=0..4 --id level").ok().says(&["4 columns: e, n, h, code"]);
    cluster(table(), "--where z=0,1,2,3,4 --id level").ok().says(&["4 columns: x, y, z, code"]);
}

#[test]
fn every_format_is_filtered() {
    let files = [
        cloud_csv().into_bytes(),
        sample("f8.npy"),
        ply("ascii"),
        ply("binary_big_endian"),
        sample("extra-fields.las"),
        sample("compressed.pcd"),
        sample("two-scans.e57"),
        crate::meshes::obj().into(),
        gzip(cloud_csv()),
    ];
    for file in files {
        assert_eq!(kept(file, "--where 1=50.."), (12..24).collect::<Vec<_>>());
    }
    assert_eq!(kept(sample("format-8.laz"), "--where classification=2"), (0..12).collect::<Vec<_>>());
}

#[test]
fn the_ends_of_a_range_count_however_the_file_rounds() {
    let tenths: Vec<_> =
        cloud().iter().flat_map(|point| point.map(|x| (x / 10.0) as f32)).flat_map(f32::to_le_bytes).collect();
    let expected: Vec<_> = (0..24).filter(|&row| (1.0..=3.0).contains(&cloud()[row][2])).collect();
    assert_eq!(kept(npy("'<f4'", "(24, 3)", &tenths), "--where 3=0.1..0.3"), expected);
    assert_eq!(kept(sample("format-3.las"), "--where z=0.01,0.02,0.03"), expected);
    let commas = rows(&cloud(), |_, [x, y, z]| format!("{x};{y};0,{z}"));
    assert_eq!(kept(commas, "--columns 1,2 --where 3=0.1..0.3"), expected);
}

#[test]
fn a_cloud_keeps_the_other_points_unlabelled() {
    for (input, name, field) in [
        (sample("extra-fields.las"), "out.laz", "label"),
        (ply("ascii"), "out.ply", "scalar_label"),
        (cloud_csv().into(), "out.ply", "scalar_label"),
    ] {
        let copy = written(input, name, "--where z=..3");
        let left_out: Vec<_> = (0..24).filter(|row| row % 5 == 4).collect();
        assert_eq!(kept(copy, &format!("--where {field}!=0,1")), left_out);
    }
}

#[test]
fn predict_estimate_and_the_report_take_it() {
    let folder = Folder::with(table());
    let fitted = folder.cluster("--columns x,y,z --where kind!=tree --save-model model --report report.json").ok();
    let input = &folder.json("report.json")["input"];
    assert_eq!((&input["points"], &input["skipped_rows"]), (&24.into(), &4.into()));
    assert_eq!(input["where"][0], "kind!=tree");
    assert_eq!(folder.run("predict model in --where code=2,6").ok().out, fitted.out);
    folder.run("estimate in --columns x,y,z --where code=2,6").ok().says(&["read 24 points"]);
}

#[test]
fn slips_are_named() {
    let folder = Folder::with(table());
    for condition in ["code", "code=", "=2", "code=2,", "code>=2", "code==2"] {
        folder.cluster(&format!("--where {condition}")).fails(2, &["COLUMN=VALUES"]);
    }
    for condition in ["code=6..2", "code=a..b", "code=1...5"] {
        folder.cluster(&format!("--where {condition}")).fails(2, &["the lower first"]);
    }
    folder.cluster("--where class=2").fails(1, &["--where: there is no column 'class'", "code"]);
    folder.cluster("--where code=3 --output out").fails(1, &["no row matches --where code=3"]);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_large_offset_loses_no_end() {
    for offset in [100.0, -5e5] {
        let mut builder = las::Builder::from((1, 2));
        builder.transforms.z = las::Transform { scale: 0.01, offset };
        // A field of 32 bits, whose options say that it has a scale and an offset.
        let mut data = [&[0, 0, 6, 8 | 16], &b"hag"[..], &[0; 185]].concat();
        data[112..120].copy_from_slice(&0.01f64.to_le_bytes());
        data[136..144].copy_from_slice(&offset.to_le_bytes());
        // And a double that is worked out from heights.
        data.extend([&[0, 0, 10, 0], &b"above"[..], &[0; 183]].concat());
        builder.vlrs.push(las::Vlr { user_id: "LASF_Spec".into(), record_id: 4, data, ..Default::default() });
        builder.point_format.extra_bytes = 12;
        let mut writer = las::Writer::new(std::io::Cursor::new(Vec::new()), builder.into_header().unwrap()).unwrap();
        for at in 0..50 {
            let z = f64::from(at) / 100.0;
            let extra_bytes =
                [&(at - 100 * offset as i32).to_le_bytes()[..], &(z + offset - offset).to_le_bytes()].concat();
            writer.write_point(las::Point { x: at.into(), z, extra_bytes, ..Default::default() }).unwrap();
        }
        let file = writer.into_inner().unwrap().into_inner();
        for column in ["z", "hag", "above"] {
            assert_eq!(kept(&file, &format!("--where {column}=0.01,0.07,0.4..0.45")), [1, 7, 40, 41, 42, 43, 44, 45]);
        }
    }
}

#[test]
fn a_word_is_an_error_on_a_column_of_numbers() {
    for file in [cloud_csv().into_bytes(), sample("format-3.las"), (cloud_csv() + "1,1,NA\n").into()] {
        for (condition, word) in [("z!=0.1:0.5", "'0.1:0.5'"), ("z=0,1,two", "'two'"), ("z=>3", "'>3'")] {
            cluster(&file, &format!("--columns x,y --where {condition}")).fails(1, &["z holds numbers", word]);
        }
    }
    // A column that has words takes any, and so does one that spells its gaps.
    for (cell, word) in [("7a", "7a"), ("7a", "7b"), ("NA", "NA")] {
        let rows = kept(cloud_csv() + &format!("1,1,{cell}\n"), &format!("--columns x,y --where z!={word}"));
        assert_eq!(rows.len(), if cell == word { 24 } else { 25 });
    }
}
