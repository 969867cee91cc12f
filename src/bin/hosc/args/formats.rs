//! The formats of the outputs, which their names' endings choose.

use std::path::Path;

fn ending(path: &Path) -> Option<String> {
    Some(path.extension()?.to_str()?.to_ascii_lowercase())
}

#[derive(Clone, Copy, PartialEq)]
pub enum CloudFormat {
    Ply,
    Las,
    Laz,
}

impl CloudFormat {
    pub fn of(path: &Path) -> Option<Self> {
        let ending = ending(path)?;
        [Self::Ply, Self::Las, Self::Laz].into_iter().find(|format| format.ending() == ending)
    }

    pub fn ending(self) -> &'static str {
        match self {
            Self::Ply => "ply",
            Self::Las => "las",
            Self::Laz => "laz",
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum PlotFormat {
    Svg,
    Png,
}

impl PlotFormat {
    pub fn of(path: &Path) -> Option<Self> {
        match ending(path)?.as_str() {
            "svg" => Some(Self::Svg),
            "png" => Some(Self::Png),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum SurfacesFormat {
    Csv,
    GeoJson,
    Obj,
}

impl SurfacesFormat {
    pub fn of(path: &Path) -> Option<Self> {
        match ending(path)?.as_str() {
            "csv" => Some(Self::Csv),
            "geojson" => Some(Self::GeoJson),
            "obj" => Some(Self::Obj),
            _ => None,
        }
    }
}
