//! E57 files laid out byte by byte, with the parts of the standard that few writers use.

use std::fs;

use crate::e57::set_checksums;
use crate::support::*;

const POSITION: &str = r#"<cartesianX type="Float"/><cartesianY type="Float"/><cartesianZ type="Float"/>"#;

/// One scan of [`cloud`], whose position comes after any other fields.
#[derive(Default)]
pub struct Scan<'a> {
    /// XML in the root, in the scan, among its fields and among its codecs.
    root: &'a str,
    scan: &'a str,
    fields: &'a str,
    codecs: &'a str,
    /// The bytes of each of those fields.
    streams: Vec<Vec<u8>>,
    /// What stands before each packet of data.
    other_packets: Vec<u8>,
}

fn packet(kind: u8, mut body: Vec<u8>) -> Vec<u8> {
    body.resize(body.len().next_multiple_of(4), 0);
    [&[kind, 0], &(body.len() as u16 + 3).to_le_bytes()[..], &body].concat()
}

impl Scan<'_> {
    /// Each stream is cut into three packets, in the middle of its values.
    fn packets(&self) -> Vec<u8> {
        let axes = [0, 1, 2].map(|axis| cloud().iter().flat_map(|point| point[axis].to_le_bytes()).collect());
        let streams = [&self.streams[..], &axes].concat();
        let data = |third: usize| {
            let pieces = streams.iter().map(|bytes| bytes.chunks(bytes.len() / 3 + 1).nth(third).unwrap_or_default());
            let lengths = [streams.len()].into_iter().chain(pieces.clone().map(<[u8]>::len));
            let body = lengths.flat_map(|length| (length as u16).to_le_bytes()).chain(pieces.flatten().copied());
            [self.other_packets.clone(), packet(1, body.collect())].concat()
        };
        (0..3).flat_map(data).collect()
    }

    fn file(&self) -> Vec<u8> {
        let Self { root, scan, fields, codecs, .. } = self;
        let xml = format!(
            r#"<?xml version="1.0" encoding="UTF-8"?>
            <e57Root type="Structure" xmlns="http://www.astm.org/COMMIT/E57/2010-e57-v1.0" xmlns:ext="urn:ext">{root}
            <data3D type="Vector"><vectorChild type="Structure">{scan}
            <points type="CompressedVector" fileOffset=" 48" recordCount="24 ">
            <prototype type="Structure">{fields}{POSITION}</prototype><codecs type="Vector">{codecs}</codecs>
            </points></vectorChild></data3D></e57Root>"#
        );
        let packets = self.packets();
        let start = 80 + packets.len();
        let pages = (start + xml.len()).div_ceil(1020);
        let header = [1, pages * 1024, start + start / 1020 * 4, xml.len(), 1024];
        let section = [1, 32 + packets.len(), 80, 0];
        let numbers: Vec<_> = header.iter().chain(&section).flat_map(|&number| (number as u64).to_le_bytes()).collect();
        let mut content = [b"ASTM-E57", &numbers[..], &packets, xml.as_bytes()].concat();
        content.resize(pages * 1020, 0);
        let mut file: Vec<_> = content.chunks(1020).flat_map(|page| [page, &[0; 4]].concat()).collect();
        set_checksums(&mut file);
        file
    }
}

/// The lowest bit first.
fn packed(bits: usize, value: impl Fn(usize) -> u64) -> Vec<u8> {
    let mut bytes = vec![0; 3 * bits];
    for bit in 0..24 * bits {
        bytes[bit / 8] |= (((value(bit / bits) >> (bit % bits)) & 1) as u8) << (bit % 8);
    }
    bytes
}

fn ids(file: &[u8], column: &str) -> Vec<String> {
    let outcome = cluster(file, &format!("--id {column}")).ok();
    outcome.out.lines().skip(1).map(|row| row.split_once(',').unwrap().1.into()).collect()
}

fn each(cell: impl Fn(usize) -> String) -> Vec<String> {
    (0..24).map(cell).collect()
}

pub fn with_text_and_nested_fields() -> Vec<u8> {
    let fields = r#"<ext:note type="String"/>
        <ext:beam type="Structure"><ext:ring type="Integer" minimum=" -3" maximum="20 "/><ext:echo type="Vector">
        <vectorChild type="Integer" minimum="7" maximum="7"/><vectorChild type="Float" precision="single"/>
        </ext:echo></ext:beam><ext:wide type="ScaledInteger" minimum="0" maximum="4611686018427387904" scale="0.5"/>"#;
    let (rings, echoes) = (packed(5, |at| at as u64), packed(32, |at| (at as f32 / 4.0).to_bits().into()));
    let streams = vec![b"\x04ab".repeat(24), rings, Vec::new(), echoes, packed(63, |at| (at as u64) << 40)];
    Scan { fields, streams, ..Scan::default() }.file()
}

