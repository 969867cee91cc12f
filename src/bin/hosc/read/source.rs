//! The bytes of a file or a pipe, unpacked and decoded.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::BUFFER_BYTES;
use super::gzip::{self, Gzip};
use crate::args::Input;
use crate::failure::{self, Result};

/// Enough to see past the comments at the top of a file.
const START_BYTES: u64 = 1 << 16;
/// Enough to tell UTF-16 by its zero bytes.
const ENCODING_BYTES: usize = 512;
const UTF_8_MARK: &[u8] = b"\xEF\xBB\xBF";

pub trait Seekable: BufRead + Seek + Send + Sync {}
impl<T: BufRead + Seek + Send + Sync> Seekable for T {}

/// Bytes that can be read in any order, and more than once.
pub type Stored = Box<dyn Seekable>;

pub struct Source {
    /// The first bytes, which `stream` has too.
    pub start: Vec<u8>,
    pub stream: Box<dyn BufRead>,
    /// The number of bytes, where it is known.
    pub size: Option<u64>,
    /// A file that holds the very bytes of `stream`.
    file: Option<File>,
    has_checksum: bool,
}

impl Source {
    pub fn open(input: &Input) -> Result<Self> {
        if input.is_stdin() {
            return Self::of(io::stdin());
        }
        let file = File::open(&input.file)?;
        let metadata = file.metadata()?;
        if !metadata.is_file() {
            return Self::of(file);
        }
        let source = Self::of(file.try_clone()?)?;
        Ok(Self { size: Some(metadata.len()), file: Some(file), ..source })
    }

    fn of(mut bytes: impl Read + 'static) -> Result<Self> {
        let mut start = Vec::new();
        bytes.by_ref().take(START_BYTES).read_to_end(&mut start)?;
        let stream = Box::new(BufReader::with_capacity(BUFFER_BYTES, Cursor::new(start.clone()).chain(bytes)));
        Ok(Self { start, stream, size: None, file: None, has_checksum: false })
    }

    /// Takes off a layer of gzip, if there is one.
    pub fn unpacked(self) -> Result<Self> {
        if !self.start.starts_with(gzip::SIGNATURE) {
            return Ok(self);
        }
        Ok(Self { has_checksum: true, ..Self::of(Gzip::new(self.stream))? })
    }

    /// Turns UTF-16 into UTF-8 and drops a byte-order mark. Other text stays as it is.
    pub fn decoded(mut self) -> Result<Self> {
        if self.start.starts_with(UTF_8_MARK) {
            // Not through a decoder, which would spoil the data of a binary PLY.
            self.stream.read_exact(&mut [0; UTF_8_MARK.len()])?;
            self.start.drain(..UTF_8_MARK.len());
            return Ok(Self { file: None, ..self });
        }
        let start = &self.start[..self.start.len().min(ENCODING_BYTES)];
        // Digits and separators in UTF-16 have a zero in every other byte.
        let zeros = |parity| start.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
        let encoding = match Encoding::for_bom(start) {
            Some((encoding, _)) => encoding,
            None if zeros(1) > start.len() / 4 && zeros(0) < zeros(1) / 8 + 1 => UTF_16LE,
            None if zeros(0) > start.len() / 4 && zeros(1) < zeros(0) / 8 + 1 => UTF_16BE,
            None => return Ok(self),
        };
        let mut decoder = DecodeReaderBytesBuilder::new();
        decoder.encoding(Some(encoding)).strip_bom(true);
        Ok(Self { has_checksum: self.has_checksum, ..Self::of(decoder.build(self.stream))? })
    }

    /// The file itself, or else all of the stream in memory.
    pub fn stored(mut self) -> Result<Stored> {
        if let Some(mut file) = self.file {
            file.rewind()?;
            return Ok(Box::new(BufReader::with_capacity(BUFFER_BYTES, file)));
        }
        let mut bytes = Vec::new();
        match self.stream.read_to_end(&mut bytes) {
            Err(error) if error.kind() == io::ErrorKind::OutOfMemory => {
                Err(failure::shortage("holding the start of a piped or packed cloud", 2 * bytes.len() as u64))
            }
            outcome => Ok(outcome.map(|_| Box::new(Cursor::new(bytes)))?),
        }
    }

    /// Reads on to gzip's checksum, which a reader that wants only the vertices stops short of.
    pub fn finish(mut self) -> Result<()> {
        if self.has_checksum {
            io::copy(&mut self.stream, &mut io::sink())?;
        }
        Ok(())
    }
}
