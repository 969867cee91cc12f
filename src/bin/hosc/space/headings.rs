//! What the usual headings say of a column: which way it runs, and in what unit.

/// The way that a coordinate runs.
#[derive(Clone, Copy, PartialEq)]
pub enum Way {
    East,
    North,
    Up,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    /// A length of so many metres.
    Metres(f64),
    Degrees,
}

pub const FOOT: f64 = 0.3048;

/// Headings in lower case, without their spaces and marks.
const EAST: &[&str] = &["x", "e", "east", "easting", "eastings", "utme", "utmx", "utmeasting", "xcoord", "pointx"];
const NORTH: &[&str] = &["y", "n", "north", "northing", "northings", "utmn", "utmy", "utmnorthing", "ycoord", "pointy"];
const UP: &[&str] = &["z", "h", "u", "up", "height", "elevation", "elev", "ele", "altitude", "alt", "zcoord", "pointz"];
const LONGITUDE: &[&str] = &["longitude", "lon", "long", "lng", "decimallongitude"];
const LATITUDE: &[&str] = &["latitude", "lat", "decimallatitude"];

/// The survey foot is two millionths longer than the foot, which no slope or area shows.
const UNITS: [(&[&str], Unit); 9] = [
    (&["m", "metre", "metres", "meter", "meters"], Unit::Metres(1.0)),
    (&["km"], Unit::Metres(1000.0)),
    (&["cm"], Unit::Metres(0.01)),
    (&["mm"], Unit::Metres(0.001)),
    (&["µm", "μm", "um"], Unit::Metres(1e-6)),
    (&["nm"], Unit::Metres(1e-9)),
    (&["ft", "foot", "feet", "ftus", "usft", "sft", "ift"], Unit::Metres(FOOT)),
    (&["in", "inch", "inches"], Unit::Metres(FOOT / 12.0)),
    (&["deg", "degree", "degrees"], Unit::Degrees),
];

/// A longitude runs east and a latitude north, both in degrees.
#[derive(Clone, Copy)]
pub struct Heading {
    pub way: Option<Way>,
    pub unit: Option<Unit>,
}

impl Heading {
    /// Reads `Easting`, `NORTHING (ft)`, `z [m]`, `elevation_m`, `Lat` and the like.
    pub fn of(text: &str) -> Self {
        let text = text.to_lowercase().replace('°', " deg ");
        let mut name: Vec<_> = words(text.split(['(', '[']).next().unwrap_or_default()).collect();
        while name.pop_if(|word| unit(word).is_some()).is_some() {}
        let unit = words(&text).filter_map(unit).next_back();
        let lists = [
            (EAST, Way::East, unit),
            (NORTH, Way::North, unit),
            (UP, Way::Up, unit),
            (LONGITUDE, Way::East, Some(Unit::Degrees)),
            (LATITUDE, Way::North, Some(Unit::Degrees)),
        ];
        let name = name.concat();
        let known = lists.into_iter().find(|(names, ..)| names.contains(&name.as_str()));
        known.map_or(Self { way: None, unit }, |(_, way, unit)| Self { way: Some(way), unit })
    }
}

fn words(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty())
}

fn unit(word: &str) -> Option<Unit> {
    UNITS.iter().find(|(names, _)| names.contains(&word)).map(|&(_, unit)| unit)
}
