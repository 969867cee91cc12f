//! The versions and the rarer parts of LAS.

use std::io::Cursor;

use chrono::Utc;
use las::point::Format;
use las::{Builder, Point, Reader, Writer};

use crate::clouds::written;
use crate::support::*;

/// The cloud in any point format, with extra bytes that nothing describes.
fn las_file(version: (u8, u8), format: u8, extra_bytes: u16) -> Vec<u8> {
    let format = Format { extra_bytes, ..Format::new(format).unwrap() };
    let mut builder = Builder::from(version);
    builder.point_format = format;
    if version == (1, 4) {
        let data = b"after the points".into();
        builder.evlrs.push(las::Vlr { user_id: "survey".into(), record_id: 7, data, ..Default::default() });
        // Room for the fields of LAS 1.5.
        builder.padding = (1..=18).collect();
    }
    let mut writer = Writer::new(Cursor::new(Vec::new()), builder.into_header().unwrap()).unwrap();
    for [x, y, z] in cloud() {
        let mut point = Point { x, y, z, extra_bytes: vec![9; extra_bytes.into()], ..Point::default() };
        point.gps_time = format.has_gps_time.then_some(x);
        point.color = format.has_color.then(Default::default);
        point.waveform = format.has_waveform.then(Default::default);
        writer.write_point(point).unwrap();
    }
    writer.into_inner().unwrap().into_inner()
}

fn with_minor_version(mut file: Vec<u8>, minor: u8) -> Vec<u8> {
    file[25] = minor;
    file
}

fn record(file: Vec<u8>, number: u16) -> Vec<u8> {
    let reader = Reader::new(Cursor::new(file)).unwrap();
    reader.header().all_vlrs().find(|record| record.record_id == number).unwrap().data.clone()
}

#[test]
fn las_1_5_is_read_and_copied() {
    let older = las_file((1, 4), 6, 0);
    // The old count of points is 0, or else right.
    for legacy_count in [0, 24] {
        let mut file = with_minor_version(older.clone(), 5);
        file[107] = legacy_count;
        assert_reads(&file, "", &cloud());
        for name in ["out.las", "out.laz"] {
            let copy = written(&file, name, "");
            assert_eq!((copy[25], &copy[375..393]), (5, &file[375..393]));
            assert_reads(&copy, "--truth label", &cloud()).says(&["misclassified: 0.00%"]);
            assert_eq!(record(with_minor_version(copy, 4), 7), b"after the points");
        }
    }
}

#[test]
fn a_later_version_is_refused_by_its_number() {
    let mut file = with_minor_version(las_file((1, 4), 6, 0), 6);
    cluster(&file, "").fails(1, &["LAS 1.6", "up to 1.5"]);
    file[24..26].copy_from_slice(&[2, 0]);
    cluster(&file, "").fails(1, &["LAS 2.0"]);
    cluster(with_minor_version(sample("extra-fields.las"), 5), "").fails(1, &["too short for LAS 1.5"]);
}

#[test]
fn waveforms_are_packed_in_the_version_that_laszip_knows() {
    for format in [4, 5] {
        let copy = written(las_file((1, 3), format, 0), "out.laz", "");
        assert_reads(&copy, "", &cloud());
        let laz = laz::LazVlr::from_buffer(record(copy, laz::LazVlr::RECORD_ID)).unwrap();
        for item in laz.items() {
            assert_eq!(item.version(), if item.item_type() == laz::LazItemType::WavePacket13 { 1 } else { 2 });
        }
    }
}

#[test]
fn undescribed_bytes_never_look_scaled() {
    for extra_bytes in [7, 8, 30, 5000] {
        let copy = written(las_file((1, 2), 0, extra_bytes), "out.las", "");
        assert_reads(&copy, "--truth label", &cloud()).says(&["misclassified: 0.00%"]);
        let descriptions = record(copy, 4);
        let runs = || descriptions.chunks(192).filter(|description| description[2] == 0).map(|run| u16::from(run[3]));
        assert_eq!(runs().sum::<u16>(), extra_bytes);
        assert!(runs().all(|length| length & (8 | 16) == 0));
    }
}

#[test]
fn a_copy_of_an_old_version_says_what_pdal_needs() {
    cluster(las_file((1, 3), 1, 0), "--cloud out.laz").ok().says(&["LAS 1.3", "use_eb_vlr"]);
    assert!(!cluster(las_file((1, 4), 6, 0), "--cloud out.laz").ok().err.contains("PDAL"));
}

#[test]
fn a_new_file_has_the_date() {
    let before = Utc::now().date_naive();
    let date = Reader::new(Cursor::new(written(cloud_csv(), "out.las", ""))).unwrap().header().date().unwrap();
    assert!((before..=Utc::now().date_naive()).contains(&date));
}

#[test]
fn each_part_of_las_1_5_has_its_own_times() {
    let folder = Folder::with(with_minor_version(las_file((1, 4), 6, 0), 5));
    folder.cluster("--split parts").ok();
    for (name, ends) in [("parts/cluster-0.las", [11.0, 0.0]), ("parts/cluster-1.las", [111.0, 100.0])] {
        let part = std::fs::read(folder.path().join(name)).unwrap();
        assert_eq!(part[375..393], [ends.map(f64::to_le_bytes).as_flattened(), &[17, 18]].concat());
    }
}
