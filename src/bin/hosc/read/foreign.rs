//! Well-known formats that are not read. Each is refused by name, so that none passes for a table.

use crate::failure::{Result, fail};

const UNPACK: &str = "unpack it, or pack it with gzip instead";
const EXTRACT: &str = "extract the file that holds the points";
const SHEET: &str = "save the sheet as CSV";
const MESH: &str = "export it as PLY or OBJ, for example from MeshLab";
const LAYER: &str = "convert it with `ogr2ogr -f CSV -lco GEOMETRY=AS_XYZ points.csv FILE`";
const RASTER: &str = "convert heights with `gdal_translate -of XYZ FILE points.xyz`";
const ARRAY: &str = "load the array in Python and save it with `numpy.save`";
const STL: (&str, &str) = ("an STL mesh", MESH);
const MAT: (&str, &str) = ("a MATLAB MAT file", "save the matrix with `writematrix(X, 'points.csv')`");
const R_DATA: (&str, &str) = ("an R data file", "save the table with `write.csv`");

/// How a file starts, what it is, and the way to convert it.
const SIGNATURES: [(&[u8], (&str, &str)); 29] = [
    (b"\xD0\xCF\x11\xE0", ("an Excel workbook", SHEET)),
    (b"PAR1\x15", ("a Parquet file", "convert it with `pandas.read_parquet(FILE).to_csv('points.csv')`")),
    (b"ARROW1\0", ("an Arrow or Feather file", "convert it with `pandas.read_feather(FILE).to_csv('points.csv')`")),
    (b"\x89HDF", ("an HDF5 file", "load the array with h5py and save it with `numpy.save`")),
    (b"CDF\x01", ("a netCDF file", ARRAY)),
    (b"CDF\x02", ("a netCDF file", ARRAY)),
    (b"MATLAB 5.0 MAT", MAT),
    (b"MATLAB 7.3 MAT", MAT),
    (b"RDX2\n", R_DATA),
    (b"RDX3\n", R_DATA),
    (b"X\n\0\0\0", R_DATA),
    (b"\x80\x04\x95", ("a Python pickle", ARRAY)),
    (b"\x80\x05\x95", ("a Python pickle", ARRAY)),
    (b"SQLite format 3\0", ("an SQLite database or GeoPackage", "export the table as CSV")),
    (b"\0\0\x27\x0A\0\0\0\0", ("a shapefile", LAYER)),
    (b"glTF\x02\0", ("a glTF model", MESH)),
    (b"DRACO\x02", ("a Draco model", "convert it with `draco_decoder -i FILE -o points.ply`")),
    (b"#ROSBAG V", ("a ROS bag", "export the cloud as PCD")),
    (b"II*\0", ("a TIFF image", RASTER)),
    (b"MM\0*", ("a TIFF image", RASTER)),
    (b"\x89PNG", ("a PNG image", ARRAY)),
    (b"\xFF\xD8\xFF", ("a JPEG image", ARRAY)),
    (b"\x1F\x8B", ("compressed with gzip twice", "unpack it once")),
    (b"\xFD7zXZ\0", ("compressed with xz", UNPACK)),
    (b"\x28\xB5\x2F\xFD", ("compressed with Zstandard", UNPACK)),
    (b"7z\xBC\xAF", ("a 7z archive", EXTRACT)),
    (b"Rar!\x1A", ("a RAR archive", EXTRACT)),
    (b"\xFF\xFE\0\0", ("text in UTF-32", "save it as UTF-8")),
    (b"\0\0\xFE\xFF", ("text in UTF-32", "save it as UTF-8")),
];

/// The same for text.
const OPENINGS: [(&str, (&str, &str)); 7] = [
    ("# vtk DataFile", ("a VTK file", "save the points as CSV or PLY from ParaView")),
    ("%%MatrixMarket", ("a Matrix Market file", "load it with `scipy.io.mmread` and save a dense .npy")),
    ("$MeshFormat", ("a Gmsh mesh", MESH)),
    ("#VRML", ("a VRML model", MESH)),
    ("ISO-10303-21", ("a STEP or IFC model", "export it as PLY or OBJ from a CAD program")),
    ("<?xml", ("XML", "export the points as CSV")),
    ("%PDF-", ("a PDF document", "save the table as CSV")),
];