#[test]
fn text_is_passed_over_and_nested_fields_are_columns() {
    let file = with_text_and_nested_fields();
    assert_reads(&file, "", &cloud());
    assert_eq!(ids(&file, "beam_ring"), each(|at| (at as i64 - 3).to_string()));
    assert_eq!(ids(&file, "beam_echo_1"), ["7"; 24]);
    assert_eq!(ids(&file, "beam_echo_2"), each(|at| (at as f64 / 4.0).to_string()));
    assert_eq!(ids(&file, "wide"), each(|at| ((at as u64) << 39).to_string()));
}

#[test]
fn index_and_ignored_packets_are_passed_over() {
    let other_packets = [packet(0, vec![0; 28]), packet(2, vec![9; 1500]), packet(2, Vec::new())].concat();
    assert_reads(Scan { other_packets, ..Scan::default() }.file(), "", &cloud());
}

#[test]
fn the_description_has_numbers_of_any_type_and_spacing() {
    let scan = r#"<cartesianBounds type="Structure"><xMinimum type="ScaledInteger" scale="0.1">5</xMinimum>
        </cartesianBounds><temperature type="Float"> 20.5 </temperature><ext:pose type="String"/>
        <pose type="Structure"><translation type="Structure"><x type="Float">
        1.5e1 </x><y type="ScaledInteger" scale="0.25" offset="1"> 8</y><z type="Integer"/></translation></pose>"#;
    let moved: Vec<_> = cloud().iter().map(|&[x, y, z]| [x + 15.0, y + 3.0, z]).collect();
    assert_reads(Scan { scan, ..Scan::default() }.file(), "", &moved);
}

#[test]
fn a_value_that_is_flagged_as_invalid_is_missing() {
    let kinds = [
        ("intensity", "isIntensityInvalid", "intensity"),
        ("colorGreen", "isColorInvalid", "green"),
        ("timeStamp", "isTimeStampInvalid", "time"),
    ];
    for (field, flag, column) in kinds {
        let fields = &format!(
            r#"<{field} type="Integer" minimum="0" maximum="255"/><{flag} type="Integer" minimum="0" maximum="1"/>"#
        );
        let streams = vec![packed(8, |at| at as u64), packed(1, |at| u64::from(at % 6 == 5))];
        let file = Scan { fields, streams, ..Scan::default() }.file();
        assert_reads(&file, "", &cloud());
        assert_eq!(ids(&file, column), each(|at| if at % 6 == 5 { String::new() } else { at.to_string() }));
        cluster(&file, &format!("--columns x,y,{column} --skip-missing")).ok().says(&["read 20 points"]);
    }
}

#[test]
fn what_cannot_be_read_is_named() {
    let codecs = r#"<vectorChild type="Structure"><inputs type="Vector"/><ext:zip type="Structure"/></vectorChild>"#;
    cluster(Scan { codecs, ..Scan::default() }.file(), "").fails(1, &["codec zip"]);
    assert_reads(Scan { codecs: &codecs.replace("ext:zip", "bitPackCodec"), ..Scan::default() }.file(), "", &cloud());
    let mut later = Scan::default().file();
    later[8] = 2;
    set_checksums(&mut later);
    cluster(later, "").fails(1, &["E57 2.0"]);
    for tag in ["a", "_a", "a b='/>'", "a><!--</a>--"] {
        let root = &format!("<{tag}>").repeat(100_000);
        cluster(Scan { root, ..Scan::default() }.file(), "").fails(1, &["levels deep"]);
    }
}

pub fn with_coordinate_system(text: &str) -> Vec<u8> {
    let root = &format!(r#"<coordinateMetadata type="String"><![CDATA[{text}]]></coordinateMetadata>"#);
    Scan { root, ..Scan::default() }.file()
}

#[test]
fn the_coordinate_system_reaches_las_or_its_loss_is_reported() {
    let wkt = r#"PROJCS["WGS 84 / UTM zone 10N",AUTHORITY["EPSG","32610"]]"#;
    let folder = Folder::with(with_coordinate_system(wkt));
    for name in ["out.las", "out.laz"] {
        assert!(!folder.cluster(&format!("--cloud {name}")).ok().err.contains("warning"));
        let reader = las::Reader::new(std::io::Cursor::new(fs::read(folder.path().join(name)).unwrap())).unwrap();
        let record = reader.header().vlrs().iter().find(|record| record.record_id == 2112).unwrap();
        assert_eq!((record.user_id.as_str(), &record.data), ("LASF_Projection", &format!("{wkt}\0").into_bytes()));
    }
    cluster(with_coordinate_system("EPSG:32610"), "--cloud out.las").ok().says(&["no coordinate system", "EPSG:32610"]);
}
