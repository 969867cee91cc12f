//! The coordinate system of a LAS file, as WKT or in the keys of GeoTIFF.

use super::file::LasFile;
use super::kinds::{RecordKind, WKT_RECORD};
use crate::failure::Result;
use crate::read::lines::decoded;
use crate::read::{CoordinateSystem, Stored};

const GEO_KEYS_RECORD: RecordKind = ("LASF_Projection", 34735);
/// The keys for the code of a projected system, and of a geographic one.
const PROJECTED: u16 = 3072;
const GEOGRAPHIC: u16 = 2048;
/// The values that are codes of the EPSG. The others say that the system is unknown, or spelled out in further keys.
const EPSG_CODES: std::ops::Range<u16> = 1024..32767;

pub fn coordinate_system(file: &LasFile, source: &mut Stored) -> Result<Option<CoordinateSystem>> {
    let wkt = file.contents(source, WKT_RECORD)?;
    let wkt = decoded(wkt.split(|&byte| byte == 0).next().unwrap_or_default().trim_ascii());
    if !wkt.is_empty() {
        return Ok(Some(CoordinateSystem::from_text(wkt.into())));
    }
    let keys = file.contents(source, GEO_KEYS_RECORD)?;
    let numbers: Vec<_> = keys.as_chunks().0.iter().map(|&bytes| u16::from_le_bytes(bytes)).collect();
    // After a header of the same size, each key is its number, two more that do not matter here, and its value.
    let value =
        |wanted| numbers.as_chunks().0.iter().skip(1).find_map(|&[key, _, _, value]| (key == wanted).then_some(value));
    Ok(value(PROJECTED).or(value(GEOGRAPHIC)).map(|code| {
        if EPSG_CODES.contains(&code) {
            CoordinateSystem::Epsg(code.into())
        } else {
            CoordinateSystem::Other("GeoTIFF keys without an EPSG code".into())
        }
    }))
}
