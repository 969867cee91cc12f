//! Reading points from a file whose format is told by its first bytes.

mod columns;
mod las;
mod npy;
mod ply;
mod scales;
mod table;
mod text;

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};

use crate::args::Input;
use crate::failure::{Failure, Result, fail};
pub use table::{Table, TextColumn};

/// Small enough to stay in the processor's cache, large enough to make system calls rare.
const BUFFER_BYTES: usize = 1 << 16;
/// Enough for every signature, and to tell UTF-16 by its zero bytes.
const SIGNATURE_BYTES: u64 = 512;

/// Formats that people pass by mistake, with what to do instead.
const UNREADABLE: [(&[u8], &str); 8] = [
    (b"PK\x03\x04", "a zip archive, such as .xlsx or .npz: save the table as CSV or .npy"),
    (b"\xD0\xCF\x11\xE0", "an Excel workbook: save the sheet as CSV"),
    (b"\x1F\x8B", "compressed with gzip: unpack it, or pipe `gzip -dc` into `hosc`"),
    (b"PAR1\x15", "a Parquet file: save the table as CSV or .npy"),
    (b"\x89HDF", "an HDF5 file: save the array as CSV or .npy"),
    (b"ASTM-E57", "an E57 scan: export it as LAS, PLY or text"),
    (b"\xFF\xFE\0\0", "text in UTF-32: save it as UTF-8"),
    (b"\0\0\xFE\xFF", "text in UTF-32: save it as UTF-8"),
];

/// What a command wants from a file.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub input: &'a Input,
    /// The column to carry through to the output.
    pub id: Option<&'a str>,
    /// The column of known labels.
    pub truth: Option<&'a str>,
    /// Whether the columns will be brought to one scale.
    pub standardize: bool,
}

/// Reads the requested file. Every failure starts with the file's name.
pub fn read(request: Request) -> Result<Table> {
    let mut table = read_any(request).map_err(|failure| failure.within(&request.input.name()))?;
    let doubts = scales::doubts(&table, request);
    table.warnings.extend(doubts);
    Ok(table)
}

fn read_any(request: Request) -> Result<Table> {
    let path = &request.input.file;
    let (mut stream, size): (Box<dyn Read>, _) = if request.input.is_stdin() {
        (Box::new(io::stdin()), None)
    } else {
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        (Box::new(file), metadata.is_file().then_some(metadata.len()))
    };
    let mut start = Vec::new();
    stream.by_ref().take(SIGNATURE_BYTES).read_to_end(&mut start)?;
    let mut source = BufReader::with_capacity(BUFFER_BYTES, Cursor::new(start.clone()).chain(stream));

    if let Some((_, advice)) = UNREADABLE.iter().find(|(mark, _)| start.starts_with(mark)) {
        fail!("this is {advice}");
    }
    let is_npy = start.starts_with(b"\x93NUMPY");
    let is_ply = start.starts_with(b"ply\n") || start.starts_with(b"ply\r");
    let is_las = start.starts_with(b"LASF") && start.contains(&0);
    if !(is_npy || is_ply || is_las) {
        return text::read(text::decoded(source, &start), request);
    }
    if let Some(flag) = request.input.text_flag() {
        return Err(Failure::Usage(format!("{flag} applies to tables of text only")));
    }
    if is_npy {
        npy::read(&mut source, size, request)
    } else if is_ply {
        ply::read(&mut source, size, request)
    } else if size.is_some() {
        las::read(BufReader::with_capacity(BUFFER_BYTES, File::open(path)?), request)
    } else {
        // LAS needs to seek, which a pipe cannot.
        let mut bytes = Vec::new();
        source.read_to_end(&mut bytes)?;
        las::read(Cursor::new(bytes), request)
    }
}

/// Refuses a header that promises more bytes than the file has.
fn check_promise(what: &str, promised: u128, size: Option<u64>) -> Result<()> {
    match size {
        Some(size) if promised > size.into() => fail!(
            "the header promises {what}, which needs {promised} bytes, and the file has {size}: \
             it is cut short or damaged"
        ),
        _ => Ok(()),
    }
}

fn at_end(source: &mut dyn BufRead) -> Result<bool> {
    Ok(source.fill_buf()?.is_empty())
}
