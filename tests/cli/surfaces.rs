//! `--surfaces`, against closed forms. `.ci/surfaces.py` also reads the results back with other programs.

use std::collections::HashMap;

use approx::assert_abs_diff_eq;
use serde_json::Value;

use crate::support::*;

const ONE_FACE: &str = "cluster in -k 1 -d 2 --threads 1";

/// A roof of 30 by 30 on the map with a hole of 10 by 10. It falls by 3 in 4 towards the east.
fn roof(header: &str) -> String {
    let places = (0..121 * 121).map(|at| (f64::from(at / 121) / 4.0, f64::from(at % 121) / 4.0));
    let outside = places.filter(|(x, y)| (x - 15.0).abs().max((y - 15.0).abs()) >= 5.0);
    format!("{header}\n")
        + &outside.map(|(x, y)| format!("{},{},{}\n", x + 5e5, y + 6e6, 50.0 - 0.75 * x)).collect::<String>()
}
const ROOF_AREA: f64 = 800.0 * 1.25;

fn first_row(table: &str) -> HashMap<&str, &str> {
    let mut lines = table.lines().map(|line| line.split(','));
    lines.next().unwrap().zip(lines.next().unwrap()).collect()
}

#[test]
fn a_roof_has_its_equation_slope_and_aspect() {
    let folder = Folder::with(roof("x,y,z"));
    for columns in ["x,y,z", "z,y,x"] {
        folder.run(&format!("{ONE_FACE} --columns {columns} --surfaces out.csv --report report.json")).ok();
        let table = folder.read("out.csv");
        let row = first_row(&table);
        let number = |key: &str| row[key].parse::<f64>().unwrap();
        assert_eq!([row["label"], row["kind"], row["length"], row["direction_x"]], ["0", "flat", "", ""]);
        assert_abs_diff_eq!(number("slope"), 0.75f64.atan().to_degrees(), epsilon = 1e-6);
        assert_abs_diff_eq!(number("aspect"), 90.0, epsilon = 1e-6);
        assert_abs_diff_eq!(number("area"), ROOF_AREA, epsilon = 0.04 * ROOF_AREA);
        let corner = 5e5 * number("normal_x") + 6e6 * number("normal_y") + 50.0 * number("normal_z");
        assert_abs_diff_eq!(corner, number("offset"), epsilon = 1e-6);
        let reported = &folder.json("report.json")["clusters"][0];
        assert_eq!((&reported["kind"], &reported["length"]), (&"flat".into(), &Value::Null));
        assert!(folder.json("report.json")["candidates"][0].get("origin").is_some_and(Value::is_string));
        for key in ["area", "inliers", "doubt"] {
            assert_abs_diff_eq!(reported[key].as_f64().unwrap(), number(key), epsilon = 1e-9);
        }
    }
}

#[test]
fn geojson_has_the_border_anticlockwise_and_the_hole_clockwise() {
    let folder = Folder::with(roof("x,y,z"));
    for columns in ["x,y,z", "y,x,z"] {
        folder
            .run(&format!("{ONE_FACE} --columns {columns} --surfaces out.geojson"))
            .ok()
            .says(&["no coordinate system"]);
        let feature = &folder.json("out.geojson")["features"][0];
        assert_eq!((&feature["geometry"]["type"], &feature["properties"]["kind"]), (&"Polygon".into(), &"flat".into()));
        let rings: Vec<Vec<[f64; 3]>> = serde_json::from_value(feature["geometry"]["coordinates"].clone()).unwrap();
        assert_eq!(rings.len(), 2);
        for (ring, area) in rings.iter().zip([900.0, -100.0]) {
            assert_eq!(ring.first(), ring.last());
            let strips = ring.windows(2).map(|side| (side[0][0] + side[1][0] - 1e6) / 2.0 * (side[1][1] - side[0][1]));
            assert_abs_diff_eq!(strips.sum::<f64>(), area, epsilon = 25.0);
        }
    }
}

#[test]
fn obj_fills_the_face_and_not_its_hole() {
    let folder = Folder::with(roof("x,y,z"));
    folder.run(&format!("{ONE_FACE} --surfaces out.obj")).ok();
    let obj = folder.read("out.obj");
    let numbers = |keyword: &str| -> Vec<Vec<f64>> {
        let lines = obj.lines().filter_map(|line| line.strip_prefix(keyword));
        lines.map(|line| line.split(' ').map(|word| word.parse().unwrap()).collect()).collect()
    };
    let vertices = numbers("v ");
    let seen_from_above = |face: &Vec<f64>| {
        let [a, b, c] = [0, 1, 2].map(|at| &vertices[face[at] as usize - 1]);
        ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) / 2.0
    };
    let areas: Vec<_> = numbers("f ").iter().map(seen_from_above).collect();
    assert!(obj.starts_with("o cluster-0\n") && areas.iter().all(|&area| area > -1e-6));
    assert_abs_diff_eq!(areas.iter().sum::<f64>(), 800.0, epsilon = 25.0);
}

