//! One roof under many headings and in many units: each figure is right, or absent with the reason.

use approx::assert_abs_diff_eq;
use serde_json::Value;

use crate::support::*;

pub const FOOT: f64 = 0.3048;
const SLOPE: f64 = 30.0;
/// Not 45 or 225, which a swap of east and north would leave as it is.
const ASPECT: f64 = 90.0;
const CENTRE: [f64; 3] = [500_005.8, 4_900_003.8, 100.0];

/// In metres: 12 by 8 on the map, falling to the east.
pub fn roof() -> Vec<[f64; 3]> {
    let places = (0..600).map(|at| [f64::from(at / 20) * 0.4 - 5.8, f64::from(at % 20) * 0.4 - 3.8]);
    places.map(|[x, y]| [CENTRE[0] + x, CENTRE[1] + y, CENTRE[2] - x * SLOPE.to_radians().tan()]).collect()
}

/// With these metres in a unit of x and y, and in one of z.
pub fn roof_in([across, up]: [f64; 2]) -> Vec<[f64; 3]> {
    roof().iter().map(|&[x, y, z]| [x / across, y / across, z / up]).collect()
}

pub fn roof_in_degrees() -> Vec<[f64; 3]> {
    roof().iter().map(|&[x, y, z]| [(x - 5e5) / 8e4 - 123.0, (y - 4.9e6) / 1.11e5 + 44.0, z]).collect()
}

/// At 45° north on the prime meridian.
pub fn roof_from_the_earths_centre() -> Vec<[f64; 3]> {
    let turned = |[east, north, up]: [f64; 3]| [(up - north) / 2f64.sqrt(), east, (up + north) / 2f64.sqrt()];
    roof().iter().map(|&[x, y, z]| turned([x - 5e5, y - 4.9e6, z + 6.367e6])).collect()
}

/// What a run says of the one face.
pub struct Face {
    pub outcome: Outcome,
    pub collection: Value,
    pub report: Value,
}

impl Face {
    #[track_caller]
    pub fn of(file: impl AsRef<[u8]>, flags: &str) -> Self {
        let folder = Folder::with(file);
        let outcome =
            folder.run(&format!("cluster in -k 1 --threads 1 --surfaces out.geojson --report r {flags}")).ok();
        Self { outcome, collection: folder.json("out.geojson"), report: folder.json("r") }
    }

    fn row(&self) -> &Value {
        &self.collection["features"][0]["properties"]
    }

    #[track_caller]
    fn number(&self, key: &str) -> f64 {
        self.row()[key].as_f64().unwrap_or_else(|| panic!("no {key}: {}", self.outcome.err))
    }

    #[track_caller]
    pub fn has_area_in(&self, unit: f64) {
        let area = 96.0 / SLOPE.to_radians().cos();
        assert_abs_diff_eq!(self.number("area") * unit * unit, area, epsilon = 0.03 * area);
    }

    /// The figures are those on the ground, and the outline lies on the file's own points.
    #[track_caller]
    pub fn is_the_roof_in(&self, units: [f64; 2]) {
        assert_abs_diff_eq!(self.number("slope"), SLOPE, epsilon = 0.01);
        assert_abs_diff_eq!(self.number("aspect"), ASPECT, epsilon = 0.01);
        self.has_area_in(units[0]);
        let border = self.collection["features"][0]["geometry"]["coordinates"][0].clone();
        let points = roof_in(units);
        for corner in serde_json::from_value::<Vec<[f64; 3]>>(border).unwrap() {
            assert!(points.iter().any(|point| (0..3).all(|at| (point[at] - corner[at]).abs() < 0.01)), "{corner:?}");
        }
    }

    #[track_caller]
    pub fn lacks(self, keys: &[&str], reason: &str) {
        for key in keys {
            assert_eq!((&self.row()[key], &self.report["clusters"][0][key]), (&Value::Null, &Value::Null), "{key}");
        }
        self.outcome.says(&["warning: no ", reason]);
    }
}

pub const MEASURES: [&str; 4] = ["area", "length", "slope", "aspect"];

fn table(header: &str, points: &[[f64; 3]], order: [usize; 3]) -> String {
    format!("{header}\n") + &rows(points, |_, point| order.map(|at| format!("{:?}", point[at])).join(","))
}

