//! What a file's coordinates mean on the ground: their directions, their units, and what can be measured in them.

mod axes;
mod headings;
mod system;
mod wkt;

use hosc::ndarray::{Array2, ArrayView1};

pub use axes::{AXES, Axes};
pub use headings::FOOT;
use headings::{Heading, Unit, Way};
pub use system::{CoordinateSystem, SURVEY_FOOT, SystemFrame, SystemLayout, SystemName};

const FULL_TURN: f64 = 360.0;
/// A degree is 100 km, so in degrees any roof is this many times as tall as it is wide. In lengths next to nothing is.
const TALL_IN_DEGREES: f64 = 1000.0;
/// Up to this the place still counts in a distance. Even a level tile, a kilometre wide, is past it in degrees.
const DWARFING: f64 = 10.0;
/// Metres from the earth's centre to its surface, and a height above any map's.
const EARTH_RADIUS: std::ops::Range<f64> = 6.34e6..6.40e6;
const ABOVE_MOUNTAINS: f64 = 3e4;

pub const PROJECT: &str = "project the points to a local system such as UTM, with `pdal translate` or `ogr2ogr`";

#[derive(Default)]
pub struct MapSpace {
    pub axes: Option<Axes>,
    /// For each coordinate, what the file's values are multiplied by to bring them to one unit.
    factors: Vec<f64>,
    frame: SystemFrame,
    /// Whether the file says what the frame is. Otherwise it is told from the values.
    is_stated: bool,
    /// Whether the coordinates are those of the file's system, if it has one.
    pub is_in_system: bool,
}

impl MapSpace {
    pub fn of(points: &Array2<f64>, names: &[String], system: Option<&CoordinateSystem>) -> Self {
        let layout = system.map_or_else(SystemLayout::default, |system| system.layout);
        let headings: Vec<_> = names.iter().map(|name| in_layout(Heading::of(name), layout)).collect();
        let running = |way| headings.iter().position(|heading| heading.way == Some(way));
        let across: Vec<_> = [Way::East, Way::North].into_iter().filter_map(running).collect();
        let is_angle = |&at: &usize| headings[at].unit == Some(Unit::Degrees) && may_be_degrees(points.column(at));
        // A heading such as `long` says nothing alone.
        let angles_needed = if layout.frame == SystemFrame::Degrees { 1 } else { 2 };
        let stated = match layout.frame {
            _ if across.iter().copied().filter(is_angle).count() >= angles_needed => SystemFrame::Degrees,
            // The system is not that of these columns.
            SystemFrame::Degrees => SystemFrame::Map,
            _ if across.is_empty() => SystemFrame::Map,
            frame => frame,
        };
        let axes = Axes::of(names);
        let upright = axes.as_ref().filter(|axes| axes.has_up);
        let is_stated = stated != SystemFrame::Map || layout.across.is_some();
        let frame = upright.filter(|_| !is_stated).map_or(stated, |axes| frame_by_values(points, axes));

        let common = across.first().and_then(|&at| headings[at].unit);
        let factor = |heading: &Heading| match (heading.way, heading.unit, common) {
            (Some(_), Some(Unit::Metres(own)), Some(Unit::Metres(common))) => own / common,
            _ => 1.0,
        };
        let is_whole = |axes: &Axes| axes.is_map && (axes.has_up || frame != SystemFrame::Geocentric);
        let is_in_system = frame == layout.frame && axes.as_ref().is_some_and(is_whole);
        Self { axes, factors: headings.iter().map(factor).collect(), frame, is_stated, is_in_system }
    }

    /// That of columns which the fit takes as they are, and measures truly.
    pub fn plain(columns: usize) -> Self {
        Self { factors: vec![1.0; columns], ..Self::default() }
    }

    /// Whether the file says that two coordinates are degrees, and a height beside them would decide the clusters.
    pub fn height_dwarfs_degrees(&self, points: &Array2<f64>) -> bool {
        let upright =
            self.axes.as_ref().filter(|axes| axes.has_up && self.frame == SystemFrame::Degrees && self.is_stated);
        upright.is_some_and(|axes| tallness(points, axes) > DWARFING)
    }

