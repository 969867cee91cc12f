//! Scans as text: .xyz, .pts, PTX and CloudCompare's tables.

use crate::support::*;

fn with_colour() -> String {
    spaced(&cloud(), colour)
}

#[test]
fn only_the_position_of_a_scan_is_clustered() {
    let numbered = rows(&cloud(), |at, [x, y, z]| format!("{} {x} {y} {z}{}", at + 500, colour(at)));
    let reordered = rows(&cloud(), |at, [x, y, z]| format!("{} {z} {y} {x}", at % 2 * 999));
    for (name, content) in [
        ("scan.xyz", with_colour().into_bytes()),
        ("SCAN.XYZ", with_colour().replace(' ', ",").into()),
        ("scan.xyz.gz", gzip(with_colour())),
        ("scan.ptx", with_colour().into()),
        ("scan.xyz", numbered.into()),
        ("scan.xyz", format!("power z y x\n{reordered}").into()),
        ("scan.pts", format!("24\n{}", spaced(&cloud(), |at| format!(" -{}", at % 2 * 999))).into()),
    ] {
        let outcome = cluster_named(name, content, "").ok().says(&["in 3 columns", "(attribute)"]);
        assert_eq!(outcome.labels(), cloud_labels(), "{name}");
        assert!(!outcome.err.contains("warning"), "{}", outcome.err);
    }
    let by_colour = cluster_named("scan.xyz", with_colour(), "--columns z,4-6").ok();
    assert_eq!(by_colour.labels(), ["0", "1"].repeat(12));
    cluster_named("scan.xyz", with_colour() + "1 2 250 10 10\n", "").fails(1, &["line 25", "1 cell short"]);
}

#[test]
fn cloud_compares_header_marks_a_scan() {
    assert_reads(format!("//X Y Z R G B\n{}", with_colour()), "", &cloud()).says(&["R (attribute)"]);
    assert_reads(format!("//X,Y,Z,R,G,B\n{}", with_colour().replace(' ', ",")), "", &cloud());
    assert_reads(format!("//X Y Z R G B\n24\n{}", with_colour()), "", &cloud());
    assert_reads(format!("//X;Y;Z;R;G;B\n24\n{}", with_colour().replace(' ', ";")), "", &cloud());
    assert_reads(
        format!("//X Y Z Scalar field\n{}", spaced(&cloud(), |at| format!(" {}", at % 2 * 999))),
        "",
        &cloud(),
    );
}

#[test]
fn a_table_keeps_its_colours_and_normals_with_a_warning() {
    let cloud = || cloud().iter().map(|point| point.map(|value| value - 0.5)).collect::<Vec<_>>();
    let with_colour = || spaced(&cloud(), colour);
    cluster(with_colour(), "").ok().says(&["in 6 columns", "warning: what looks like colours", "4, 5, 6"]);
    let normals = spaced(&cloud(), |at| format!(" {:.3} 0 {:.3}", (at as f64).cos(), (at as f64).sin()));
    cluster(normals, "").ok().says(&["looks like normals", "--columns"]);
    cluster(format!("x y z Intensity\n{}", spaced(&cloud(), |at| format!(" {at}"))), "").ok().says(&["like intensity"]);
    let ratings = spaced(&cloud(), |at| format!(" {} 2 3", at % 5));
    for (table, flags) in [(with_colour(), "--columns 1-6"), (ratings, ""), (cloud_csv().replace("x,y,z", "r,g,b"), "")]
    {
        assert!(!cluster(table, flags).ok().err.contains("looks like"));
    }
}

#[test]
fn pts_may_have_several_scans_and_a_header() {
    let scan =
        |points: &[[f64; 3]]| format!("{}\n{}", points.len(), spaced(points, |at| format!(" -900{}", colour(at))));
    let scans = scan(&cloud()[..1]) + &scan(&[]) + &scan(&cloud()[1..]);
    for top in ["", "X Y Z I R G B\n", "Scan 7 of the north wall\n", "# exported\n"] {
        assert!(!assert_reads(format!("{top}{scans}"), "", &cloud()).err.contains("warning"));
    }
    let long: Vec<_> = cloud().into_iter().cycle().take(1200).collect();
    let outcome = cluster_named("scan.pts", scan(&long[..600]) + &scan(&long[600..]), "").ok();
    assert_eq!(outcome.labels(), cloud_labels().repeat(50));
    assert_reads(format!("24\n{}", spaced(&cloud(), |_| String::new())), "--header yes", &cloud());
}

