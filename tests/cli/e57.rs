//! E57 scans.

use std::io::Cursor;

use e57::{E57Writer, Record, RecordDataType, RecordName, RecordValue};

use crate::support::*;

fn written(prototype: Vec<Record>, points: impl Iterator<Item = Vec<RecordValue>>) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    let mut writer = E57Writer::new(&mut file, "file").unwrap();
    let mut scan = writer.add_pointcloud("scan", prototype).unwrap();
    points.for_each(|point| scan.add_point(point).unwrap());
    scan.finalize().unwrap();
    writer.finalize().unwrap();
    drop(writer);
    file.into_inner()
}

/// The cloud in millimetres, between two points that are marked as invalid.
pub fn scaled() -> Vec<u8> {
    let data_type = RecordDataType::ScaledInteger { min: -5000, max: 200_000, scale: 0.001, offset: 1.0 };
    let axes = [RecordName::CartesianX, RecordName::CartesianY, RecordName::CartesianZ];
    let prototype = axes.map(|name| Record { name, data_type: data_type.clone() });
    let marked = [([9.0; 3], 2)].into_iter().chain(cloud().into_iter().map(|point| (point, 0))).chain([([9.0; 3], 1)]);
    let values = |(point, state): ([f64; 3], i64)| {
        let position = point.map(|value| RecordValue::ScaledInteger(1000 * (value as i64 - 1)));
        [&position[..], &[RecordValue::Integer(state)]].concat()
    };
    written([&prototype[..], &[Record::CARTESIAN_INVALID_STATE]].concat(), marked.map(values))
}

/// Sets the CRC-32C that ends each page, so that a change reaches the reader.
pub fn set_checksums(file: &mut [u8]) {
    for page in file.as_chunks_mut::<1024>().0 {
        let bit = |crc: u32, _| (crc >> 1) ^ ((crc & 1) * 0x82F6_3B78);
        let crc = !page[..1020].iter().fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), bit));
        page[1020..].copy_from_slice(&crc.to_be_bytes());
    }
}

#[test]
fn each_scan_is_moved_by_its_pose() {
    assert_reads(sample("two-scans.e57"), "--truth scan", &cloud()).says(&["intensity (attribute)", ": 0.00%"]);
    let outcome =
        finish(Folder::with("").command(&format!("cluster - {QUICK} --id intensity")), &sample("two-scans.e57"));
    assert!(outcome.ok().out.ends_with("\n1,10\n1,11\n"));
}

#[test]
fn invalid_points_get_an_empty_label() {
    let folder = Folder::with(scaled());
    assert_eq!(folder.cluster("--cloud out.ply").ok().labels(), labels_with_gaps(&[0, 25]));
    assert_reads(std::fs::read(folder.path().join("out.ply")).unwrap(), "", &cloud());
}

#[test]
fn spherical_coordinates_become_cartesian() {
    let prototype = vec![Record::SPHERICAL_RANGE_F64, Record::SPHERICAL_AZIMUTH_F64, Record::SPHERICAL_ELEVATION_F64];
    let angles =
        |[x, y, z]: [f64; 3]| [x.hypot(y).hypot(z), y.atan2(x), z.atan2(x.hypot(y))].map(RecordValue::Double).into();
    assert_reads(written(prototype, cloud().into_iter().map(angles)), "", &cloud());
}

#[test]
fn damage_is_reported() {
    let mut file = sample("two-scans.e57");
    cluster(&file[..3000], "").fails(1, &["cut short"]);
    file[200] ^= 1;
    cluster(&file, "").fails(1, &["E57", "damaged"]);
    let mut file = replaced(&scaled(), "recordCount=\"26\"", "recordCount=\"99\"");
    set_checksums(&mut file);
    cluster(&file, "").fails(1, &["E57", "damaged"]);
    let mut file = replaced(&file, "recordCount=\"99\"", "recordCount=\"26\"");
    set_checksums(&mut file);
    assert_eq!(file, scaled());
}