    /// The coordinates that are not in the unit of the map's axes, each with its factor.
    pub fn conversions(&self) -> impl Iterator<Item = (usize, f64)> {
        self.factors.iter().copied().enumerate().filter(|&(_, factor)| factor != 1.0)
    }

    /// A point of the fit in the file's own units.
    pub fn in_file(&self, point: ArrayView1<f64>) -> Vec<f64> {
        point.iter().zip(&self.factors).map(|(value, factor)| value / factor).collect()
    }

    /// The unit normal that a plane of the fit has in the file's own units.
    pub fn normal_in_file(&self, normal: ArrayView1<f64>) -> Vec<f64> {
        let scaled = &normal * &ArrayView1::from(&self.factors);
        (&scaled / scaled.dot(&scaled).sqrt()).to_vec()
    }

    /// Why no length, area or angle in these coordinates is that on the ground.
    pub fn distortion(&self) -> Option<&'static str> {
        match self.frame {
            SystemFrame::Degrees if self.is_stated => Some("the coordinates are degrees"),
            SystemFrame::Degrees => Some("the coordinates look like degrees and a height"),
            SystemFrame::WebMercator => Some("the Mercator of web maps stretches lengths"),
            _ => None,
        }
    }

    /// Why the axes do not run east, north and up, whatever their headings.
    pub fn tilt(&self) -> Option<&'static str> {
        match self.frame {
            SystemFrame::Geocentric if self.is_stated => Some("the coordinates are from the earth's centre"),
            SystemFrame::Geocentric => Some("the coordinates look as if they are from the earth's centre"),
            SystemFrame::Turned => Some("an axis of the coordinate system runs west or down"),
            _ => None,
        }
    }
}

/// The places of the columns that are headed so, or else of those that run north and east.
pub fn latitude_and_longitude(names: &[String]) -> Option<[usize; 2]> {
    let running = |way| {
        let headings = || names.iter().map(|name| Heading::of(name));
        let in_degrees = headings().position(|heading| heading.way == Some(way) && heading.unit == Some(Unit::Degrees));
        in_degrees.or_else(|| headings().position(|heading| heading.way == Some(way)))
    };
    Some([running(Way::North)?, running(Way::East)?])
}

/// A heading with the unit that the file's system gives it.
fn in_layout(heading: Heading, layout: SystemLayout) -> Heading {
    let unit = match heading.way {
        Some(Way::Up) => layout.up.map(Unit::Metres),
        Some(_) if layout.frame == SystemFrame::Degrees => Some(Unit::Degrees),
        Some(_) => layout.across.map(Unit::Metres),
        None => None,
    };
    Heading { unit: heading.unit.or(unit), ..heading }
}

fn may_be_degrees(column: ArrayView1<f64>) -> bool {
    column.iter().all(|value| value.abs() <= FULL_TURN)
}

/// How many times as tall as they are wide the points are, or 0 if they fill no area of the map.
fn tallness(points: &Array2<f64>, axes: &Axes) -> f64 {
    let [east, north, up] = axes.in_space(|at| {
        let widened = |(least, most): (f64, f64), &value: &f64| {
            (if value < least { value } else { least }, if value > most { value } else { most })
        };
        let (least, most) = points.column(at).fold((f64::MAX, f64::MIN), widened);
        most - least
    });
    if east.min(north) > 0.0 { up / east.max(north) } else { 0.0 }
}

/// Tables lose their coordinate system, but not these two marks of it.
fn frame_by_values(points: &Array2<f64>, axes: &Axes) -> SystemFrame {
    let [x, y, z] = axes.in_space(|at| points[[0, at]]);
    if tallness(points, axes) > TALL_IN_DEGREES && axes.order[..2].iter().all(|&at| may_be_degrees(points.column(at))) {
        SystemFrame::Degrees
    } else if z.abs() > ABOVE_MOUNTAINS && EARTH_RADIUS.contains(&x.hypot(y).hypot(z)) {
        SystemFrame::Geocentric
    } else {
        SystemFrame::Map
    }
}
