//! NumPy arrays and point clouds.

use crate::support::*;

fn on_the_map() -> Vec<[f64; 3]> {
    cloud().iter().map(|&[x, y, z]| [x / 100.0 + 5e5, y / 100.0 + 6e6, z / 100.0]).collect()
}

#[test]
fn npy_of_any_type_and_order() {
    for name in ["f8", "f4-big", "f2", "i8", "u1", "i2-big-fortran", "version-2"] {
        assert_reads(sample(&format!("{name}.npy")), "", &cloud());
    }
    let swapped: Vec<_> = cloud().iter().map(|&[x, y, z]| [z, x, y]).collect();
    assert_reads(sample("i2-big-fortran.npy"), "--columns 3,1,2", &swapped);
    let column: Vec<u8> = cloud().iter().map(|point| point[0] as u8).collect();
    assert_eq!(cluster(npy("'|u1'", "(24,)", &column), "").ok().labels(), cloud_labels());
}

#[test]
fn npy_that_is_no_table_of_numbers() {
    cluster(npy("'<c16'", "(1, 1)", &[0; 16]), "").fails(1, &["<c16"]);
    cluster(npy("'|O'", "(1, 1)", &[0; 8]), "").fails(1, &["floats or integers"]);
    cluster(npy("[('x', '<f8')]", "(1,)", &[0; 8]), "").fails(1, &["records"]);
    cluster(npy("'|u1'", "(2, 2, 2)", &[0; 8]), "").fails(1, &["3 axes"]);
    cluster(npy("'<f8'", "(0, 3)", &[]), "").fails(1, &["no points"]);
    cluster(sample("f8.npy").repeat(2), "").fails(1, &["one array a file"]);
    cluster(sample("f8.npy"), "--decimal comma").fails(2, &["--decimal"]);
}

#[test]
fn a_nan_in_an_array_has_its_row_and_column() {
    let mut values = cloud().concat();
    values[13] = f64::NAN;
    let bytes: Vec<_> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
    let file = npy("'<f8'", "(24, 3)", &bytes);
    cluster(&file, "").fails(1, &["row 5, column 2", "--skip-missing"]);
    let mut labels = cloud_labels();
    labels[4] = "\"\"";
    assert_eq!(cluster(&file, "--skip-missing").ok().labels(), labels);
}

#[test]
fn ply_in_text_and_both_byte_orders() {
    for encoding in ["ascii", "binary_little_endian", "binary_big_endian"] {
        assert_reads(ply(encoding), "", &cloud()).says(&["group (attribute)"]);
        cluster(ply(encoding), "--truth group").ok().says(&["misclassified: 0.00%"]);
        let file = ply(encoding);
        cluster(&file[..file.len() - 5], "").fails(1, &["vertex 24 of 24"]);
    }
}

#[test]
fn ply_text_keeps_centimetres_on_a_map() {
    let header =
        "ply\nformat ascii 1.0\nelement vertex 24\nproperty float x\nproperty float y\nproperty float z\nend_header\n";
    let file = header.to_owned() + &rows(&on_the_map(), |_, [x, y, z]| format!("{x} {y} {z}"));
    assert_reads(&file, "", &on_the_map());
    assert_reads(file.replace('\n', "\r\n"), "", &on_the_map());
    cluster(file.replacen("500000 ", "nan ", 1), "").fails(1, &["vertex 1, column 1 (x)"]);
}

#[test]
fn las_and_laz_with_their_attributes() {
    for name in ["format-3.las", "format-3.laz", "format-8.laz"] {
        assert_reads(sample(name), "", &on_the_map());
        let outcome = cluster(sample(name), "--id classification --truth classification").ok();
        assert!(outcome.out.starts_with("label,classification\n0,2\n") && outcome.out.ends_with("1,12\n"));
        outcome.says(&["misclassified: 0.00%"]);
    }
}

#[test]
fn every_format_comes_through_a_pipe() {
    for content in [cloud_csv().into_bytes(), sample("f8.npy"), ply("ascii"), sample("format-8.laz")] {
        let folder = Folder::with("");
        let outcome = finish(folder.command(&format!("cluster - {QUICK}")), &content);
        assert_eq!(outcome.ok().labels(), cloud_labels());
    }
}

#[test]
fn npy_from_python_2() {
    let bytes: Vec<_> = cloud().concat().iter().map(|&value| value as u8).collect();
    assert_reads(npy("u'|u1'", "(24L, 3L)", &bytes), "", &cloud());
}

#[test]
fn withheld_points_get_an_empty_label() {
    let mut file = sample("format-3.las");
    // A 25th point with the highest bit of its class set.
    let mut withheld = file[file.len() - 34..].to_vec();
    withheld[15] |= 0x80;
    file.extend(withheld);
    file[107] = 25;
    assert_eq!(cluster(file, "").ok().says(&["1 withheld point"]).labels(), labels_with_gaps(&[24]));
}

#[test]
fn las_extra_fields_are_columns() {
    assert_reads(sample("extra-fields.las"), "--columns pair_1,pair_2,height", &cloud());
    let outcome = cluster(sample("extra-fields.las"), "--id treeID --truth treeid").ok().says(&["0.00% of 23 points"]);
    assert!(outcome.out.starts_with("label,treeID\n0,\n0,-70000\n") && outcome.out.ends_with("\n1,70000\n"));
}

/// The one chunk of a small file, without the table of chunks and its offset.
pub fn unchunked_laz() -> Vec<u8> {
    let mut file = sample("format-3.laz");
    let number = |file: &[u8], at: usize| u32::from_le_bytes(file[at..at + 4].try_into().unwrap()) as usize;
    let start = number(&file, 96);
    file.truncate(number(&file, start));
    file.drain(start..start + 8);
    let record = file.windows(14).position(|bytes| bytes == b"laszip encoded").unwrap() + 52;
    file[record] = 1;
    file[record + 12..record + 16].fill(0);
    file
}

#[test]
fn laz_without_chunks() {
    assert_reads(unchunked_laz(), "", &on_the_map());
}

#[test]
fn gzip_may_be_padded_with_zeros() {
    let table = cloud_csv();
    let (first, second) = table.split_at(50);
    for zeros in [1, 512, 200_000].map(|count| vec![0; count]) {
        assert_reads([gzip(first), zeros.clone(), gzip(second), zeros.clone()].concat(), "", &cloud());
        assert_reads([gzip(sample("format-3.las")), zeros.clone()].concat(), "", &on_the_map());
        cluster([gzip(&table), zeros, b"1,2,3\n".into()].concat(), "").fails(1, &["gzip", "damaged"]);
    }
}
