//! Sizes past the limits are refused before memory is taken for them.
#![cfg(target_os = "linux")]

use crate::support::*;

/// Runs a shell line with 300 MB of address space and ten seconds of processor time.
pub fn capped(content: impl AsRef<[u8]>, line: &str) -> Outcome {
    Folder::with(content).shell(&format!("ulimit -v 300000; ulimit -t 10; {line}"))
}

#[track_caller]
fn assert_refused(content: impl AsRef<[u8]>, words: &[&str]) {
    capped(content, "$HOSC cluster in").fails(1, words);
}

fn patched(name: &str, at: usize, bytes: &[u8]) -> Vec<u8> {
    let mut file = sample(name);
    file[at..at + bytes.len()].copy_from_slice(bytes);
    file
}

fn offset(file: &[u8], at: usize) -> usize {
    u32::from_le_bytes(file[at..at + 4].try_into().unwrap()) as usize
}

#[test]
fn npy_headers_are_not_trusted() {
    let promising = npy("'<f8'", "(100000000, 3)", &[0; 48]);
    assert_refused(&promising, &["promises 100000000 by 3"]);
    capped(&promising, "cat in | $HOSC cluster -").fails(1, &["cut short"]);
    assert_refused(npy("'<f8'", "(300000000, 1)", &[]), &["points are past the limit"]);
    assert_refused(npy("'<f8'", "(1, 100001)", &[]), &["columns are past the limit"]);
    assert_refused(npy("'<f8'", "(100000000, 100)", &[]), &["coordinates are past the limit"]);
    assert_refused(npy("'<f8'", "(18446744073709551615, 2)", &[]), &["past the limit"]);
    assert_refused(b"\x93NUMPY\x02\0\xFF\xFF\xFF\xFF", &["header of 4294967295 bytes"]);
    assert_refused(npy(&"(".repeat(200), "(1,)", &[]), &["plain array"]);
}

#[test]
fn ply_headers_are_not_trusted() {
    let file = |elements: &str| {
        format!("ply\nformat binary_little_endian 1.0\n{elements}property uchar x\nend_header\n\x7F\x7F\x7F\x7F")
    };
    assert_refused(file("element vertex 100000000\n"), &["promises 100000000 vertices"]);
    assert_refused(file("element vertex 999999999999\n"), &["past the limit"]);
    assert_refused(file("element nothing 999999999999999\nelement vertex 5\n"), &["vertex 5 of 5"]);
    assert_refused(file("element vertex 1\nproperty list uint double long\n"), &["vertex 1 of 1"]);
    capped("", "(echo ply; yes comment) | $HOSC cluster -").fails(1, &["PLY header"]);
}

#[test]
fn las_headers_are_not_trusted() {
    const POINT_COUNT: usize = 107;
    const POINT_DATA: usize = 96;
    const EXTENDED_RECORDS: usize = 235;
    let many = 100_000_000u32.to_le_bytes();
    assert_refused(patched("format-3.las", POINT_COUNT, &many), &["promises 100000000 points"]);
    assert_refused(patched("format-3.laz", POINT_COUNT, &many), &["damaged"]);
    assert_refused(patched("format-3.las", POINT_COUNT, &[0xFF; 4]), &["past the limit"]);
    let record_in_header = [&6u64.to_le_bytes()[..], &1u32.to_le_bytes()].concat();
    assert_refused(patched("format-8.laz", EXTENDED_RECORDS, &record_in_header), &["extended record"]);

    let file = sample("format-8.laz");
    let start = offset(&file, POINT_DATA);
    assert_refused(patched("format-8.laz", offset(&file, start) + 4, &[0xFF; 4]), &["chunks"]);
    // Found by fuzzing: an offset that cannot be reached made points pass for lengths.
    assert_refused(patched("format-8.laz", start + 7, &[0x49]), &["table of chunks"]);
    // Past the table's offset, the first point and the chunk's number of points.
    let first_layer = start + 8 + 40 + 4;
    assert_refused(patched("format-8.laz", first_layer, &[0xFF; 4]), &["chunk of points"]);
}

/// A wrong list of parts would make the decompressor take points for lengths.
#[test]
fn a_laz_record_must_match_its_points() {
    let file = sample("format-8.laz");
    let name = file.windows(14).position(|bytes| bytes == b"laszip encoded").unwrap();
    let data = name + 52;
    let (compressor, chunk_size, items) = (data, data + 12, data + 32);
    for (at, bytes) in [
        (compressor, &[1u8][..]),
        (chunk_size, &[5, 0]),
        (items, &[2]),
        (items + 2 + 6, &[11]),
        (items + 2 + 12 + 2, &[9]),
    ] {
        assert_refused(patched("format-8.laz", at, bytes), &["the file is damaged"]);
    }
}

#[test]
fn endless_text_is_refused() {
    capped("", "yes 1 | tr -d '\\n' | $HOSC cluster -").fails(1, &["line 1 is past the limit"]);
    capped("", "$HOSC cluster /dev/zero").fails(1, &["not text"]);
    capped("", "(echo '1,\"'; yes 1,2) | $HOSC cluster -").fails(1, &["line 1", "never closed"]);
    assert_refused("1,".repeat(200_000) + "\n", &["limit of 100000 columns"]);
    assert_refused(("1,".repeat(2_000_000) + "\n").repeat(3), &["limit of 100000 columns"]);
}

#[test]
fn settings_past_a_limit_are_usage_errors() {
    for flag in ["--clusters 1000001", "--max-clusters 1000001", "--neighbors 2001", "--order 1001", "--threads 1025"] {
        let name = flag.split(' ').next().unwrap();
        capped("", &format!("$HOSC cluster in {flag}")).fails(2, &[name]);
    }
    capped("", "$HOSC generate circles --points 200000001").fails(2, &["--points"]);
}

#[test]
fn the_headers_of_scans_and_meshes_are_not_trusted() {
    let pcd = |count: &str, points: &str, data: &str| {
        format!("FIELDS x\nSIZE 4\nTYPE F\nCOUNT {count}\nPOINTS {points}\nDATA {data}\n").into_bytes()
    };
    assert_refused(pcd("1", "100000000", "binary"), &["promises 100000000 points"]);
    assert_refused(pcd("1", "300000000", "ascii"), &["points are past the limit"]);
    assert_refused(pcd("99999999999", "1", "binary"), &["columns are past the limit"]);
    let block = |sizes: [u32; 2]| {
        [&pcd("1", "100000000", "binary_compressed"), sizes.map(u32::to_le_bytes).as_flattened()].concat()
    };
    assert_refused(block([4, 400_000_000]), &["does not hold"]);
    assert_refused(block([400_000_000; 2]), &["promises a compressed block"]);
    capped(block([400_000_000; 2]), "cat in | $HOSC cluster -").fails(1, &["cut short"]);
    capped("FIELDS x\nSIZE 4\nTYPE F\n", "(cat in; yes '#') | $HOSC cluster -").fails(1, &["PCD header"]);

    assert_refused("OFF\n100000000 0 0\n1 2 3\n", &["promises 100000000 vertices"]);
    assert_refused("nOFF\n99999999999\n1 0 0\n1 2 3\n", &["columns are past the limit"]);
    assert_refused(crate::scans::ptx(1.0).replacen("13\n1\n", "99999\n99999\n", 1), &["past the limit"]);
    assert_refused(patched("two-scans.e57", 32, &[0xFF; 3]), &["promises a description"]);
    assert_refused(gzip("1".repeat(5 << 20)), &["line 1 is past the limit"]);
}
