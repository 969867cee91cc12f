//! The vertices of OBJ and OFF, and PLY as programs write it.

use crate::support::*;

pub fn obj() -> String {
    let vertices =
        rows(&cloud(), |at, [x, y, z]| format!("v {x} {y} {z}{} # corner\nvn 0 0 1\nvt 0.5 0.5", colour(at)));
    format!("# a mesh\nmtllib a.mtl\no Part\n{vertices}s off\n{}", "f 1/1/1 2/2/2 3/3/3\nf 1 2 3\n".repeat(40))
}

pub fn off(keyword: &str, more: &str) -> String {
    format!("{keyword}24 40 0\n{}{}", spaced(&cloud(), |_| more.into()), "3 0 1 2\n".repeat(40))
}

#[test]
fn obj_gives_its_vertices_and_not_its_faces() {
    assert_reads(obj(), "", &cloud()).says(&["red (attribute)"]);
    assert_reads(obj().replace('\n', "\r").replace("v 5 7 ", "v 5 \\\r7 "), "", &cloud());
    assert_reads(rows(&cloud(), |_, [x, y, z]| format!("v\t{x}  {y} {z} 0.5")), "", &cloud());
    let late = format!("{}{}", "g part\n".repeat(100), obj());
    assert_eq!(cluster_named("a.obj", late, "").ok().labels(), cloud_labels());
    cluster(obj() + "v 1 2\n", "").fails(1, &["line 157", "x, y and z"]);
    cluster(obj().replacen("v 0 0 0", "v 0,5 0 0", 1), "").fails(1, &["line 4", "'0,5'"]);
}

#[test]
fn off_in_all_its_forms() {
    for keyword in ["OFF\n", "OFF ", "OFF", "# made\nOFF # here\n\n", "nOFF\n3\n"] {
        assert_reads(off(keyword, ""), "", &cloud());
    }
    assert_reads(off("CNOFF\n", " 0 0 1 9 8 7 255"), "", &cloud()).says(&["nz (attribute), red (attribute)"]);
    let halved: Vec<_> = cloud().iter().map(|point| point.map(|value| value / 2.0)).collect();
    assert_reads(off("4OFF\n", " 2"), "", &halved);
    assert_eq!(cluster_named("a.off", off("", ""), "").ok().labels(), cloud_labels());
    cluster(off("OFF\n", "").replacen("24", "25", 1), "").fails(1, &["line 27", "damaged"]);
    cluster("OFF BINARY\n\0\0\0\x01", "").fails(1, &["binary OFF"]);
}

#[test]
fn tables_that_resemble_meshes_stay_tables() {
    assert_reads(rows(&cloud(), |at, [x, y, z]| format!("{} {x} {y} {z}", ["OFF", "ON"][at % 2])), "", &cloud());
    assert_reads(rows(&cloud(), |at, [x, y, z]| format!("{} {x} {y} {z}", ["v", "w"][at % 2])), "", &cloud());
    assert_reads(format!("OFF\n24 0 0\n{}", spaced(&cloud(), |_| String::new())), "--skip-lines 2", &cloud());
}

#[test]
fn ply_headers_as_programs_write_them() {
    for encoding in ["ascii", "binary_little_endian", "binary_big_endian"] {
        let file = ply(encoding);
        let body = file.windows(11).position(|bytes| bytes == b"end_header\n").unwrap() + 11;
        let text_end = if encoding == "ascii" { file.len() } else { body };
        let with_ends = |end: &str| {
            [String::from_utf8_lossy(&file[..text_end]).replace('\n', end).as_bytes(), &file[text_end..]].concat()
        };
        for variant in [
            [b"\xEF\xBB\xBF", &file[..]].concat(),
            with_ends("\r"),
            with_ends("\r\n"),
            replaced(&file, "a sample", b"H\xF6he \xA9"),
            replaced(&file, "group", "scalar_Roughness_(0.05)"),
            replaced(&file, "group", "Scalar field #1"),
            replaced(&file, "group", "x"),
        ] {
            assert_reads(variant, "", &cloud());
        }
        let outcome = cluster(replaced(&file, "group", "scalar_a_(0.5)"), "--truth scalar_a_(0.5)");
        outcome.ok().says(&["misclassified: 0.00%"]);
    }
}

#[test]
fn a_repeated_ply_property_shifts_nothing() {
    let header = "ply\rformat binary_little_endian 1.0\relement vertex 24\rproperty uchar a\rproperty uchar a\r\
                  property uchar x\rproperty uchar y\rproperty uchar z\rend_header\r";
    // The first byte after the header is a line feed.
    let vertex = |(at, [x, y, z]): (usize, [f64; 3])| [b'\n', at as u8 / 12, x as u8, y as u8, z as u8];
    let file: Vec<_> = header.bytes().chain(cloud().into_iter().enumerate().flat_map(vertex)).collect();
    assert_reads(&file, "--truth 2", &cloud()).says(&["misclassified: 0.00%"]);
    cluster(&file, "--id a").fails(1, &["several columns"]);
}

#[test]
fn a_ply_vertex_that_is_all_nan_needs_no_flag() {
    let file = replaced(&replaced(&ply("ascii"), "vertex 24", "vertex 25"), "3 0 1 2\n", "3 0 1 2\nnan nan nan 0\n");
    assert_eq!(cluster(file, "").ok().labels(), labels_with_gaps(&[0]));
}
