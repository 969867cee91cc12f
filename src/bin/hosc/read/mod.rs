//! Reading points from a file of any format.

mod attributes;
mod collector;
mod columns;
mod e57;
mod filter;
mod foreign;
mod format;
mod gzip;
pub mod las;
mod lines;
mod matching;
mod npy;
mod obj;
mod off;
mod pcd;
pub mod ply;
mod ptx;
mod scalar;
mod scales;
mod source;
mod statements;
mod table;
mod text;

use std::panic::{self, AssertUnwindSafe};

use hosc::Metric;

use crate::args::{CloudFormat, Input};
use crate::failure::{Failure, Result, fail};
use crate::space::PROJECT;
use format::Format;
pub use lines::Lines;
use source::InputSource;
pub use source::Stored;
pub use table::{Original, Table, TextColumn};

/// Small enough to stay in the processor's cache, large enough to make system calls rare.
const BUFFER_BYTES: usize = 1 << 16;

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
    pub metric: Metric,
    /// The format in which the points will be written again.
    pub cloud: Option<CloudFormat>,
    /// Whether each cluster's points will be written: in that format, or else in the file's own.
    pub split: bool,
    /// The headings of a saved model's columns, which choose the coordinates where the file has headings too.
    pub model_columns: Option<&'a [String]>,
}

impl<'a> Request<'a> {
    /// The coordinates and nothing else.
    pub fn points(input: &'a Input) -> Self {
        Self {
            input,
            id: None,
            truth: None,
            standardize: false,
            metric: Metric::Euclidean,
            cloud: None,
            split: false,
            model_columns: None,
        }
    }

    /// The flag for which the points will be written again.
    fn cloud_flag(&self) -> Option<&'static str> {
        self.cloud.map(|_| "--cloud").or(self.split.then_some("--split"))
    }
}

/// Reads the requested file. Every failure starts with the file's name.
pub fn read(request: Request) -> Result<Table> {
    let mut table = read_any(request).map_err(|failure| failure.within(&request.input.name()))?;
    if request.metric == Metric::Haversine {
        table.keep_places();
    } else {
        table.settle_units();
    }
    if table.space.height_dwarfs_degrees(&table.points) && !request.standardize {
        fail!(
            "{}: degrees and a height have no common scale: {PROJECT}, or leave the height out with --columns",
            request.input.name()
        );
    }
    let doubts = scales::doubts(&table, request);
    table.warnings.extend(doubts);
    Ok(table)
}

fn read_any(request: Request) -> Result<Table> {
    let (format, mut source) = format::detect(InputSource::open(request.input)?, request.input)?;
    if let Some(flag) = request.input.text_flag().filter(|_| format != Format::Table) {
        return Err(Failure::Usage(format!("{flag} applies to tables of text only")));
    }
    let own_format = if format == Format::Las { CloudFormat::Las } else { CloudFormat::Ply };
    let cloud = request.cloud.or(request.split.then_some(own_format));
    // A file that is written again in its own format is copied, so its positions need not be kept.
    let copying = Request { cloud: None, split: false, ..request };
    let (stream, size) = (&mut *source.stream, source.size);
    let table = match (format, cloud) {
        (Format::Las, Some(CloudFormat::Las | CloudFormat::Laz)) => {
            let mut stored = source.stored()?;
            let table = las::read(&mut stored, copying)?;
            return Ok(Table { original: Some(Original::Las(stored)), ..table });
        }
        (Format::Ply, Some(CloudFormat::Ply)) => {
            let mut stored = source.stored()?;
            let table = ply::read(&mut stored, size, copying)?;
            return Ok(Table { original: Some(Original::Ply(stored)), ..table });
        }
        (Format::Las, _) => return las::read(&mut source.stored()?, request),
        (Format::E57, _) => return e57::read(source.stored()?, request),
        (Format::Npy, _) => npy::read(stream, size, request),
        (Format::Ply, _) => ply::read(stream, size, request),
        (Format::Pcd, _) => pcd::read(stream, size, request),
        (Format::Obj, _) => obj::read(stream, request),
        (Format::Off, _) => off::read(stream, size, request),
        (Format::Ptx, _) => ptx::read(stream, size, request),
        (Format::Table, _) => text::read(stream, request),
    }?;
    source.finish()?;
    Ok(table)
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

/// Runs a crate that panics on some damaged files. No other thread may be running.
fn without_panics(format: &str, read: impl FnOnce() -> Result<Table>) -> Result<Table> {
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let outcome = panic::catch_unwind(AssertUnwindSafe(read));
    panic::set_hook(hook);
    outcome.unwrap_or_else(|_| fail!("the {format} data is damaged"))
}
