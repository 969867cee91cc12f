//! The coordinate system that a file names. It is carried to the outputs, and never applied.

#[derive(Clone)]
pub enum CoordinateSystem {
    /// The OGC's well-known text.
    Wkt(String),
    /// A code of the EPSG's register.
    Epsg(u32),
    /// A name or a notation that no output has a place for.
    Other(String),
}

impl CoordinateSystem {
    pub fn from_text(text: String) -> Self {
        let is_keyword = |word: &str| !word.is_empty() && word.chars().all(|c| c.is_ascii_alphabetic() || c == '_');
        let is_wkt = text.split_once('[').is_some_and(|(start, _)| is_keyword(start.trim())) && text.ends_with(']');
        match text.to_ascii_uppercase().strip_prefix("EPSG:").map(|code| code.trim().parse()) {
            Some(Ok(code)) => Self::Epsg(code),
            _ if is_wkt => Self::Wkt(text),
            _ => Self::Other(text),
        }
    }

    pub fn text(&self) -> String {
        match self {
            Self::Wkt(text) | Self::Other(text) => text.clone(),
            Self::Epsg(code) => format!("EPSG:{code}"),
        }
    }
}