#[test]
fn headings_say_which_way_a_column_runs() {
    for (header, order) in [
        ("Northing,Easting,Z", [1, 0, 2]),
        ("Easting,Northing,Elevation", [0, 1, 2]),
        ("HEIGHT,north,EAST", [2, 1, 0]),
        ("N,E,H", [1, 0, 2]),
        ("Y [m],Elev. (m),X [m]", [1, 2, 0]),
        ("northing_m,easting_m,altitude_m", [1, 0, 2]),
        ("n,a,z", [0, 1, 2]),
        ("", [0, 1, 2]),
    ] {
        Face::of(table(header, &roof(), order), "").is_the_roof_in([1.0; 2]);
    }
    let bytes: Vec<_> = roof().concat().iter().flat_map(|value| value.to_le_bytes()).collect();
    Face::of(npy("'<f8'", "(600, 3)", &bytes), "").is_the_roof_in([1.0; 2]);
    for header in ["x,y,depth", "age,weight,height"] {
        Face::of(table(header, &roof(), [0, 1, 2]), "").lacks(&["slope", "aspect"], "known to point up");
    }
}

#[test]
fn a_cloud_has_east_first() {
    let file = crate::clouds::written(table("Northing,Easting,Z", &cloud(), [1, 0, 2]), "out.ply", "");
    assert_reads(file, "", &cloud());
}

#[test]
fn units_in_headings_are_brought_together() {
    for (header, units) in [
        ("Easting (m),Northing (m),Elevation (ft)", [1.0, FOOT]),
        ("x [US survey feet],y [US survey feet],Height in metres", [FOOT, 1.0]),
        ("x_m,y_m,z_mm", [1.0, 0.001]),
        ("x,y,z (ft)", [FOOT; 2]),
    ] {
        Face::of(table(header, &roof_in(units), [0, 1, 2]), "").is_the_roof_in(units);
    }
}

#[test]
fn positions_and_the_equation_are_in_the_files_units() {
    let points = roof_in([1.0, FOOT]);
    let face = Face::of(table("x (m),y (m),z (ft)", &points, [0, 1, 2]), "--primitives plane");
    let vector = |prefix: &str| ["x (m)", "y (m)", "z (ft)"].map(|name| face.number(&format!("{prefix}_{name}")));
    for point in [points[0], points[599], vector("centre"), vector("primitive_point")] {
        let height: f64 = point.iter().zip(vector("normal")).map(|(a, b)| a * b).sum();
        assert_abs_diff_eq!(height, face.number("offset"), epsilon = 1e-6);
    }
    for mean in [&face.report["input"]["columns"][2]["mean"], &face.report["clusters"][0]["centre"][2]] {
        assert_abs_diff_eq!(mean.as_f64().unwrap(), CENTRE[2] / FOOT, epsilon = 1e-6);
    }
}

#[test]
fn degrees_are_clustered_alone_or_standardised_and_never_measured() {
    for (header, order) in
        [("lon,lat,alt", [0, 1, 2]), ("Latitude,Longitude,z", [1, 0, 2]), ("x (°),y (°),z", [0, 1, 2])]
    {
        let file = table(header, &roof_in_degrees(), order);
        cluster(&file, "").fails(1, &["degrees and a height", "UTM", "--columns"]);
        assert!(!cluster(&file, "--columns 1,2").ok().err.contains("warning"));
        Face::of(&file, "--standardize").lacks(&MEASURES, "are degrees");
        let places = Face::of(&file, "--columns 1,2");
        assert!(places.collection["features"][0]["geometry"].to_string().contains("[-12"));
        places.lacks(&MEASURES, "are degrees");
    }
    // These heights hardly count, so the clusters are those of the places.
    assert_reads(table("lon,lat,alt", &cloud(), [0, 1, 2]), "", &cloud()).says(&["are degrees"]);
    // Headings that were kept when the points were projected.
    Face::of(table("lat,lon,z", &roof(), [1, 0, 2]), "").is_the_roof_in([1.0; 2]);
}

#[test]
fn a_table_that_lost_its_system_gets_no_wrong_figure() {
    for flags in ["", "--standardize"] {
        Face::of(table("x,y,z", &roof_in_degrees(), [0, 1, 2]), flags).lacks(&MEASURES, "look like degrees");
    }
    let face = Face::of(table("x,y,z", &roof_from_the_earths_centre(), [0, 1, 2]), "");
    face.has_area_in(1.0);
    face.lacks(&["slope", "aspect"], "earth's centre");
    // This northing is the earth's radius.
    let in_sweden: Vec<_> = roof().iter().map(|&[x, y, z]| [x, y + 1.45e6, z]).collect();
    assert_abs_diff_eq!(Face::of(table("x,y,z", &in_sweden, [0, 1, 2]), "").number("slope"), SLOPE, epsilon = 0.01);
}
