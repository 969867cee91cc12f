//! The Point Cloud Library's files.

use crate::support::*;

fn header(fields: [&str; 4], [width, height]: [usize; 2], data: &str) -> String {
    let [names, sizes, types, counts] = fields;
    format!(
        "# .PCD v0.7\nVERSION 0.7\nFIELDS {names}\nSIZE {sizes}\nTYPE {types}\nCOUNT {counts}\nWIDTH {width}\n\
         HEIGHT {height}\nVIEWPOINT 5 5 5 1 0 0 0\nPOINTS {}\nDATA {data}\n",
        width * height
    )
}

/// Red is 64 in both groups, and green 128 or 0. The second is written as a float with its bits.
pub fn text() -> String {
    let colours = [0x40_80_00.to_string(), format!("{:e}", f32::from_bits(0x40_00_00))];
    header(["x y z rgb", "4 4 4 4", "F F F F", "1 1 1 1"], [24, 1], "ascii")
        + &spaced(&cloud(), |at| format!(" {}", colours[at / 12]))
}

#[test]
fn text_binary_and_compressed() {
    for name in ["binary.pcd", "compressed.pcd"] {
        assert_reads(sample(name), "--truth group", &cloud()).says(&["misclassified: 0.00%"]);
        let file = sample(name);
        cluster(&file[..file.len() - 3], "").fails(1, &["cut short"]);
    }
    assert_reads(text().replace('\n', "\r\n"), "", &cloud());
    let greens = cluster(text(), "--id green").ok().out;
    assert!(greens.starts_with("label,green\n0,128\n") && greens.ends_with("\n1,0\n"));
    assert!(cluster(text(), "--id red").ok().out.ends_with("\n1,64\n"));
    assert_reads(text(), "--skip-lines 11 --columns 1-3", &cloud());
}

#[test]
fn an_organised_cloud_keeps_its_grid() {
    let mut points = cloud();
    points.insert(0, [f64::NAN; 3]);
    points.insert(20, [1.0, 1.0, f64::NAN]);
    let mut file = header(["h x y z _", "1 4 4 4 1", "I F F F U", "2 1 1 1 3"], [13, 2], "binary").into_bytes();
    for point in points {
        file.extend([&[7, 0xFF], point.map(|value| (value as f32).to_le_bytes()).as_flattened(), &[9; 3]].concat());
    }
    // The library pads its files to a page.
    file.resize(4096, 0);
    assert_eq!(cluster(&file, "").ok().says(&["2 invalid points"]).labels(), labels_with_gaps(&[0, 20]));
    assert!(cluster(&file, "--id h_2").ok().out.starts_with("label,h_2\n,-1\n0,-1\n"));
}

#[test]
fn a_header_that_disagrees_with_the_data_is_refused() {
    cluster(text().replace(" 24\n", " 25\n"), "").fails(1, &["point 25 of 25"]);
    cluster(text().replace(" 24\n", " 23\n"), "").fails(1, &["more data follows"]);
    cluster(text().replace("WIDTH 24", "WIDTH 12"), "").fails(1, &["WIDTH times HEIGHT"]);
    cluster(text().replace("SIZE 4 4", "SIZE 4"), "").fails(1, &["3 in SIZE"]);
    cluster(text().replace("ascii", "zipped"), "").fails(1, &["'zipped'"]);
}

#[test]
fn a_boolean_field_is_a_byte() {
    let header = "FIELDS ok x y z\nSIZE 1 1 1 1\nTYPE B U U U\nPOINTS 24\nDATA";
    let text = format!("{header} ascii\n{}", rows(&cloud(), |at, [x, y, z]| format!("{} {x} {y} {z}", at / 12)));
    let points = cloud().into_iter().zip(0..).flat_map(|([x, y, z], at)| [at / 12, x as u8, y as u8, z as u8]);
    for file in [text.into_bytes(), format!("{header} binary\n").bytes().chain(points).collect()] {
        assert_reads(file, "--truth ok", &cloud()).says(&["misclassified: 0.00%"]);
    }
}
