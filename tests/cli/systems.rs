//! The coordinate systems of LAS files, in WKT and in GeoTIFF's keys.

use std::io::Cursor;

use las::{Builder, Point, Transform, Vector, Vlr, Writer};

use crate::support::*;
use crate::units::*;

const SURVEY_FOOT: f64 = 1200.0 / 3937.0;
const DEGREES: &str =
    r#"GEOGCS["NAD83",DATUM["NAD83",SPHEROID["GRS 1980",6378137,298.257222101]],UNIT["degree",0.01745]]"#;

fn projected(unit: f64, more: &str) -> String {
    format!(r#"PROJCS["A grid [old], ""east""",{DEGREES},PROJECTION["Transverse_Mercator"],UNIT["unit",{unit}]{more}]"#)
}

fn record(record_id: u16, data: Vec<u8>) -> Vlr {
    Vlr { user_id: "LASF_Projection".into(), record_id, data, ..Default::default() }
}

fn wkt(text: &str) -> Vlr {
    record(2112, format!("{text}\0").into())
}

fn keys(pairs: &[[u16; 2]]) -> Vlr {
    let keys = pairs.iter().map(|&[key, value]| [key, if key == 3077 { 34736 } else { 0 }, 1, value]);
    record(
        34735,
        [[1, 1, 0, pairs.len() as u16]].into_iter().chain(keys).flatten().flat_map(u16::to_le_bytes).collect(),
    )
}

fn las(points: &[[f64; 3]], records: &[Vlr]) -> Vec<u8> {
    let mut builder = Builder::from((1, 4));
    let step = |offset: f64| Transform { scale: if offset.abs() < 180.0 { 1e-8 } else { 1e-5 }, offset };
    let [x, y, z] = points[0].map(step);
    (builder.transforms, builder.vlrs) = (Vector { x, y, z }, records.into());
    let mut writer = Writer::new(Cursor::new(Vec::new()), builder.into_header().unwrap()).unwrap();
    points.iter().for_each(|&[x, y, z]| writer.write_point(Point { x, y, z, ..Point::default() }).unwrap());
    writer.into_inner().unwrap().into_inner()
}

fn named(face: &Face) -> Option<&str> {
    face.collection["crs"]["properties"]["name"].as_str().map(|name| name.trim_start_matches("urn:ogc:def:crs:EPSG::"))
}

#[test]
fn wkt_of_every_dialect_gives_the_units() {
    let heights = r#"VERT_CS["NAVD88",VERT_DATUM["NAVD88",2005],UNIT["foot",0.3048],AXIS["Up",UP]]"#;
    let second = |axes: &str| {
        format!(
            r#"PROJCRS["grid",BASEGEOGCRS["NAD83",DATUM["NAD83",ELLIPSOID["GRS 1980",6378137,298.257,LENGTHUNIT["metre",1]]]],
            CONVERSION["c",PARAMETER["False easting",500,LENGTHUNIT["kilometre",1000]]],{axes}]"#
        )
    };
    let in_feet = second(r#"CS[Cartesian,2],AXIS["(E)",east],AXIS["(N)",north],LENGTHUNIT["foot",0.3048]"#);
    let in_metres = r#"VERTCRS["h",VDATUM["d"],CS[vertical,1],AXIS["(H)",up,LENGTHUNIT["metre",1]]]"#;
    let three_axes = r#"CS[Cartesian,3],AXIS["(N)",north,LENGTHUNIT["metre",1]],AXIS["(E)",east,LENGTHUNIT["metre",1]],
        AXIS["(h)",up,LENGTHUNIT["foot",0.3048]]"#;
    for (text, units) in [
        (format!(r#"COMPD_CS["both",{},{heights}]"#, projected(1.0, "")), [1.0, FOOT]),
        (projected(1.0, &format!(",{heights}")), [1.0, FOOT]),
        (projected(FOOT, "") + r#",VERTCS["h",VDATUM["d"],PARAMETER["Direction",1.0],UNIT["Meter",1.0]]"#, [FOOT, 1.0]),
        (projected(FOOT, ""), [FOOT; 2]),
        (format!(r#"COMPOUNDCRS["both",{in_feet},{in_metres}]"#), [FOOT, 1.0]),
        (second(three_axes), [1.0, FOOT]),
    ] {
        let face = Face::of(las(&roof_in(units), &[wkt(&text)]), "");
        face.is_the_roof_in(units);
        assert_eq!(named(&face), Some(text.as_str()));
    }
}

#[test]
fn keys_give_the_units_and_a_code_is_named_only_if_it_has_them() {
    // 26910 is in metres, 2994 in feet and 2264 in survey feet.
    let cases: [(&[[u16; 2]], _, _); 9] = [
        (&[[1024, 1], [3072, 26910], [4099, 9002]], [1.0, FOOT], Some("26910")),
        (&[[3072, 26910], [4096, 6360]], [1.0, SURVEY_FOOT], Some("26910")),
        (&[[3072, 26910], [4096, 5703], [4099, 9003]], [1.0, SURVEY_FOOT], Some("26910")),
        (&[[3072, 2994], [4096, 5703]], [FOOT, 1.0], Some("2994")),
        (&[[3072, 2264], [3076, 9003], [4096, 5103]], [SURVEY_FOOT; 2], Some("2264")),
        (&[[3072, 26910], [3076, 9003], [4099, 9003]], [SURVEY_FOOT; 2], None),
        (&[[3072, 2264], [3076, 9002]], [FOOT; 2], None),
        (&[[1024, 1], [2048, 4269], [3076, 9001], [4099, 9002]], [1.0, FOOT], None),
        (&[[3072, 26910], [3076, 32767], [3077, 0], [4099, 9001]], [0.9144, 1.0], None),
    ];
    for (pairs, units, name) in cases {
        let face = Face::of(las(&roof_in(units), &[keys(pairs), record(34736, 0.9144f64.to_le_bytes().into())]), "");
        face.is_the_roof_in(units);
        assert_eq!(named(&face), name, "{pairs:?}");
        assert_eq!(face.outcome.err.contains("warning: the GeoJSON cannot name"), name.is_none());
    }
}

#[test]
fn the_header_says_whether_wkt_governs() {
    let text = projected(1.0, "");
    let mut file = las(&roof(), &[keys(&[[3072, 26910]]), wkt(&text)]);
    for (encoding, name) in [(0, "26910"), (16, &text)] {
        file[6] = encoding;
        assert_eq!(named(&Face::of(&file, "")), Some(name));
    }
}

#[test]
fn degrees_with_a_height_are_refused() {
    for system in [wkt(DEGREES), keys(&[[1024, 2], [2048, 4269]]), keys(&[[2048, 4326]])] {
        let file = las(&roof_in_degrees(), std::slice::from_ref(&system));
        cluster(&file, "").fails(1, &["degrees and a height", "UTM"]);
        Face::of(&file, "--standardize").lacks(&MEASURES, "are degrees");
        assert!(named(&Face::of(&file, "--columns x,y")).is_some());

        let mislabelled = Face::of(las(&roof(), &[system]), "");
        mislabelled.is_the_roof_in([1.0; 2]);
        assert_eq!(named(&mislabelled), None);
    }
}

#[test]
fn there_is_no_slope_where_z_is_not_up() {
    let second = r#"GEODCRS["WGS 84",DATUM["d"],CS[Cartesian,3],AXIS["(X)",geocentricX],LENGTHUNIT["metre",1]]"#;
    let first = r#"GEOCCS["WGS 84",DATUM["d"],UNIT["metre",1]]"#;
    for (system, name) in [
        (wkt(first), Some(first)),
        (wkt(second), Some(second)),
        (keys(&[[1024, 3], [2048, 4978]]), Some("4978")),
        (keys(&[[1024, 3], [2048, 4326]]), None),
    ] {
        let face = Face::of(las(&roof_from_the_earths_centre(), &[system]), "");
        face.has_area_in(1.0);
        assert_eq!(named(&face), name);
        face.lacks(&["slope", "aspect"], "are from the earth's centre");
    }
    for system in [wkt(&projected(1.0, r#",AXIS["Y",WEST],AXIS["X",SOUTH]"#)), keys(&[[3072, 2053]])] {
        Face::of(las(&roof(), &[system]), "").lacks(&["slope", "aspect"], "runs west");
    }
}

#[test]
fn nothing_is_measured_in_the_mercator_of_web_maps() {
    for system in [keys(&[[3072, 3857]]), wkt(&projected(1.0, "").replace("A grid", "WGS 84 / Pseudo-Mercator"))] {
        Face::of(las(&roof(), &[system]), "").lacks(&MEASURES, "Mercator");
    }
}

#[test]
fn conditions_clouds_and_models_keep_to_the_files_units() {
    let file = las(
        &cloud().iter().map(|point| point.map(|value| value + 200.0)).collect::<Vec<_>>(),
        &[keys(&[[3072, 26910], [4099, 9002]])],
    );
    let folder = Folder::with(&file);
    let fit =
        folder.cluster("--where z=..203 --save-model model --cloud out.ply --report r").ok().says(&["times 0.3048"]);
    assert_eq!(folder.json("r")["input"]["points"], 20);
    assert_eq!(folder.run("predict model in --where z=..203").ok().out, fit.out);
    folder.run("cluster out.ply -k 1 --where z=204").ok().says(&["read 4 points"]);
}