pub fn refuse_binary(start: &[u8], size: Option<u64>, ending: &str) -> Result<()> {
    let has = |at: usize, mark: &[u8]| start.get(at..).is_some_and(|rest| rest.starts_with(mark));
    let holds = |mark: &[u8]| memchr::memmem::find(start, mark).is_some();
    let triangles = start.get(80..).and_then(|rest| rest.first_chunk()).map(|count| u32::from_le_bytes(*count));
    let has_size_of_stl = triangles.is_some_and(|count| size == Some(84 + 50 * u64::from(count)));
    refuse(match SIGNATURES.iter().find(|(mark, _)| has(0, mark)) {
        Some((_, known)) => Some(*known),
        None if has(0, b"PK\x03\x04") => Some(if holds(b"xl/") {
            ("an Excel workbook (XLSX)", SHEET)
        } else if holds(b"opendocument.spreadsheet") {
            ("an OpenDocument spreadsheet", SHEET)
        } else if holds(b".npy") {
            ("a NumPy .npz archive", "unzip it and pass the .npy file that holds the points")
        } else {
            ("a zip archive", "extract the file that holds the points, or if it is .xlsx, save the sheet as CSV")
        }),
        None if has(0, b"BZh") && has(4, b"1AY&SY") => Some(("compressed with bzip2", UNPACK)),
        None if !holds(b"\0") => None,
        None if has(257, b"ustar") => Some(("a tar archive", EXTRACT)),
        None if has_size_of_stl || ending == "stl" => Some(STL),
        None => (ending == "mat").then_some(MAT),
    })
}

/// `lines` are the first of `text` that are neither empty nor comments.
pub fn refuse_text(text: &str, lines: &[&str]) -> Result<()> {
    let line = |at: usize| lines.get(at).map_or(String::new(), |line| line.to_ascii_lowercase());
    let (first, second) = (line(0), line(1));
    let statement = lines.iter().find(|line| !line.starts_with('%')).map(|line| line.to_ascii_lowercase());
    let opening = OPENINGS.iter().find(|(mark, _)| text.trim_start().starts_with(mark));
    refuse(if first.starts_with('<') && (text.contains("<kml") || text.contains("<gpx")) {
        Some(("KML or GPX", LAYER))
    } else if let Some((_, known)) = opening {
        Some(*known)
    } else if first.starts_with('<') && text.contains("</") && first.ends_with('>') {
        Some(("XML or HTML", "export the points as CSV"))
    } else if is_json(&first) && text.contains("\"coordinates\"") {
        Some(("GeoJSON", LAYER))
    } else if is_json(&first) {
        Some((
            "JSON",
            "convert it with `pandas.read_json(FILE).to_csv('points.csv')`, with `lines=True` for JSON lines",
        ))
    } else if statement.is_some_and(|line| line.starts_with("@relation")) || text.contains("\n@attribute ") {
        Some(("ARFF", "save it as CSV from Weka, or pass --skip-lines up to the @data line and choose --columns"))
    } else if first.starts_with("solid") && second.starts_with("facet") {
        Some(STL)
    } else if first.starts_with("ncols") && second.starts_with("nrows") {
        Some(("an Esri ASCII grid", RASTER))
    } else if (first == "0" && second == "section") || (first == "999" && line(3) == "section") {
        Some(("a DXF drawing", LAYER))
    } else if lines.len() > 1 && lines.iter().take(2).all(|line| is_libsvm(line)) {
        Some(("in LIBSVM's sparse format", "load it with scikit-learn's `load_svmlight_file` and save a dense .npy"))
    } else {
        None
    })
}

fn refuse(known: Option<(&str, &str)>) -> Result<()> {
    known.map_or(Ok(()), |(name, way_out)| fail!("this is {name}: {way_out}"))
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