#[test]
fn a_count_that_is_wrong_is_reported() {
    cluster_named("a.pts", format!("30\n{}", with_colour()), "").ok().says(&["warning", "6 points fewer than line 1"]);
    cluster_named("a.pts", format!("20\n{}", with_colour()), "").ok().says(&["4 points more"]);
    cluster_named("a.pts", format!("25\n{}7", with_colour()), "").fails(1, &["line 26", "short"]);
    cluster(format!("x y z\n7\n{}", spaced(&cloud(), |_| String::new())), "").fails(1, &["line 2", "short"]);
}

#[test]
fn a_scans_missing_returns_need_no_flag() {
    let outcome = cluster_named("scan.xyz", format!("{}nan -nan NaN 0 0 0\n", with_colour()), "").ok();
    assert_eq!(outcome.says(&["1 invalid point left unlabelled"]).labels(), labels_with_gaps(&[24]));
    // A grid may start with the sky.
    for (sky, points) in
        [("nan nan nan\n", spaced(&cloud(), |_| String::new())), ("nan nan nan 0 0 0\n", with_colour())]
    {
        assert_eq!(cluster_named("scan.xyz", sky.repeat(700) + &points, "").ok().labels()[700..], cloud_labels());
    }
}

/// Each group as a scan with a missing return. The second is turned a quarter and shifted.
pub fn ptx(shift: f64) -> String {
    let scan = |matrix: &str, points: &[[f64; 3]], more: &str| {
        format!(
            "13\n1\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n{matrix} 1\n0 0 0 0.5{more}\n{}",
            spaced(points, |_| format!(" 0.7{more}"))
        )
    };
    let first: Vec<_> = cloud()[..12].iter().map(|&[x, y, z]| [x, y, z + shift]).collect();
    let second: Vec<_> = cloud()[12..].iter().map(|&[x, y, z]| [y - 20.0, 100.0 - x, z]).collect();
    scan(&format!("1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 {}", -shift), &first, "")
        + &scan("0 1 0 0\n-1 0 0 0\n0 0 1 0\n100 20 0", &second, " 9 8 7")
}

#[test]
fn ptx_scans_are_registered() {
    let folder = Folder::with(ptx(3.0));
    let outcome =
        folder.cluster("--truth scan --cloud out.ply").ok().says(&["2 invalid points", "misclassified: 0.00%"]);
    assert_eq!(outcome.labels(), labels_with_gaps(&[0, 13]));
    assert_reads(std::fs::read(folder.path().join("out.ply")).unwrap(), "", &cloud());
    let file = ptx(3.0);
    cluster(file.trim_end().rsplit_once('\n').unwrap().0, "").fails(1, &["point 13 of 13 in scan 2"]);
    cluster(file.replacen("13", "12", 1), "").fails(1, &["header of scan 2"]);
}

#[test]
fn any_format_may_be_under_gzip() {
    let halves = [gzip(&cloud_csv()[..50]), gzip(&cloud_csv()[50..])].concat();
    let utf16: Vec<_> = format!("\u{FEFF}{}", cloud_csv()).encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_reads(halves, "", &cloud());
    for content in [utf16, ply("ascii"), sample("f8.npy"), sample("compressed.pcd"), sample("two-scans.e57")] {
        assert_reads(gzip(content), "", &cloud());
    }
    assert_eq!(cluster(gzip(sample("format-8.laz")), "").ok().labels(), cloud_labels());
    for content in [cloud_csv().into_bytes(), [ply("ascii"), b"\n".repeat(200_000)].concat()] {
        let mut packed = gzip(content);
        let checksum = packed.len() - 8;
        cluster(&packed[..checksum - 3], "").fails(1, &["gzip data is cut short"]);
        packed[checksum] ^= 1;
        cluster(&packed, "").fails(1, &["gzip data"]);
    }
}
