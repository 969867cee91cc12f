//! The coordinate system of a LAS file, as WKT or in the keys of GeoTIFF.

use std::ops::Range;

use super::file::LasFile;
use super::kinds::{RecordKind, WKT_GOVERNS, WKT_RECORD};
use crate::failure::Result;
use crate::read::Stored;
use crate::read::lines::decoded;
use crate::space::{CoordinateSystem, FOOT, SURVEY_FOOT, SystemFrame, SystemLayout, SystemName};

const KEYS_RECORD: RecordKind = ("LASF_Projection", 34735);
const DOUBLES_RECORD: RecordKind = ("LASF_Projection", 34736);

/// The key for the kind of system, and its values.
const MODEL: u16 = 1024;
const PROJECTED_MODEL: u16 = 1;
const GEOGRAPHIC_MODEL: u16 = 2;
const GEOCENTRIC_MODEL: u16 = 3;
/// The keys for the codes of systems and of units, and for the metres in a unit that has no code.
const GEODETIC: u16 = 2048;
const PROJECTED: u16 = 3072;
const PROJECTED_UNIT: u16 = 3076;
const PROJECTED_UNIT_SIZE: u16 = 3077;
const VERTICAL: u16 = 4096;
const VERTICAL_UNIT: u16 = 4099;

/// The values that are codes of the EPSG. The others say that the system is unknown, or spelled out in further keys.
const EPSG_CODES: Range<u16> = 1024..32767;
const UNITS: [(u16, f64); 4] = [(9001, 1.0), (9002, FOOT), (9003, SURVEY_FOOT), (9036, 1000.0)];
/// The EPSG's vertical systems are in metres, but for these.
const HEIGHTS_IN_FEET: [u16; 9] = [5614, 5754, 6130, 6131, 6132, 8050, 8051, 8228, 8897];
const HEIGHTS_IN_SURVEY_FEET: [u16; 6] = [5702, 6358, 6359, 6360, 8052, 8053];
/// GeoTIFF's own vertical codes name a datum, and no unit.
const VERTICAL_DATUMS: Range<u16> = 5000..5107;
/// Below the two millionths between a foot and a survey foot, which move a point by metres.
const SAME_UNIT: f64 = 1e-7;

/// Of a file that has both notations, the header says which one holds.
pub fn coordinate_system(file: &LasFile, source: &mut Stored) -> Result<Option<CoordinateSystem>> {
    let wkt = file.contents(source, WKT_RECORD)?;
    let wkt = decoded(wkt.split(|&byte| byte == 0).next().unwrap_or_default().trim_ascii());
    let in_wkt = (!wkt.is_empty()).then(|| CoordinateSystem::from_text(wkt));
    let in_keys =
        Keys { keys: file.contents(source, KEYS_RECORD)?, doubles: file.contents(source, DOUBLES_RECORD)? }.system();
    Ok(if file.header.global_encoding & WKT_GOVERNS != 0 { in_wkt.or(in_keys) } else { in_keys.or(in_wkt) })
}

struct Keys {
    keys: Vec<u8>,
    doubles: Vec<u8>,
}

impl Keys {
    fn system(&self) -> Option<CoordinateSystem> {
        let projected = self.value(PROJECTED).filter(|&code| code != 0);
        let (frame, code) = match self.value(MODEL) {
            Some(GEOCENTRIC_MODEL) => (Some(SystemFrame::Geocentric), self.value(GEODETIC)),
            // Writers put a projected system under any model.
            _ if projected.is_some() => (None, projected),
            Some(PROJECTED_MODEL) => (None, None),
            Some(GEOGRAPHIC_MODEL) => (Some(SystemFrame::Degrees), self.value(GEODETIC)),
            _ => (None, Some(self.value(GEODETIC)?)),
        };
        let code = code.filter(|code| EPSG_CODES.contains(code));
        let coded = code.map_or_else(SystemLayout::default, SystemLayout::of_code);
        let layout = SystemLayout {
            frame: frame.unwrap_or(coded.frame),
            across: self.unit(PROJECTED_UNIT).or_else(|| self.length(PROJECTED_UNIT_SIZE)).or(coded.across),
            up: self.unit(VERTICAL_UNIT).or_else(|| self.unit_of_heights()).or(coded.up),
        };
        // Other keys may overrule the code, and the points are then not in the system that it names.
        let keeps_unit =
            layout.across.zip(coded.across).is_none_or(|(own, coded)| (own / coded - 1.0).abs() < SAME_UNIT);
        let name = match code {
            Some(code) if keeps_unit && layout.frame == coded.frame => SystemName::Epsg(code),
            _ => SystemName::Other("GeoTIFF keys that no EPSG code stands for".into()),
        };
        Some(CoordinateSystem { name, layout })
    }

    /// After a header of the same size, each key is its number, two more that do not matter here, and its value.
    fn value(&self, wanted: u16) -> Option<u16> {
        let keys = self.keys.as_chunks().0.as_chunks().0.iter().skip(1);
        keys.map(|key| key.map(u16::from_le_bytes)).find_map(|[key, _, _, value]| (key == wanted).then_some(value))
    }

    /// The value of such a key is a place among the doubles.
    fn length(&self, key: u16) -> Option<f64> {
        let metres = f64::from_le_bytes(*self.doubles.as_chunks().0.get(usize::from(self.value(key)?))?);
        (metres.is_normal() && metres > 0.0).then_some(metres)
    }

    fn unit(&self, key: u16) -> Option<f64> {
        UNITS.iter().find(|(code, _)| Some(*code) == self.value(key)).map(|&(_, metres)| metres)
    }

    fn unit_of_heights(&self) -> Option<f64> {
        match self.value(VERTICAL)? {
            code if HEIGHTS_IN_FEET.contains(&code) => Some(FOOT),
            code if HEIGHTS_IN_SURVEY_FEET.contains(&code) => Some(SURVEY_FOOT),
            code => (EPSG_CODES.contains(&code) && !VERTICAL_DATUMS.contains(&code)).then_some(1.0),
        }
    }
}
