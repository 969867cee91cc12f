//! Formats that are not read. Each is refused with a way out, so that none passes for a table.

use file_format::{FileFormat, Kind};

use crate::failure::{Result, fail};

const MESH: &str = "export it as PLY or OBJ, for example from MeshLab";
const LAYER: &str =
    "convert it with `ogr2ogr -f CSV -lco GEOMETRY=AS_XYZ points.csv FILE`, and cluster that with --columns X,Y,Z";
const RASTER: &str = "convert heights with `gdal_translate -of XYZ FILE points.xyz`";
const ANY: &str =
    "save a table as CSV in UTF-8, an array (from HDF5, MAT or a pickle) with `numpy.save`, or a mesh as PLY";

/// Text that the library does not know, and that would pass for a table under a title: how a line of its header starts, what it is, and the way out.
const HEADERS: [(&str, &str, &str); 5] = [
    ("# vtk datafile", "a VTK file", "save the points as CSV or PLY from ParaView"),
    ("%%matrixmarket", "a Matrix Market file", "load it with `scipy.io.mmread` and save a dense .npy"),
    ("$meshformat", "a Gmsh mesh", MESH),
    ("facet normal", "an STL mesh", MESH),
    ("@relation", "ARFF", "save it as CSV from Weka, or pass --skip-lines up to the @data line and choose --columns"),
];

/// `text` is the start of a file, and `lines` are its first that are neither empty nor comments.
pub fn refuse(start: &[u8], text: &str, lines: &[&str]) -> Result<()> {
    use FileFormat::*;
    let format = FileFormat::from_bytes(start);
    let way_out = match (format, format.kind()) {
        (ExtensibleMarkupLanguage | HypertextMarkupLanguage | PortableDocumentFormat, _) => ANY,
        (DrawingExchangeFormatAscii | KeyholeMarkupLanguage | GpsExchangeFormat, _) => LAYER,
        (VirtualRealityModelingLanguage | StandardForTheExchangeOfProductModelData, _) => MESH,
        // Other signatures are so short that a table's first heading may have one.
        _ if !start.contains(&0) => return refuse_text(text, lines),
        (ArbitraryBinaryData, _) => fail!("this is not text, nor .npy, PLY, LAS, LAZ, PCD or E57: {ANY}"),
        (Zip, _) => "extract the file that holds the points, as from .npz, or if it is .xlsx, save the sheet as CSV",
        (TagImageFileFormat, _) => RASTER,
        (_, Kind::Archive | Kind::Compressed) => "unpack it, and pass the file that holds the points",
        (_, Kind::Geospatial) => LAYER,
        (_, Kind::Model) => MESH,
        _ => ANY,
    };
    fail!("this is in the format {}: {way_out}", format.name())
}

fn refuse_text(text: &str, lines: &[&str]) -> Result<()> {
    let first = lines.first().copied().unwrap_or_default();
    let starts = |line: &str, mark: &str| line.get(..mark.len()).is_some_and(|start| start.eq_ignore_ascii_case(mark));
    let has_line = |mark| text.lines().any(|line| starts(line.trim_start(), mark));
    let (name, way_out) = if let Some(&(_, name, way_out)) = HEADERS.iter().find(|header| has_line(header.0)) {
        (name, way_out)
    } else if starts(first, "ncols") && has_line("nrows") {
        ("an Esri ASCII grid", RASTER)
    } else if first.starts_with('<') && first.ends_with('>') && text.contains("</") {
        ("XML or HTML", ANY)
    } else if is_json(first) && text.contains("\"coordinates\"") {
        ("GeoJSON", LAYER)
    } else if is_json(first) {
        ("JSON", "convert it with `pandas.read_json(FILE).to_csv('points.csv')`, with `lines=True` for JSON lines")
    } else if lines.len() > 1 && lines.iter().take(2).all(|line| is_libsvm(line)) {
        ("in LIBSVM's sparse format", "load it with scikit-learn's `load_svmlight_file` and save a dense .npy")
    } else {
        return Ok(());
    };
    fail!("this is {name}: {way_out}")
}

/// Brackets also start tables: `[m],[m]`, `[1] 2.5 3.5`, `{3F25-04E0},1,2`.
fn is_json(line: &str) -> bool {
    let inside = line.trim_start_matches('\u{1E}').get(1..).unwrap_or_default().trim_start();
    match line.trim_start_matches('\u{1E}').chars().next() {
        Some('{') => inside.is_empty() || inside.starts_with(['"', '\'']),
        Some('[') => {
            let (list, rest) = inside.split_once(']').unwrap_or((inside, ""));
            let is_value = |word: &str| word.parse::<f64>().is_ok() || word == "null";
            let starts_with_value = list.split([',', ' ']).next().is_some_and(is_value);
            inside.is_empty() || inside.starts_with(['[', '{', '"']) || (starts_with_value && ["", ","].contains(&rest))
        }
        _ => false,
    }
}

/// A class, then `index:value` with rising indices.
fn is_libsvm(line: &str) -> bool {
    let index = |word: &str| {
        let (index, value) = word.split_once(':')?;
        value.parse::<f64>().ok().and(index.parse::<u32>().ok())
    };
    let indices: Option<Vec<_>> = line.split_whitespace().skip(1).map(index).collect();
    indices.is_some_and(|indices| indices.len() > 1 && indices.is_sorted_by(|a, b| a < b))
}
