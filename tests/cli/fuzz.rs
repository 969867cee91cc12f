//! Seeded mutations of every format: each is read or refused, with no crash, hang or huge
//! allocation. `HOSC_FUZZ_CASES` sets the number of cases for each format.
#![cfg(target_os = "linux")]

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::limits::capped;
use crate::support::*;

const QUICK_CASES: u64 = 40;
const PIECES: [&[u8]; 22] = [
    b",",
    b";",
    b"\t",
    b" ",
    b"\"",
    b"\n",
    b"\r",
    b"#",
    b".",
    b"-",
    b"e999",
    b"NaN",
    b"(",
    b"\0",
    b"99999999999",
    b"\xFF\xFF\xFF\x7F",
    b"\xFF\xFF\xFF\xFF",
    b"\0\0\0\0",
    b"\xEF\xBB\xBF",
    "−".as_bytes(),
    "\u{A0}".as_bytes(),
    b"label",
];
/// The last three are for text, and usage errors for other formats.
const FLAGS: [&str; 7] = [
    "",
    "--skip-missing",
    "--id 1 --truth 3",
    "--columns 1-2",
    "--header yes",
    "--header no --skip-missing",
    "--delimiter space --skip-lines 1",
];

fn mutated(original: &[u8], random: &mut Xoshiro256PlusPlus) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..random.random_range(1..4) {
        // Headers are at the start, and most can go wrong there.
        let reach = if random.random() { bytes.len().min(128) } else { bytes.len() };
        let at = random.random_range(0..=reach);
        let piece = PIECES[random.random_range(0..PIECES.len())];
        let end = |length: usize| (at + length).min(bytes.len());
        let (replaced, new) = match random.random_range(0..8) {
            0..3 => (at..end(1), vec![random.random()]),
            3 | 4 => (at..end(piece.len()), piece.to_vec()),
            5 => (at..at, piece.to_vec()),
            6 => (at..end(random.random_range(1..20)), Vec::new()),
            _ => (at..bytes.len(), Vec::new()),
        };
        bytes.splice(replaced, new);
    }
    bytes
}

fn fuzz(format: &str, originals: &[Vec<u8>], flags: &[&str]) {
    fuzz_with(format, originals, flags, mutated);
}

fn fuzz_with(
    format: &str,
    originals: &[Vec<u8>],
    flags: &[&str],
    mutated: impl Fn(&[u8], &mut Xoshiro256PlusPlus) -> Vec<u8>,
) {
    let cases = std::env::var("HOSC_FUZZ_CASES").map_or(QUICK_CASES, |count| count.parse().unwrap());
    let mut failures = Vec::new();
    for seed in 0..cases {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let bytes = mutated(&originals[seed as usize % originals.len()], &mut random);
        let flags = flags[random.random_range(0..flags.len())];
        // Asking for more clusters than points ends the run as soon as the file is read.
        let outcome = capped(&bytes, &format!("$HOSC cluster in --clusters 1000 --threads 1 {flags}"));
        let refused = outcome.err.lines().last().is_some_and(|line| line.starts_with("error: "));
        if outcome.status != Some(1) || !refused {
            let kept = format!("{}/fuzz-{format}-{seed}", env!("CARGO_TARGET_TMPDIR"));
            std::fs::write(&kept, &bytes).unwrap();
            failures.push(format!("{kept} {flags}: {outcome:?}"));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn text() {
    let originals = [
        cloud_csv().into_bytes(),
        "Title\n\n;name;x;y\n0;\"a;\nb\";1.234,5;−2,5\n1;c;7,25;3\n".into(),
        b"# x y z\n1.5 2 \"3\"\n4  5\t6\r\n".into(),
        b"0,1\n2,3".into(),
        "\u{FEFF}x\ty\n1\t2\n3\t4\n".encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    fuzz("text", &originals, &FLAGS);
}

#[test]
fn npy() {
    fuzz("npy", &["f8.npy", "f2.npy", "i2-big-fortran.npy", "version-2.npy"].map(sample), &FLAGS[..4]);
}

#[test]
fn ply() {
    fuzz("ply", &["ascii", "binary_little_endian"].map(crate::support::ply), &FLAGS[..4]);
}

#[test]
fn las() {
    fuzz("las", &["format-3.las", "format-3.laz", "format-8.laz"].map(sample), &FLAGS[..4]);
}

#[test]
fn las_with_extra_fields_or_no_chunks() {
    fuzz("las-more", &[sample("extra-fields.las"), crate::binary::unchunked_laz()], &["", "--id 13 --cloud out.laz"]);
}

#[test]
fn pcd() {
    fuzz("pcd", &[crate::pcd::text().into(), sample("binary.pcd"), sample("compressed.pcd")], &FLAGS[..4]);
}

#[test]
fn meshes() {
    let originals =
        [crate::meshes::obj(), crate::meshes::off("OFF\n", ""), crate::meshes::off("CN4nOFF\n2\n", " 1 1 9 9 9")];
    fuzz("mesh", &originals.map(String::into_bytes), &FLAGS[..4]);
}

#[test]
fn scans() {
    let pts = format!("//X Y Z R G B\n12\n{0}12\n{0}", spaced(&cloud()[..12], colour));
    fuzz(
        "scan",
        &[crate::scans::ptx(1.0).into(), pts.into()],
        &["", "--skip-missing --cloud out.las", "--id 1 --truth 3"],
    );
}

#[test]
fn gzip() {
    fuzz("gzip", &[cloud_csv().into_bytes(), sample("binary.pcd")].map(crate::support::gzip), &FLAGS[..4]);
}

#[test]
fn e57() {
    // The file keeps its length and gets new checksums, or no change would pass them.
    let originals = [sample("two-scans.e57"), crate::e57::scaled(), crate::e57_features::with_text_and_nested_fields()];
    fuzz_with("e57", &originals, &FLAGS[..4], |original, random| {
        let mut bytes = original.to_vec();
        for _ in 0..random.random_range(1..4) {
            let digits: Vec<_> = (0..bytes.len()).filter(|&at| bytes[at].is_ascii_digit()).collect();
            let (at, byte) = match random.random_range(0..3) {
                0 => (random.random_range(0..160), random.random()),
                1 => (random.random_range(0..bytes.len()), random.random()),
                _ => (digits[random.random_range(0..digits.len())], b"0199-e"[random.random_range(0..6)]),
            };
            bytes[at] = byte;
        }
        crate::e57::set_checksums(&mut bytes);
        bytes
    });
}
