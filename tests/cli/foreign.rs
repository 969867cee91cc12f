//! Formats that are not read are refused by name.

use crate::support::*;

#[test]
fn text_formats_do_not_pass_for_tables() {
    let each = |row: fn([f64; 3]) -> String| rows(&cloud(), |_, point| row(point));
    let lists = each(|[x, y, z]| format!("[{x}, {y}, {z}]"));
    let objects = each(|[x, y, z]| format!("{{\"x\": {x}, \"y\": {y}, \"z\": {z}}}"));
    let features = each(|[x, y, z]| format!("{{ \"type\": \"Point\", \"coordinates\": [ {x}, {y}, {z} ] }},"));
    let plain = spaced(&cloud(), |_| String::new());
    for (content, words) in [
        (lists.clone(), ["JSON", "read_json"]),
        (objects, ["JSON", "lines=True"]),
        (format!("[\n{}]", lists.replace('\n', ",\n")), ["JSON", "read_json"]),
        (format!("\u{FEFF}[{}]", lists.replace('\n', ",")), ["JSON", "read_json"]),
        (format!("{{\n\"features\": [\n{features}]}}"), ["GeoJSON", "ogr2ogr"]),
        (format!("% weights\n@RELATION r\n@ATTRIBUTE x REAL\n@DATA\n{}", plain.replace(' ', ",")), ["ARFF", "CSV"]),
        ("solid part\n facet normal 0 0 1\n  outer loop\n   vertex 1 2 3\n".into(), ["STL", "PLY"]),
        (format!("# vtk DataFile Version 3.0\nvtk\nASCII\nPOINTS 24 float\n{plain}"), ["VTK", "PLY"]),
        (format!("ncols 3\nnrows 24\n{plain}"), ["grid", "gdal_translate"]),
        (format!("%%MatrixMarket matrix coordinate real general\n{plain}"), ["Matrix Market", ".npy"]),
        (format!("<?xml version=\"1.0\"?>\n<kml>\n{plain}</kml>"), ["Keyhole", "ogr2ogr"]),
        (each(|[x, y, z]| format!("1 1:{x} 2:{y} 3:{z}")), ["LIBSVM", ".npy"]),
    ] {
        cluster(&content, "").fails(1, &words);
        cluster(gzip(&content), "").fails(1, &words);
    }
}

#[test]
fn binary_formats_are_named() {
    let stl = [&[0; 80][..], &2u32.to_le_bytes(), &[0; 100]].concat();
    let tar = [&b"points.csv"[..], &[0; 247], b"ustar\x0000"].concat();
    let cases: [(&[u8], [&str; 2]); 9] = [
        (b"PAR1\x15\x04\0", ["Parquet", "CSV"]),
        (b"\x89HDF\r\n\x1A\n\0", ["not text", "numpy.save"]),
        (b"MATLAB 5.0 MAT-file, Platform: GLNXA64\0\x01IM", ["not text", "MAT"]),
        (b"PK\x03\x04\x14\0arr_0.npy", [".npz", "extract"]),
        (b"PK\x03\x04\x14\0xl/workbook.xml", [".xlsx", "CSV"]),
        (b"\0\0\x27\x0A\0\0\0\0", ["Shapefile", "--columns X,Y,Z"]),
        (b"BZh91AY&SY\0", ["bzip2", "unpack"]),
        (&stl, ["not text", "mesh as PLY"]),
        (&gzip(tar), ["Tape Archive", "unpack"]),
    ];
    for (content, words) in cases {
        cluster(content, "").fails(1, &words);
    }
}

#[test]
fn brackets_and_times_do_not_make_a_table_foreign() {
    assert_reads(cloud_csv().replace("x,y,z", "[m],[mm],[km]"), "", &cloud());
    // The signatures of a bitmap, a program and a mesh.
    for heading in ["BMI", "MZ", "solid share"] {
        assert_reads(cloud_csv().replace('x', heading), "", &cloud());
    }
    assert_reads(format!("[Points]\n{}", cloud_csv()), "", &cloud());
    assert_reads(rows(&cloud(), |at, [x, y, z]| format!("{{3F25-{at}}},{x},{y},{z}")), "", &cloud());
    assert_reads(rows(&cloud(), |at, [x, y, z]| format!("[{at},] {x} {y} {z}")), "", &cloud());
    assert_reads(rows(&cloud(), |_, [x, y, z]| format!("{x} 10:15 11:30 {y} {z}")), "", &cloud());
}
