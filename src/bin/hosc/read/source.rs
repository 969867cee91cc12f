//! The bytes of a file or a pipe, unpacked and decoded.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek};

use encoding_rs_io::DecodeReaderBytesBuilder;

use super::BUFFER_BYTES;
use super::gzip::{self, Gzip};
use crate::args::Input;
use crate::failure::Result;

/// Enough to see past the comments at the top of a file.
const START_BYTES: u64 = 1 << 16;

pub trait SeekableInput: BufRead + Seek + Send + Sync {}
impl<T: BufRead + Seek + Send + Sync> SeekableInput for T {}

/// Bytes that can be read in any order, and more than once.
pub type Stored = Box<dyn SeekableInput>;

pub struct InputSource {
    /// The first bytes, which `stream` has too.
    pub start: Vec<u8>,
    pub stream: Box<dyn BufRead>,
    /// The number of bytes, where it is known.
    pub size: Option<u64>,
    /// A file that holds the very bytes of `stream`.
    file: Option<File>,
    has_checksum: bool,
}

impl InputSource {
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

    /// Follows a byte-order mark, and drops it. Other bytes stay as they are, as those of a binary PLY must.
    pub fn unmarked(self) -> Result<Self> {
        let text = DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(self.stream);
        // The size bounds the text too: no digit or separator grows in UTF-8.
        Ok(Self { size: self.size, has_checksum: self.has_checksum, ..Self::of(text)? })
    }

    /// The file itself, or else all of the stream in memory.
    pub fn stored(mut self) -> Result<Stored> {
        if let Some(mut file) = self.file {
            file.rewind()?;
            return Ok(Box::new(BufReader::with_capacity(BUFFER_BYTES, file)));
        }
        let mut bytes = Vec::new();
        self.stream.read_to_end(&mut bytes)?;
        Ok(Box::new(Cursor::new(bytes)))
    }

    /// Reads on to gzip's checksum, which a reader that wants only the vertices stops short of.
    pub fn finish(mut self) -> Result<()> {
        if self.has_checksum {
            io::copy(&mut self.stream, &mut io::sink())?;
        }
        Ok(())
    }
}