#[test]
fn a_line_has_a_length_and_falls_some_way() {
    let wire = (0..100).map(|at| format!("0,{},{}\n", 4 * at, 3 * at));
    let folder = Folder::with("x,y,z\n".to_owned() + &wire.collect::<String>());
    for name in ["out.geojson", "out.obj"] {
        folder.run(&format!("cluster in -k 1 -d 1 --threads 1 --surfaces {name}")).ok();
    }
    let feature = &folder.json("out.geojson")["features"][0];
    assert_eq!(feature["geometry"]["type"], "LineString");
    for (key, value, slack) in
        [("length", 495.0, 15.0), ("slope", 36.87, 0.01), ("aspect", 180.0, 1e-6), ("direction_y", 0.8, 1e-9)]
    {
        assert_abs_diff_eq!(feature["properties"][key].as_f64().unwrap(), value, epsilon = slack);
    }
    assert!(folder.read("out.obj").ends_with("\nl 1 2\n"));
}

#[test]
fn the_coordinate_system_is_named_where_it_applies() {
    let folder = Folder::with(crate::e57_features::with_coordinate_system("EPSG:32610"));
    folder.cluster("--surfaces out.geojson").ok();
    let collection = folder.json("out.geojson");
    assert_eq!(collection["crs"]["properties"]["name"], "urn:ogc:def:crs:EPSG::32610");
    assert_eq!(collection["features"].as_array().unwrap().len(), 2);
    folder.cluster("--columns x,z --surfaces out.geojson").ok().says(&["warning: the GeoJSON cannot name"]);
    assert_eq!(folder.json("out.geojson")["crs"], Value::Null);
}

#[test]
fn any_columns_make_a_table_but_not_outlines() {
    let folder = Folder::with("a,a,=b,c\n".to_owned() + &rows(&cloud(), |_, [x, y, z]| format!("{x},{y},{z},{z}")));
    folder.cluster("--surfaces out.csv").ok();
    let table = folder.read("out.csv");
    assert!(table.contains(",centre_a,centre_a_2,centre_=b,centre_c,") && !table.contains("slope"));
    assert_eq!(table.lines().count(), 3);
    folder.cluster("--surfaces out.obj").fails(1, &["4 columns", ".csv"]);
    folder.cluster("--surfaces out.shp").fails(2, &[".csv, .geojson or .obj"]);
    folder.cluster("--surfaces a.csv --output a.csv").fails(2, &["--output and --surfaces"]);
}

#[test]
fn a_wire_has_its_lowest_point_sag_and_ends_if_the_height_is_last() {
    let row = |at: i32| format!("{at},5,{}\n", 100.0 * (f64::from(at) / 100.0).cosh());
    let folder = Folder::with("x,y,z\n".to_owned() + &(-40..=40).map(row).collect::<String>());
    folder.run("cluster in --primitives catenary --surfaces out.csv").ok();
    let table = folder.read("out.csv");
    let sag = 100.0 * (0.4f64.cosh() - 1.0);
    for (key, value) in [("primitive_point_z", 100.0), ("sag", sag), ("start_x", -40.0), ("end_z", 100.0 + sag)] {
        assert_abs_diff_eq!(first_row(&table)[key].parse::<f64>().unwrap(), value, epsilon = 1e-3);
    }
    folder.run("cluster in --primitives catenary --columns z,x,y").fails(1, &["--columns"]);
}

#[test]
fn a_pipe_has_its_axis_and_radius() {
    let folder = Folder::with(crate::fitting::pipe());
    folder.run("cluster in --primitives plane,cylinder --max-gap inf --surfaces out.csv --report report.json").ok();
    let table = folder.read("out.csv");
    let (row, reported) = (first_row(&table), &folder.json("report.json")["clusters"][0]["primitive"]);
    assert_eq!([row["size"], row["primitive"], row["half_angle"]], ["800", "cylinder", ""]);
    assert_eq!(reported["name"], "cylinder");
    for (key, in_report, value) in [
        ("radius", &reported["radius"], 2.0),
        ("start_x", &reported["ends"][0][0], 5.0),
        ("primitive_point_x", &reported["point"][0], 5.0),
        ("primitive_direction_z", &reported["direction"][2], 1.0),
    ] {
        assert_abs_diff_eq!(row[key].parse::<f64>().unwrap(), value, epsilon = 0.01);
        assert_abs_diff_eq!(in_report.as_f64().unwrap(), value, epsilon = 0.01);
    }
}
